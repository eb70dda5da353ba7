"""Which world track each image track is, where a camera is one sensor among several."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, rows_of
from vot_tracking.tracking.assignment import assign
from vot_tracking.tracking.classes import may_be_one
from vot_tracking.tracking.ids import Ids
from vot_tracking.world.camera import CameraObservation
from vot_tracking.world.crossing import Crossing
from vot_tracking.world.live_tracks import LiveWorldTracks
from vot_tracking.world.matching import FRESH, log_densities
from vot_tracking.world.measurements import Company, Measurements
from vot_tracking.world.placing import on_the_ground
from vot_tracking.world.plane import lengths
from vot_tracking.world.recognition import recognise

MISALIGNMENT = 0.025
"""Radians by which one sensor's direction may differ from another's."""
NEWCOMER, LEEWAY = -2.5, 3.0
"""The log density, per m², below which a box is someone whom no track has. A vague box may
fall short of its own best fit by the second."""
LOYALTY = 0.5
"""Added to that of the track that the box has had so far."""
UNPROVEN, PROOF = 1.5, 4
"""Taken off that of a track that is disputed, or has fewer hits than the second."""
ALONE = 1.0
"""The gain of keeping a track that no other sensor has, and which so always fits its boxes."""
OVERRULING = 0.01
"""That of keeping one which a laser has, and puts elsewhere: it may have taken a post for legs."""


class Links:
    """One camera's world id for each of its image tracks, decided anew in every frame."""

    def __init__(self, ids: Ids) -> None:
        """Until it is linked otherwise, an image track is the world track with its id."""
        self._ids = ids
        self._world: dict[int, int] = {}

    def __len__(self) -> int:
        """How many image tracks have been linked."""
        return len(self._world)

    def world_ids(self, local: Array) -> Array:
        """Of these image tracks."""
        return np.array([self._world.get(key, key) for key in local.tolist()], dtype=np.intp)

    def local_ids(self, world: Array) -> Array:
        """The reverse, with -1 for none."""
        local = {value: key for key, value in self._world.items()}
        return np.array([local.get(key, -1) for key in world.tolist()], dtype=np.intp)

    def keep(self, alive: Array, renamed: Mapping[int, int]) -> None:
        """Follow the image tracker. One that has got an old id back keeps its link."""
        for new, old in renamed.items():
            if new in self._world and self._world[new] != new:
                self._world[old] = self._world[new]
        self._world = {key: self._world[key] for key in alive.tolist() if key in self._world}

    def resolve(self, crossing: Crossing, company: Company) -> Measurements:
        """The boxes under their world ids, in place of the image tracks'."""
        tracks, witnessed = crossing.tracks, company.witnesses(crossing.tracks.ids) > 0
        linked = rows_of(tracks.ids, self.world_ids(crossing.measured.ids))
        rows = _assign(crossing, linked, witnessed)
        measured = crossing.settled(rows)
        ids = np.append(tracks.ids, 0)[rows]

        remembered = (tracks.unseen > FRESH) & ~np.isin(tracks.ids, ids)
        ids[rows < 0] = recognise(tracks[remembered], measured[rows < 0])
        unborn = (ids == 0) & (linked < 0) & ~np.isin(measured.ids, [*tracks.ids, *self._world])
        ids[unborn] = measured.ids[unborn]
        ids[ids == 0] = self._ids.take(int(np.count_nonzero(ids == 0)))

        # A track that only this box kept alive was a double of the one that it has gone to.
        left = linked[(linked >= 0) & (rows >= 0) & ~np.isin(linked, rows)]
        company.doubles += tracks.ids[left[~witnessed[left]]].tolist()
        taken = set(ids.tolist())
        self._world = {key: value for key, value in self._world.items() if value not in taken}
        self._world.update(zip(measured.ids.tolist(), ids.tolist(), strict=True))
        return dataclasses.replace(measured, ids=ids)


def _assign(crossing: Crossing, linked: Array, witnessed: Array) -> Array:
    """The row of each box's track, or -1."""
    tracks, measured = crossing.tracks, crossing.measured
    rows, columns, fits = crossing.candidates()
    before = linked[columns]
    alone = (linked >= 0) & ~np.append(witnessed, False)[linked]
    own, names = tracks.classes[rows], measured.classes[columns]
    possible = (own == names) | (own == "") | (names == "") | may_be_one(own, names)
    possible &= witnessed[rows] | ((tracks.unseen[rows] <= FRESH) & ~alone[columns])
    # Of two doubles the older lives on.
    possible &= (
        ~alone[columns]
        | (tracks.ids[rows] < tracks.ids[before])
        | (tracks.hits[rows] > tracks.hits[before])
    )
    least = np.minimum(NEWCOMER, log_densities(0 * measured.places, measured.spreads) - LEEWAY)
    unproven = tracks.disputed | (tracks.hits < PROOF)
    gains = fits - least[columns] + LOYALTY * (rows == before) - UNPROVEN * unproven[rows]
    good = (possible | (rows == before)) & (gains > 0) & ~(alone[columns] & (rows == before))
    held = (linked >= 0) & ~np.append(crossing.described, False)[linked]
    held[columns[good & (rows == before)]] = False
    rows, columns = assign(
        np.append(rows[good], linked[held]),
        np.append(columns[good], held.nonzero()[0]),
        np.append(gains[good], np.where(alone[held], ALONE, OVERRULING)),
        (len(tracks), len(measured)),
    )
    found = np.full(len(measured), -1)
    found[columns] = rows
    return found


@dataclass
class LinkedObservation:
    """A camera's frame, as an `Observation` among those of other sensors."""

    frame: CameraObservation
    links: Links
    alive: Array
    """The ids of the camera's image tracks."""
    renamed: Mapping[int, int]
    """See `ImageTracker.renamed`."""

    @property
    def recognises(self) -> bool:
        """Unless it is blind."""
        return self.frame.recognises

    def measure(self, tracks: LiveWorldTracks, company: Company) -> Measurements:
        """The place of each box, under the id of the world track that it fits."""
        measured = self.frame.place(self.frame.ids, self.alive)
        distances = lengths(measured.places - self.frame.view.eye)
        measured.lasting[:, 1] += np.square(MISALIGNMENT * distances)
        company.doubles += [
            new for new in self.renamed if not company.witnesses(np.array([new]))[0]
        ]
        self.links.keep(
            self.alive,
            {new: old for new, old in self.renamed.items() if new not in company.doubles},
        )
        grounded = on_the_ground(self.frame.evidence, measured, self.frame.view)
        described = company.detectors(tracks.ids) > 0
        return self.links.resolve(Crossing(tracks, described, measured, grounded), company)

    def faces(self, tracks: LiveWorldTracks) -> Array:
        """As the camera alone."""
        return self.frame.faces(tracks)

    def should_see(self, tracks: LiveWorldTracks) -> Array:
        """As the camera alone."""
        return self.frame.should_see(tracks)
