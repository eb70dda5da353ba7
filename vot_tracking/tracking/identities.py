"""Who is who: gives an id back after an absence, and after a track has slipped onto another."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import areas, shared_areas
from vot_tracking.tracking.appearance import Appearance
from vot_tracking.tracking.camera_motion import moved
from vot_tracking.tracking.live_tracks import LiveTracks
from vot_tracking.tracking.resemblance import Known, clear_winners, return_tolerance, swap_tolerance

PROBATION = 1.0
"""Seconds for which a new track may still turn out to be an old one."""
ABSENCE = 0.15
"""Seconds without a detection after which a track counts as lost."""
COVERED = 0.5
"""The share of a lost target's last box that another must cover to have hidden it."""
WITNESS = 0.25
"""Seconds from the first clear view of a stranger to the last, before a swap is believed."""


class Identities:
    """Remembers every confirmed track. Where two are alike, a new id is better than a swap."""

    def __init__(self, appearance: Appearance) -> None:
        """`appearance` has the looks of the live tracks."""
        self._appearance = appearance
        self._known: dict[int, Known] = {}

    def move(self, motion: Array) -> None:
        """Carry the last boxes along with the camera."""
        if self._known:
            boxes = moved(np.array([known.corners for known in self._known.values()]), motion)
            for known, box in zip(self._known.values(), boxes, strict=True):
                known.corners, known.height = box, known.height * float(np.hypot(*motion[:, 0]))

    def rename(self, true_ids: Mapping[int, int]) -> None:
        """Note that some new tracks are known by earlier ids from now on."""
        moving = {old: self._known.pop(new) for new, old in true_ids.items() if new in self._known}
        self._known |= moving

    def observe(self, tracks: LiveTracks, corners: Array, stamp: float, memory_time: float) -> None:
        """Take a frame's tracks. `corners` are of their detections, where they have one."""
        seen = (tracks.matched & tracks.confirmed).nonzero()[0]
        for row in seen.tolist():
            if look := self._appearance.looks.get(int(tracks.serials[row])):
                height, name = float(tracks.usual_sizes[row, 1]), tracks.classes[row]
                self._known[int(tracks.ids[row])] = Known(look, corners[row], height, name, stamp)
        self._known = {
            track: known
            for track, known in self._known.items()
            if stamp - known.stamp <= memory_time
        }
        for known in self._lost(stamp).values():
            if known.cover is None:
                known.cover = _cover(known.corners, tracks.ids[seen], corners[seen])

    def returns(self, tracks: LiveTracks, stamp: float) -> dict[int, int]:
        """The earlier ids of the new tracks that are someone who was lost."""
        on_probation = (stamp - tracks.born <= PROBATION + tracks.waited) & ~tracks.returned
        young = {
            int(tracks.ids[row]): float(tracks.born[row])
            for row in (on_probation & tracks.matched).nonzero()[0]
            if tracks.ids[row] in self._known
        }
        if not young or not (lost := self._lost(stamp)):
            return {}
        merits = np.array([self._return_merits(*new, lost) for new in young.items()])
        return {list(young)[new]: list(lost)[old] for new, old in clear_winners(merits)}

    def undo_swaps(self, tracks: LiveTracks, stamp: float) -> dict[int, int]:
        """The true ids of the tracks that have come to follow someone else. Looks go with them."""
        strange = {
            track: known
            for track, known in self._known.items()
            if known.stamp == stamp
            and (stranger := known.look.stranger)
            and stranger.stamp - stranger.since >= WITNESS
        }
        if not strange:
            return {}
        lost = self._lost(stamp)
        owners = lost | strange
        merits = np.array([self._swap_merits(known, owners) for known in strange.values()])
        found = {list(strange)[row]: list(owners)[owner] for row, owner in clear_winners(merits)}
        found = {
            track: true
            for track, true in found.items()
            if found.get(true, 0) == track or true in lost
        }
        for track, true in found.items():
            look, left = owners[true].look, strange[track]
            self._appearance.looks[int(tracks.serials[tracks.ids == track][0])] = look
            self._known[true] = dataclasses.replace(left, look=look)
            if true in lost:
                self._known[track] = dataclasses.replace(left, stamp=left.look.stamp, cover=true)
            look.stranger = left.look.stranger = None
        return found

    def _lost(self, stamp: float) -> dict[int, Known]:
        return {track: old for track, old in self._known.items() if stamp - old.stamp > ABSENCE}

    def _distances(self, vector: Array, others: Mapping[int, Known]) -> Array:
        return self._appearance.distance(
            np.array([other.look.vector for other in others.values()]) @ vector
        )

    def _return_merits(self, track: int, born: float, lost: dict[int, Known]) -> Array:
        new = self._known[track]
        others = lost | {other: known for other, known in self._known.items() if other != track}
        distances = self._distances(new.look.vector, others)
        merits = np.full(len(lost), -np.inf)
        for own, old in enumerate(lost.values()):
            if old.name == new.name and old.stamp < born:
                rival = np.delete(distances, own).min(initial=np.inf)
                cover = self._known.get(old.cover or 0)
                tolerance = return_tolerance(old, new, cover, born - old.stamp, rival)
                merits[own] = tolerance - distances[own]
        return merits

    def _swap_merits(self, track: Known, owners: dict[int, Known]) -> Array:
        vector = (track.look.stranger or track.look).vector
        own_distance = float(self._appearance.distance(vector @ track.look.vector))
        tolerances = [
            swap_tolerance(owner, track, own_distance) if owner.name == track.name else -np.inf
            for owner in owners.values()
        ]
        return np.array(tolerances) - self._distances(vector, owners)


def _cover(box: Array, ids: Array, corners: Array) -> int:
    shares = shared_areas(box, corners) / (areas(box) + 1e-9)
    return int(ids[shares.argmax()]) if shares.max(initial=0.0) >= COVERED else 0
