"""A bag as input."""

import itertools
import posixpath
import statistics
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from vot_tracking.errors import InputError
from vot_tracking.io.bags.choice import CAMERA_INFO, TRANSFORMS, choose
from vot_tracking.io.bags.codec import decode
from vot_tracking.io.bags.lanes import Lane, Pending, Stamps
from vot_tracking.io.bags.salvage import Raw
from vot_tracking.io.bags.storage import Bag
from vot_tracking.io.source import Frame, Skipped, Source, Wishes
from vot_tracking.messages.ranging import DETECTIONS_3D

LOOKAHEAD = 200_000_000
"""Nanoseconds of recording that a frame is held back, for transforms that came after it."""
MAX_HELD = 16
"""For each sensor."""


class BagSource(Source):
    """The chosen sensors, with their calibrations, depth and transforms."""

    def __init__(self, path: Path, topics: Sequence[str], wishes: Wishes) -> None:
        """Choose the topics."""
        super().__init__()
        self.bag = bag = Bag(path)
        self._choice = choice = choose(bag, topics, wishes)
        mains = [*choice.cameras, *choice.others]
        self.cameras, self.other_sensors = _camera_names([*choice.cameras]), choice.others
        self._stamps = Stamps(bag, mains[0])
        self._lanes = {
            topic: Lane(name, self._stamps, primary=topic == mains[0])
            for topic, name in zip(mains, (*self.cameras, *choice.others), strict=True)
        }
        self._transforms = Pending(self._stamps, 4000)
        self._skipped = {name: Skipped(f"message(s) of {name}") for name in choice.topics}
        self.length = bag.counts[mains[0]]
        self.notes.append("reading " + ", ".join(choice.topics))
        kinds = {bag.kinds[name] for name in choice.topics}
        self.has_calibration = CAMERA_INFO in kinds or DETECTIONS_3D in kinds
        self.has_transforms = bool(kinds & {*TRANSFORMS, DETECTIONS_3D})
        if steps := [b - a for a, b in itertools.pairwise(self._stamps.first) if b > a]:
            self.rate = min(max(1 / statistics.median(steps), 1.0), 240.0)

    def frames(self) -> Iterator[Frame]:
        """Stream the bag. Frames are numbered by their place in their topic."""
        try:
            for raw in self._delayed():
                try:
                    frame = self._take(raw)
                except InputError as error:
                    self._skipped[raw.topic].add(error)
                    continue
                if frame:
                    yield frame
            topic, lane = next(iter(self._lanes.items()))
            if self._skipped[topic].count == lane.count:
                raise InputError(f"{self.bag.path}: nothing usable; {self._skipped[topic]}")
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
        for raw in self.bag.records(self._choice.topics):
            while held and (len(held) >= most or not 0 <= raw.time - held[0].time <= LOOKAHEAD):
                yield held.popleft()
            if raw.topic in self._lanes:
                held.append(raw)
            else:
                yield raw
        yield from held

    def _take(self, raw: Raw) -> Frame | None:
        if lane := self._lanes.get(raw.topic):
            frame = lane.frame(raw)
            if image := self._choice.images.get(raw.topic):
                try:
                    frame = replace(frame, image=lane.images.take(frame.stamp), sizes_boxes=False)
                except InputError as error:
                    self._skipped[image].add(error)
            return replace(frame, context=(*lane.pending.drain(), *self._transforms.drain()))
        if raw.kind in TRANSFORMS:
            self._transforms.add_transforms(raw)
        for topic, companions in self._choice.cameras.items():
            if raw.topic == self._choice.images.get(topic):
                self._lanes[topic].images.add(decode(raw))
            elif raw.topic in companions:
                self._lanes[topic].pending.add(raw)
        return None


def _camera_names(topics: list[str]) -> list[str]:
    """Their namespaces, as the node has them. A camera on its own needs none."""
    folders = [posixpath.dirname(topic.removesuffix("/compressed")).strip("/") for topic in topics]
    if len(folders) == 1:
        return [""]
    distinct = all(folders) and len(set(folders)) == len(folders)
    return folders if distinct else [topic.strip("/") for topic in topics]
