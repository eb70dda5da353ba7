"""A bag as input."""

import itertools
import posixpath
import statistics
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace

from vot_tracking.errors import InputError
from vot_tracking.io.bags.choice import CAMERA_INFO, IN_METRES, choose, placed_boxes
from vot_tracking.io.bags.lanes import Lane, Pending, Stamps
from vot_tracking.io.bags.recording import TRANSFORMS, Raw, Recording
from vot_tracking.io.source import Frame, Skipped, Source, Wishes
from vot_tracking.messages.ranging import SCAN

LOOKAHEAD = 200_000_000
"""Nanoseconds of recording that a frame is held back, for transforms that came after it."""
MAX_HELD = 16
"""For each sensor."""
MAX_WAITING = 500e6
"""Bytes that wait for slow transforms beyond that."""


class BagSource(Source):
    """The chosen sensors, with their calibrations, depth and transforms."""

    def __init__(self, bag: Recording, topics: Sequence[str], wishes: Wishes) -> None:
        """Choose the topics."""
        super().__init__()
        self.bag, self._patience = (
            bag,
            round(1e9 * wishes.patience) * (1e9 * wishes.patience > LOOKAHEAD),
        )
        self.choice = choice = choose(bag, topics, wishes)
        mains = [*choice.cameras, *choice.others]
        self.cameras, self.other_sensors = _camera_names([*choice.cameras]), choice.others
        self._stamps = Stamps(bag, mains[0])
        self._lanes = {
            topic: Lane(
                name, self._stamps, primary=topic == mains[0], camera=topic in choice.cameras
            )
            for topic, name in zip(mains, (*self.cameras, *choice.others), strict=True)
        }
        self._transforms = Pending(self._stamps, 4000)
        self._skipped = {name: Skipped(f"message(s) of {name}") for name in choice.topics}
        self.length = bag.counts[mains[0]]
        self.notes.append("reading " + ", ".join(choice.topics))
        self.notes += [
            f"{topic} is read in pixels; --topic {topic}{IN_METRES} reads its boxes in metres"
            for topic in choice.cameras
            if placed_boxes(bag, topic)
        ]
        kinds = {bag.kinds[name] for name in choice.topics}
        in_metres = any(bag.kinds[topic] != SCAN for topic in choice.others)
        self.has_calibration = CAMERA_INFO in kinds or in_metres
        self.has_transforms = bool(kinds & {*TRANSFORMS}) or in_metres
        if steps := [b - a for a, b in itertools.pairwise(self._stamps.first) if b > a]:
            self.rate = min(max(1 / statistics.median(steps), 1.0), 240.0)

    def frames(self) -> Iterator[Frame]:
        """Stream the bag. Frames are numbered by their place in their topic."""
        try:
            for raw in self._after_transforms(self._delayed()):
                try:
                    frame = self._take(raw)
                except InputError as error:
                    self._skipped[raw.topic].add(error)
                    continue
                if frame:
                    yield frame
            topic, lane = next(iter(self._lanes.items()))
            if self._skipped[topic].count == lane.count:
                raise InputError(f"{self.bag.name}: nothing usable; {self._skipped[topic]}")
        finally:
            self.warnings += [
                *self.bag.damage.values(),
                *(str(item) for item in self._skipped.values() if item.count),
            ]
            if count := self._stamps.unstamped:
                self.warnings.append(
                    f"{count} header stamp(s) are zero, so the time of recording is used"
                )

    def _delayed(self) -> Iterator[Raw]:
        """The records, with those of the main topics held back a little."""
        held: deque[Raw] = deque()
        most = MAX_HELD * len(self._lanes)
        for raw in self.bag.records(self.choice.topics):
            while held and (len(held) >= most or not 0 <= raw.time - held[0].time <= LOOKAHEAD):
                yield held.popleft()
            if raw.topic in self._lanes:
                held.append(raw)
            else:
                yield raw
        yield from held

    def _after_transforms(self, records: Iterator[Raw]) -> Iterator[Raw]:
        """With all but the transforms held back for a long `transform_timeout`."""
        held, size = deque[Raw](), 0
        for raw in records:
            while held and (size > MAX_WAITING or abs(raw.time - held[0].time) > self._patience):
                size -= len(held[0].data)
                yield held.popleft()
            if raw.kind in TRANSFORMS or self._patience <= 0:
                yield raw
            else:
                held.append(raw)
                size += len(raw.data)
        yield from held

    def _take(self, raw: Raw) -> Frame | None:
        if lane := self._lanes.get(raw.topic):
            lane.count += 1
            frame = lane.frame(raw, self.bag.decode(raw))
            if image := self.choice.images.get(raw.topic):
                try:
                    frame = replace(frame, image=lane.images.take(frame.stamp), sizes_boxes=False)
                except InputError as error:
                    self._skipped[image].add(error)
            return replace(frame, context=(*lane.pending.drain(), *self._transforms.drain()))
        message = self.bag.decode(raw)
        if raw.kind in TRANSFORMS:
            self._transforms.add_transforms(raw, message)
        for topic, companions in self.choice.cameras.items():
            if raw.topic == self.choice.images.get(topic):
                self._lanes[topic].images.add(message)
            elif raw.topic in companions:
                self._lanes[topic].pending.add(raw, message)
            elif raw.topic == self.choice.depth_infos.get(topic):
                self._lanes[topic].pending.add(raw, message, of_depth=True)
        return None


def _camera_names(topics: list[str]) -> list[str]:
    """Their namespaces, as the node has them. A camera on its own needs none."""
    folders = [posixpath.dirname(topic.removesuffix("/compressed")).strip("/") for topic in topics]
    if len(folders) == 1:
        return [""]
    distinct = all(folders) and len(set(folders)) == len(folders)
    return folders if distinct else [topic.strip("/") for topic in topics]
