"""The topics of one sensor of a bag, turned into frames."""

import itertools
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from vot_tracking.errors import InputError
from vot_tracking.geometry.surroundings import Blindness, Context
from vot_tracking.io.bags.choice import CAMERA_INFO, HEADER, first_messages
from vot_tracking.io.bags.recording import Raw, Recording
from vot_tracking.io.source import Frame
from vot_tracking.messages.context import (
    read_camera_info,
    read_depth,
    read_depth_info,
    read_transform,
)
from vot_tracking.messages.detections import DETECTIONS, read_detections
from vot_tracking.messages.factory import seconds
from vot_tracking.messages.images import ImageDecoder
from vot_tracking.messages.objects import OBJECTS, POSES, read_objects, read_poses
from vot_tracking.messages.ranging import SCAN, read_scan
from vot_tracking.messages.recent_images import RecentImages

SIMULATION_START = 10.0
"""A first stamp of zero is a true one if the next is less than this many seconds."""
_RANGED: dict[str, Callable[[Any], Any]] = {SCAN: read_scan, POSES: read_poses}
_RANGED |= dict.fromkeys(OBJECTS, read_objects)


class Stamps:
    """Gives messages without a stamp the time of their recording."""

    def __init__(self, bag: Recording, topic: str) -> None:
        """Judge by the first messages of `topic`."""
        self.first = [seconds(item.header.stamp) for item in first_messages(bag, topic, 10)]
        self._starts_at_zero = len(self.first) > 1 and 0 < self.first[1] < SIMULATION_START
        if not any(self.first):
            self.first = [raw.time * 1e-9 for raw in itertools.islice(bag.records([topic]), 10)]
        self.unstamped = 0

    def of(self, stamp: float, raw: Raw) -> float:
        """The time of a record whose header says `stamp`."""
        if stamp or self._starts_at_zero:
            return stamp
        self.unstamped += 1
        return raw.time * 1e-9


class Pending:
    """Context that waits for the next frame. It is bounded, also while no frame comes."""

    def __init__(self, stamps: Stamps, most: int) -> None:
        """Keep the `most` recent of what passes."""
        self._stamps = stamps
        self._lasting: dict[str, Context] = {}
        self._passing: deque[Context] = deque(maxlen=most)

    def add(self, raw: Raw, message: Any, *, of_depth: bool = False) -> None:
        """A calibration, which may be `of_depth`, a notice of blindness or a depth image."""
        if raw.kind == CAMERA_INFO:
            self._lasting[raw.topic] = (read_depth_info if of_depth else read_camera_info)(message)
        elif raw.kind == HEADER:
            self._passing.append(Blindness(self._stamps.of(seconds(message.stamp), raw)))
        else:
            depth = read_depth(message)
            self._passing.append(replace(depth, stamp=self._stamps.of(depth.stamp, raw)))

    def add_transforms(self, raw: Raw, message: Any) -> None:
        """Those that are valid, before an error for one that is not."""
        errors = []
        for item in message.transforms:
            try:
                transform = read_transform(item, static=raw.topic.endswith("tf_static"))
            except InputError as error:
                errors.append(error)
                continue
            if transform.stamp is None:
                self._lasting[transform.child] = transform
            else:
                self._passing.append(
                    replace(transform, stamp=self._stamps.of(transform.stamp, raw))
                )
        if errors:
            raise errors[0]

    def drain(self) -> Iterator[Context]:
        """Hand over all."""
        yield from self._lasting.values()
        yield from self._passing
        self._lasting.clear()
        self._passing.clear()


class Lane:
    """One sensor."""

    def __init__(self, name: str, stamps: Stamps, *, primary: bool, camera: bool) -> None:
        """`name` is the sensor's in the frames."""
        self.name, self._stamps, self._primary, self._camera = name, stamps, primary, camera
        self.pending, self.images = Pending(stamps, 60), RecentImages()
        self.count, self._decoder = 0, ImageDecoder()

    def frame(self, raw: Raw, message: Any) -> Frame:
        """From a record of its main topic, without context or a detector's image."""
        frame = Frame(
            self.count,
            self._stamps.of(seconds(message.header.stamp), raw),
            frame_id=message.header.frame_id,
            sensor=self.name,
            primary=self._primary,
        )
        if not self._camera:
            return replace(frame, ranged=_RANGED[raw.kind](message))
        if raw.kind in DETECTIONS:
            return replace(frame, detections=read_detections(message))
        return replace(frame, image=self._decoder.decode(message))
