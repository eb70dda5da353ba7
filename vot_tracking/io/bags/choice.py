"""Finding the topic to track in a bag, and the topics that go with it."""

import itertools
import posixpath
from contextlib import closing, suppress
from typing import Any

from vot_tracking.errors import InputError
from vot_tracking.io.bags.codec import decode
from vot_tracking.io.bags.storage import Bag
from vot_tracking.messages.detections import DETECTIONS

IMAGES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
CAMERA_INFO = "sensor_msgs/msg/CameraInfo"
HEADER = "std_msgs/msg/Header"
TRANSFORMS = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
OUR_OUTPUTS = ("mask", "annotated", "overhead", "tracks")


def first_messages(bag: Bag, topic: str, count: int = 1) -> list[Any]:
    """Those of the topic's first `count` messages that can be decoded."""
    messages = []
    with closing(bag.records([topic])) as records:
        for raw in itertools.islice(records, count):
            with suppress(InputError):
                messages.append(decode(raw))
    return messages


def _frame_of(bag: Bag, topic: str) -> str | None:
    return next((message.header.frame_id for message in first_messages(bag, topic)), None)


def _is_depth(bag: Bag, topic: str) -> bool:
    """Thermal cameras send 16UC1 too, so for that the topic's name must say depth."""
    for message in first_messages(bag, topic):
        encoding = (message.format if hasattr(message, "format") else message.encoding).lower()
        sixteen = encoding.startswith(("16uc1", "mono16")) and "depth" in topic.lower()
        return bool(sixteen or encoding.startswith("32fc1") or "compresseddepth" in encoding)
    return False


def main_topic(bag: Bag, requested: str | None, *, needs_images: bool) -> str:
    """The requested topic, or else the only sensible one. Detections win over their images."""
    usable = [topic for topic, kind in bag.kinds.items() if kind in (*IMAGES, *DETECTIONS)]
    if not usable:
        others = ", ".join(sorted(bag.kinds)[:8]) + (", ..." if len(bag.kinds) > 8 else "")
        raise InputError(f"{bag.path} has no image or detection topic, only {others}")
    if requested:
        names = (requested.strip("/"), f"{requested.strip('/')}/compressed")
        named = [topic for name in names for topic in usable if topic.strip("/") == name]
        if not named:
            raise InputError(
                f"{bag.path} has nothing to track on {requested}, but {_listed(bag, usable)}"
            )
        return named[0]
    inputs = [
        topic
        for topic in usable
        if posixpath.basename(topic.removesuffix("/compressed")) not in OUR_OUTPUTS
    ]
    detections = [topic for topic in inputs if bag.kinds[topic] in DETECTIONS and not needs_images]
    images = [topic for topic in inputs if bag.kinds[topic] in IMAGES and not _is_depth(bag, topic)]
    images = [
        topic
        for topic in images
        if not (topic.endswith("/compressed") and posixpath.dirname(topic) in images)
    ]
    # yolo_ros sends each frame's boxes again with ids, and again with depth.
    detections = [topic for topic in detections if topic.endswith("/yolo/detections")] or detections
    candidates = detections or images
    if needs_images and not images and all(bag.kinds[topic] not in IMAGES for topic in usable):
        raise InputError(f"{bag.path} holds detections and no images: use 'track' with no detector")
    if len(candidates) != 1:
        raise InputError(
            f"{bag.path}: choose with --topic from {_listed(bag, detections + images or usable)}"
        )
    return candidates[0]


def companions(bag: Bag, main: str) -> list[str]:
    """The same camera's `camera_info`, depth and blindness, where there are any, and TF."""
    frame = _frame_of(bag, main)
    infos = [topic for topic, kind in bag.kinds.items() if kind == CAMERA_INFO]
    sibling = posixpath.join(posixpath.dirname(main.removesuffix("/compressed")), "camera_info")
    infos = (
        [sibling]
        if sibling in infos
        else [t for t in infos if not frame or _frame_of(bag, t) in (frame, "")]
    )
    # Depth is registered to a camera if it is in that camera's frame.
    others = [topic for topic, kind in bag.kinds.items() if kind in IMAGES and topic != main]
    depths = [topic for topic in others if _is_depth(bag, topic) and _frame_of(bag, topic) == frame]
    transforms = [topic for topic, kind in bag.kinds.items() if kind in TRANSFORMS]
    blind = [f"{main}/blind"] * (bag.kinds.get(f"{main}/blind") == HEADER)
    return (infos[:1] if frame or len(infos) == 1 else []) + sorted(depths)[:1] + blind + transforms


def _listed(bag: Bag, topics: list[str]) -> str:
    return ", ".join(
        f"{t} ({bag.counts[t]} {bag.kinds[t].rpartition('/')[2]})" for t in sorted(topics)
    )
