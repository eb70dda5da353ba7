"""Which world track each of a camera's image tracks is, and what the world tracks look like."""

import numpy as np

from vot_tracking.arrays import Array, rows_of
from vot_tracking.tracking.appearance import Appearance
from vot_tracking.tracking.ids import Ids
from vot_tracking.tracking.image_tracker import ImageTracker
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.tracks import PRESENCE

LOOKS, ALIKE = 10.0, 2.0
"""Assumed: the log likelihood ratio against a pair that looks wholly unlike, and the most for one
that looks alike: many dress alike."""


class Links:
    """An image track and its world track have one id. Whichever has none takes the other's."""

    def __init__(self, image: ImageTracker, ids: Ids) -> None:
        """`ids` are those that `image` takes from."""
        self._image, self._ids = image, ids
        self._links: dict[int, tuple[int, int]] = {}
        """By an image track's serial: its world track's, and the id that they had."""
        self._appearance = Appearance(image.vision.appearance.describer)

    def rows(self, tracks: LiveTracks, serials: Array) -> Array:
        """The row in `tracks` of each of these image tracks, or -1."""
        linked = [self._links.get(serial, (-1, 0))[0] for serial in serials.tolist()]
        return rows_of(tracks.serials, np.array(linked, dtype=np.intp))

    def looks(self, serials: Array, columns: Array) -> Array:
        """Log likelihood ratios for pairs of a world track and one of the frame's detections."""
        if (describer := self._image.vision.appearance.describer) is not self._appearance.describer:
            self._appearance = Appearance(describer)
        if (sightings := self._image.frame.sightings) is None:
            return np.zeros(len(serials))
        return np.minimum(-LOOKS * self._appearance.compare(serials, sightings, columns), ALIKE)

    def learn(self, tracks: LiveTracks, rows: Array, columns: Array, image_rows: Array) -> None:
        """Take the assignment. `image_rows` are those of the detections' image tracks, or -1."""
        image = self._image
        if image.frame.sightings:
            self._appearance.keep(tracks.serials)
            self._appearance.learn(
                tracks.serials[rows], image.frame.sightings, columns, image.frame.stamp
            )
        rows, image_rows = rows[image_rows >= 0], image_rows[image_rows >= 0]
        serials, own = image.tracks.serials[image_rows].tolist(), image.tracks.ids[image_rows]
        if np.count_nonzero(differ := (own > 0) & (own != tracks.ids[rows])):
            before = np.array([self._links.get(serial, (-1, 0))[1] for serial in serials])
            self._share_ids(
                tracks, rows[differ], own[differ], ((before > 0) & (before != own))[differ]
            )
        taken, alive = tracks.serials[rows].tolist(), set(image.tracks.serials.tolist())
        lost = set(taken)
        self._links = {
            serial: link
            for serial, link in self._links.items()
            if serial in alive and link[0] not in lost
        }
        ids = (tracks.ids[rows] * (own > 0)).tolist()
        self._links.update(zip(serials, zip(taken, ids, strict=True), strict=True))

    def _share_ids(self, tracks: LiveTracks, rows: Array, own: Array, renamed: Array) -> None:
        """The image tracker has `renamed` those whom it knows by their looks, and is believed.

        A track that has such an id and is not seen ends: it was the same person.
        """
        holders = rows_of(tracks.ids, own)
        absent = renamed & (holders >= 0) & (tracks.unseen[holders] > PRESENCE / 2)
        tracks.odds[holders[absent]], tracks.ids[holders[absent]] = -np.inf, 0
        swapped = (
            renamed & np.isin(holders, rows[renamed]) & np.isin(tracks.ids[rows], own[renamed])
        )
        takes = absent | swapped | ((holders < 0) & (renamed | (tracks.ids[rows] == 0)))
        tracks.ids[rows[takes]] = own[takes]
        nameless = rows[tracks.ids[rows] == 0]
        tracks.ids[nameless] = self._ids.take(len(nameless))
        pairs = zip(own[~takes].tolist(), tracks.ids[rows[~takes]].tolist(), strict=True)
        if true_ids := dict(pairs):
            self._image.rename(true_ids)
