"""A filter that the user has chosen, on each track's fitted place."""

import numpy as np

from vot_tracking.arrays import no_indices, rows_of
from vot_tracking.filters.filter import Filter, Measurements
from vot_tracking.filters.models import ConstantVelocity
from vot_tracking.filters.registry import build_filter
from vot_tracking.tracking.class_filters import ClassFilters
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.model.hypotheses import Hypotheses
from vot_tracking.world.model.motion import ACCELERATION
from vot_tracking.world.model.state import MOTION, MOVES, PLACE, VELOCITY, X, Y
from vot_tracking.world.parameters import WorldParameters


class PlaceFilters:
    """With `auto`, a track's mixture is its filter. Any other is given the mixture's places."""

    def __init__(self, parameters: WorldParameters) -> None:
        """Tracks that there are already start where their mixtures have them."""
        self._names = {"": parameters.filter} | parameters.filter_by_class

        def make(group: str) -> Filter:
            model, settings = ConstantVelocity(2), parameters.time_settings
            return build_filter(self._names[group], model, typical_q=ACCELERATION, **settings)

        self._filters = ClassFilters(self._group, make)
        self._serials, self._places = no_indices(), np.zeros((0, 2))

    def suit(self, parameters: WorldParameters) -> bool:
        """Whether these are the filters that the parameters name."""
        return self._names == {"": parameters.filter} | parameters.filter_by_class

    def step(self, tracks: LiveTracks, h: Hypotheses, dt: float) -> None:
        """Replace the estimates, as far as the tracks move: whatever else shifts them is no motion.

        The covariance grows by the difference, so that no choice of filter is confidently wrong.
        """
        if set(self._names.values()) == {"auto"}:
            return
        rows, places = rows_of(tracks.serials, self._serials), tracks.x[:, PLACE].copy()
        self._filters.keep(alive := rows >= 0)
        rows, moves = rows[alive], h.expected(h.modes[:, MOVES])
        paces = np.square(np.maximum(tracks.sizes[:, 0], 1.0)) * np.ones((2, 1))
        noise = tracks.P[:, (X, Y), (X, Y)].T
        self._filters.shift(((places[rows] - self._places[alive]).T * (1 - moves[rows]))[None])
        if dt > 0:
            self._filters.predict(dt)
            seen = places[rows].T[None], 1.0 * (tracks.unseen[rows] == 0), tracks.scores[rows]
            self._filters.update(Measurements(*seen), paces[:, rows], noise[:, rows])
        chosen = [self._names[self._group(name)] != "auto" for name in tracks.classes]
        new = np.setdiff1d(np.flatnonzero(chosen), rows)
        states = np.stack((places[new].T, tracks.x[new, VELOCITY].T))
        self._filters.add(tracks.classes[new], states[:1], states, paces[:, new], noise[:, new])
        rows = np.append(rows, new)
        self._serials, self._places = tracks.serials[rows], places[rows]
        estimates = self._filters.estimate()[0].reshape(4, -1).T
        changes = moves[rows, None] * (estimates - tracks.x[rows, MOTION])
        tracks.x[rows, MOTION] += changes
        tracks.P[rows] += changes[:, :, None] * changes[:, None]

    def _group(self, name: str) -> str:
        return name.lower() if name.lower() in self._names else ""
