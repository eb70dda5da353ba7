"""Finding the topic to track in a bag, and the topics that go with it."""

import itertools
import posixpath
from collections.abc import Sequence
from contextlib import closing, suppress
from typing import Any, NamedTuple

from vot_tracking.errors import InputError
from vot_tracking.io.bags.recording import TRANSFORMS, Recording
from vot_tracking.io.source import Wishes
from vot_tracking.messages.detections import DETECTIONS, YOLO
from vot_tracking.messages.objects import OBJECTS, POSES
from vot_tracking.messages.ranging import SCAN

IMAGES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
CAMERA_INFO = "sensor_msgs/msg/CameraInfo"
HEADER = "std_msgs/msg/Header"
TRACKABLE = (*IMAGES, *DETECTIONS, *OBJECTS, POSES)
KINDS = (*TRACKABLE, SCAN, CAMERA_INFO, HEADER, *TRANSFORMS)
OUR_OUTPUTS = ("mask", "annotated", "overhead", "tracks", "tracks_3d", "scan_without_people")
IN_METRES = ":3d"
"""Behind a topic's name, this asks for its boxes in metres where it has those in pixels too."""


def first_messages(bag: Recording, topic: str, count: int = 1) -> list[Any]:
    """Those of the topic's first `count` messages that can be decoded."""
    messages = []
    with closing(bag.records([topic])) as records:
        for raw in itertools.islice(records, count):
            with suppress(InputError):
                messages.append(bag.decode(raw))
    return messages


def _frame_of(bag: Recording, topic: str) -> str | None:
    return next((message.header.frame_id for message in first_messages(bag, topic)), None)


def _is_depth(bag: Recording, topic: str) -> bool:
    """Thermal cameras send 16UC1 too, so for that the topic's name must say depth."""
    for message in first_messages(bag, topic):
        encoding = (message.format if hasattr(message, "format") else message.encoding).lower()
        sixteen = encoding.startswith(("16uc1", "mono16")) and "depth" in topic.lower()
        return bool(sixteen or encoding.startswith("32fc1") or "compresseddepth" in encoding)
    return False


def placed_boxes(bag: Recording, topic: str) -> list[Any]:
    """The first of yolo_ros's detections that have a box in metres beside that in pixels."""
    messages = first_messages(bag, topic, 30) if bag.kinds[topic] == YOLO else []
    return [box for message in messages for box in message.detections if box.bbox3d.frame_id]


def _is_camera(bag: Recording, topic: str) -> bool:
    placed = placed_boxes(bag, topic)
    sized = not placed or any(box.bbox.size.y for box in placed)
    return sized and bag.kinds[topic] in (*IMAGES, *DETECTIONS)


class Choice(NamedTuple):
    """The topics of a bag that are read."""

    cameras: dict[str, list[str]]
    """Each image or detection topic, with its calibration, depth and blindness."""
    images: dict[str, str]
    """Those that detections were made from."""
    others: list[str]
    """Of detectors in metres, and lasers."""
    transforms: list[str]
    depth_infos: dict[str, str]
    """For a camera whose depth is in another frame: the calibration of that."""

    @property
    def topics(self) -> list[str]:
        """All of them, the first sensor's first."""
        companions = itertools.chain(
            *self.cameras.values(), self.images.values(), self.depth_infos.values()
        )
        return list(dict.fromkeys((*self.cameras, *self.others, *companions, *self.transforms)))


def choose(bag: Recording, requested: Sequence[str], wishes: Wishes) -> Choice:
    """The requested sensors, or else the only sensible one, and the bag's only laser."""
    named = {name: _named(bag, name.removesuffix(IN_METRES)) for name in requested}
    mains = [*named.values()] or [_only(bag, needs_images=wishes.needs_images)]
    placed = [topic for name, topic in named.items() if name.endswith(IN_METRES)]
    if flat := [topic for topic in placed if bag.kinds[topic] not in OBJECTS]:
        raise InputError(f"{flat[0]} has no boxes in metres, so leave out {IN_METRES}")
    cameras = {t: _companions(bag, t) for t in mains if t not in placed and _is_camera(bag, t)}
    others = sorted(set(mains) - set(cameras), key=lambda topic: (bag.kinds[topic] == SCAN, topic))
    if not cameras and bag.kinds[others[0]] == SCAN:
        raise InputError(f"{others[0]} is a laser, which starts no track; add a detector's --topic")
    transforms, scans = _of_kind(bag, *TRANSFORMS), _inputs(bag, SCAN)
    metric = others or any(CAMERA_INFO in map(bag.kinds.get, own) for own in cameras.values())
    if wishes.scan and metric and transforms and len(scans) == 1 and scans[0] not in others:
        others += scans
    images = {topic: image_beside(bag, topic) for topic in cameras if wishes.images}
    depth_infos = {}
    for topic, own in cameras.items():
        for depth in _foreign_depth(bag, topic, own)[: bool(transforms)]:
            own.append(depth)
            depth_infos[topic] = info_beside(depth)
    images = {topic: name for topic, name in images.items() if name}
    return Choice(cameras, images, others, transforms, depth_infos)


