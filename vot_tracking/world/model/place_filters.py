"""A filter that the user has chosen, on each track's fitted place."""

import numpy as np

from vot_tracking.arrays import Array, rows_of
from vot_tracking.filters.filter import Measurements
from vot_tracking.filters.models import ConstantVelocity
from vot_tracking.filters.registry import build_filter
from vot_tracking.tracking.class_filters import ClassFilters
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.model.motion import ACCELERATION
from vot_tracking.world.model.state import PLACE, VELOCITY
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.plane import lengths


class PlaceFilters:
    """With `auto`, a track's mixture is its filter. Any other gets the mixture's places."""

    def __init__(self, parameters: WorldParameters) -> None:
        """Tracks that there are already start where their mixtures have them."""
        self.choice = default, by_class = parameters.filter, parameters.filter_by_class
        self._filters = ClassFilters(
            lambda name: name.lower() if name.lower() in by_class else "",
            lambda group: build_filter(
                by_class.get(group, default),
                ConstantVelocity(2),
                typical_q=ACCELERATION,
                **parameters.time_settings,
            ),
        )
        self._serials, self._places = np.zeros(0, dtype=np.intp), np.zeros((0, 2))

    def step(self, tracks: LiveTracks, moves: Array, dt: float) -> None:
        """Replace the estimates. `moves` is the probability that each track does.

        Whatever shifts one who stands is a correction and no motion. The covariance grows by the
        difference from the mixture, so that no choice of filter is confidently wrong.
        """
        default, by_class = self.choice
        if not by_class and default == "auto":
            return
        chosen = np.array([by_class.get(name.lower(), default) != "auto" for name in tracks.classes])
        rows = rows_of(tracks.serials, self._serials)
        self._filters.keep(alive := rows >= 0)
        rows, places = rows[alive], tracks.x[:, PLACE].copy()
        scales = np.square(np.maximum(tracks.sizes[:, 0], 1.0)) * np.ones((2, 1))
        noise = np.square(lengths(tracks.x[:, VELOCITY]) * dt + 0.03) * np.ones((2, 1))
        if dt > 0:
            self._filters.predict(dt)
        self._filters.shift(((places[rows] - self._places[alive]).T * (1 - moves[rows]))[None])
        if dt > 0:
            seen = Measurements(places[rows].T[None], 1.0 * (tracks.unseen == 0)[rows], tracks.scores[rows])
            self._filters.update(seen, scales[:, rows], noise[:, rows])
        new = np.setdiff1d(chosen.nonzero()[0], rows)
        states = np.stack((places[new].T, tracks.x[new, VELOCITY].T))
        self._filters.add(tracks.classes[new], states[:1], states, scales[:, new], noise[:, new])
        rows = np.append(rows, new)
        self._serials, self._places = tracks.serials[rows], places[rows]
        changes = self._filters.estimate()[0].reshape(4, -1).T - tracks.x[rows, :4]
        changes *= moves[rows, None]
        tracks.x[rows, :4] += changes
        tracks.P[rows] += changes[:, :, None] * changes[:, None]
