"""A bag as input."""

import dataclasses
import itertools
import statistics
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from vot_tracking.errors import InputError
from vot_tracking.geometry.surroundings import Blindness, Context
from vot_tracking.io.bags.choice import (
    CAMERA_INFO,
    HEADER,
    IMAGES,
    TRANSFORMS,
    companions,
    first_messages,
    main_topic,
)
from vot_tracking.io.bags.codec import decode
from vot_tracking.io.bags.salvage import Raw
from vot_tracking.io.bags.storage import Bag
from vot_tracking.io.source import Frame, Skipped, Source
from vot_tracking.messages.context import read_camera_info, read_depth, read_transform
from vot_tracking.messages.detections import DETECTIONS, read_detections
from vot_tracking.messages.factory import seconds
from vot_tracking.messages.images import ImageDecoder

LOOKAHEAD = 200_000_000
"""Nanoseconds of recording that a frame is held back, for transforms that came after it."""
MAX_HELD = 16
SIMULATION_START = 10.0
"""A first stamp of zero is a true one if the next is less than this many seconds."""


class BagSource(Source):
    """One image or detection topic, with its calibration, transforms and depth."""

    def __init__(self, path: Path, topic: str | None, *, needs_images: bool = False) -> None:
        """Choose the topics."""
        super().__init__()
        self.bag = Bag(path)
        self.topic = main_topic(self.bag, topic, needs_images=needs_images)
        self._companions = companions(self.bag, self.topic)
        if self.bag.kinds[self.topic] in DETECTIONS:
            self.passed_over_images = not set(IMAGES).isdisjoint(self.bag.kinds.values())
        self.length = self.bag.counts[self.topic]
        self.notes.append("reading " + ", ".join((self.topic, *self._companions)))
        kinds = {self.bag.kinds[name] for name in self._companions}
        self.has_calibration, self.has_transforms = (
            CAMERA_INFO in kinds,
            bool(kinds & set(TRANSFORMS)),
        )
        stamps = [seconds(item.header.stamp) for item in first_messages(self.bag, self.topic, 10)]
        self._starts_at_zero = len(stamps) > 1 and 0 < stamps[1] < SIMULATION_START
        if not any(stamps):
            stamps = [
                raw.time * 1e-9 for raw in itertools.islice(self.bag.records([self.topic]), 10)
            ]
        if steps := [step for a, b in itertools.pairwise(stamps) if (step := b - a) > 0]:
            self.rate = min(max(1 / statistics.median(steps), 1.0), 240.0)
        self._skipped = {
            name: Skipped(f"message(s) of {name}") for name in (self.topic, *self._companions)
        }
        self._unstamped, self._decoder = 0, ImageDecoder()

    def frames(self) -> Iterator[Frame]:
        """Stream the bag. Frames are numbered by their place in the topic."""
        # Both queues are bounded, also where the camera pauses and the rest goes on.
        lasting: dict[object, Context] = {}
        passing: dict[str, deque[Context]] = {
            name: deque(maxlen=2000 if self.bag.kinds[name] in TRANSFORMS else 30)
            for name in self._companions
        }
        number = 0
        try:
            for raw in self._delayed():
                try:
                    if raw.topic != self.topic:
                        self._collect(raw, lasting, passing[raw.topic])
                        continue
                    number += 1
                    frame = self._frame(raw, number)
                except InputError as error:
                    self._skipped[raw.topic].add(error)
                    continue
                context = (*lasting.values(), *itertools.chain(*passing.values()))
                lasting.clear()
                for queue in passing.values():
                    queue.clear()
                yield dataclasses.replace(frame, context=context)
            if self._skipped[self.topic].count == number:
                raise InputError(f"{self.bag.path}: nothing usable; {self._skipped[self.topic]}")
        finally:
            self.warnings += [
                *self.bag.damage.values(),
                *(str(item) for item in self._skipped.values() if item.count),
            ]
            if self._unstamped:
                self.warnings.append(
                    f"{self._unstamped} header stamp(s) are zero, so the time of recording is used"
                )

    def _delayed(self) -> Iterator[Raw]:
        """The records, with those of the main topic held back a little."""
        held: deque[Raw] = deque()
        for raw in self.bag.records((self.topic, *self._companions)):
            while held and (len(held) >= MAX_HELD or not 0 <= raw.time - held[0].time <= LOOKAHEAD):
                yield held.popleft()
            if raw.topic == self.topic:
                held.append(raw)
            else:
                yield raw
        yield from held

    def _stamp(self, stamp: float, raw: Raw) -> float:
        if stamp or self._starts_at_zero:
            return stamp
        self._unstamped += 1
        return raw.time * 1e-9

    def _frame(self, raw: Raw, number: int) -> Frame:
        message = decode(raw)
        stamp, frame_id = self._stamp(seconds(message.header.stamp), raw), message.header.frame_id
        if raw.kind in DETECTIONS:
            return Frame(number, stamp, None, read_detections(message), frame_id)
        return Frame(number, stamp, self._decoder.decode(message), None, frame_id)

    def _collect(self, raw: Raw, lasting: dict[object, Context], passing: deque[Context]) -> None:
        message = decode(raw)
        if raw.kind == CAMERA_INFO:
            lasting[CAMERA_INFO,] = read_camera_info(message)
        elif raw.kind == HEADER:
            passing.append(Blindness(self._stamp(seconds(message.stamp), raw)))
        elif raw.kind not in TRANSFORMS:
            depth = read_depth(message)
            passing.append(dataclasses.replace(depth, stamp=self._stamp(depth.stamp, raw)))
        for item in message.transforms if raw.kind in TRANSFORMS else ():
            try:
                transform = read_transform(item, static=raw.topic.endswith("tf_static"))
            except InputError as error:
                self._skipped[raw.topic].add(error)
                continue
            if transform.stamp is None:
                lasting[transform.child] = transform
            else:
                passing.append(
                    dataclasses.replace(transform, stamp=self._stamp(transform.stamp, raw))
                )