def image_beside(bag: Recording, main: str) -> str:
    """The topic with the images of a detection topic's camera, if that is clear."""
    if bag.kinds[main] not in DETECTIONS:
        return ""
    frame, images = _frame_of(bag, main), _camera_images(bag)
    images = [topic for topic in images if _frame_of(bag, topic) == frame]
    return next(iter(_nearest(images, main)), "")


def _of_kind(bag: Recording, *kinds: str) -> list[str]:
    return [topic for topic, kind in bag.kinds.items() if kind in kinds]


def _inputs(bag: Recording, *kinds: str) -> list[str]:
    return [
        topic
        for topic in _of_kind(bag, *kinds)
        if posixpath.basename(topic.removesuffix("/compressed")) not in OUR_OUTPUTS
    ]


def _camera_images(bag: Recording) -> list[str]:
    images = [topic for topic in _inputs(bag, *IMAGES) if not _is_depth(bag, topic)]
    return [t for t in images if not (t.endswith("/compressed") and posixpath.dirname(t) in images)]


def _nearest(topics: list[str], main: str) -> list[str]:
    """The only one, or the only one in the namespace of `main`."""
    folder = posixpath.dirname(main).rstrip("/") + "/"
    found = topics if len(topics) == 1 else [name for name in topics if name.startswith(folder)]
    return found if len(found) == 1 else []


def _usable(bag: Recording) -> list[str]:
    if usable := _of_kind(bag, *TRACKABLE):
        return usable
    others = ", ".join(sorted(bag.kinds)[:8]) + (", ..." if len(bag.kinds) > 8 else "")
    raise InputError(f"{bag.name} has no image or detection topic, only {others}")


def _named(bag: Recording, requested: str) -> str:
    usable = _usable(bag)
    for name in (requested.strip("/"), f"{requested.strip('/')}/compressed"):
        for topic in usable + _of_kind(bag, SCAN):
            if topic.strip("/") == name:
                return topic
    raise InputError(f"{bag.name} has nothing to track on {requested}, but {_listed(bag, usable)}")


def _only(bag: Recording, *, needs_images: bool) -> str:
    """Detections win over their images, and both over boxes in metres."""
    usable, images = _usable(bag), _camera_images(bag)
    if needs_images and not _of_kind(bag, *IMAGES):
        raise InputError(f"{bag.name} holds detections and no images: use 'track' with no detector")
    detections = [] if needs_images else _inputs(bag, *DETECTIONS)
    # yolo_ros sends each frame's boxes again with ids, and again with depth.
    detections = [topic for topic in detections if topic.endswith("/yolo/detections")] or detections
    # A localiser's particles are poses too.
    poses = [topic for topic in _inputs(bag, POSES) if "particle" not in topic]
    candidates = detections or images or _inputs(bag, *OBJECTS) or poses
    if len(candidates) != 1:
        raise InputError(
            f"{bag.name}: choose with --topic from {_listed(bag, detections + images or usable)}"
        )
    return candidates[0]


def _companions(bag: Recording, main: str) -> list[str]:
    """The same camera's `camera_info`, depth and blindness, where there are any."""
    frame = _frame_of(bag, main)
    infos = _of_kind(bag, CAMERA_INFO)
    sibling = info_beside(main)
    infos = (
        [sibling]
        if sibling in infos
        else [t for t in infos if not frame or _frame_of(bag, t) in (frame, "")]
    )
    # Depth is registered to a camera if it is in that camera's frame.
    others = [topic for topic, kind in bag.kinds.items() if kind in IMAGES and topic != main]
    depths = [topic for topic in others if _is_depth(bag, topic) and _frame_of(bag, topic) == frame]
    blind = [f"{main}/blind"] * (bag.kinds.get(f"{main}/blind") == HEADER)
    return (infos[:1] if frame or len(infos) == 1 else []) + sorted(depths)[:1] + blind


def _foreign_depth(bag: Recording, main: str, companions: list[str]) -> list[str]:
    """For a camera without depth in its own frame: any with a calibration, the nearest first."""
    if any(bag.kinds[topic] in IMAGES for topic in companions):
        return []
    depths = [
        topic
        for topic in _of_kind(bag, *IMAGES)
        if bag.kinds.get(info_beside(topic)) == CAMERA_INFO
        and info_beside(topic) not in companions
        and _is_depth(bag, topic)
    ]
    return sorted(depths, key=lambda topic: (-len(posixpath.commonprefix((topic, main))), topic))


def info_beside(topic: str) -> str:
    """Where drivers put the `camera_info` of an image topic."""
    plain = topic.removesuffix("/compressed").removesuffix("/compressedDepth")
    return posixpath.join(posixpath.dirname(plain), "camera_info")


def _listed(bag: Recording, topics: list[str]) -> str:
    return ", ".join(
        f"{t} ({bag.counts[t]} {bag.kinds[t].rpartition('/')[2]})" for t in sorted(topics)
    )
