"""The chosen filter, on each track's place."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.filters import filter as filtering
from vot_tracking.filters.models import ConstantVelocity
from vot_tracking.filters.registry import build_filter
from vot_tracking.tracking.class_filters import ClassFilters
from vot_tracking.world.live_tracks import LiveWorldTracks
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.plane import into
from vot_tracking.world.sizes import size_table

# In seconds and in units of the thing's length, which is taken as a metre at least.
TYPICAL_Q = 0.3
NEW_TRACK_SPEED = 1.5


class PlaceFilters(ClassFilters):
    """Constant velocity along each track's own `axes`.

    A camera measures bearing well and range badly, so those are its first line of sight and the
    normal. Each known class pools its own noise: cars do not move like people.
    """

    def __init__(self, parameters: WorldParameters) -> None:
        """Start with no tracks."""
        by_class = parameters.filter_by_class
        known = {*size_table(parameters.class_sizes), *by_class}

        def make(group: str) -> filtering.Filter:
            return build_filter(
                by_class.get(group, parameters.filter),
                ConstantVelocity(2),
                P0=NEW_TRACK_SPEED**2,
                typical_q=TYPICAL_Q,
                **parameters.time_settings,
            )

        super().__init__(lambda name: name.lower() if name.lower() in known else "", make)

    def start(self, new: LiveWorldTracks) -> None:
        """Add tracks at rest."""
        z = into(new.axes, new.places).T[None]
        self.add(new.classes, z, np.zeros((2, *z.shape[1:])), *_scales(new))

    def move(self, tracks: LiveWorldTracks, places: Array, velocities: Array) -> None:
        """Add to the states, (N, 2) each, without that counting as motion."""
        self.shift((tracks.axes @ np.stack((places, velocities), axis=-1)).T)

    def correct(self, tracks: LiveWorldTracks, rows: Array, places: Array) -> None:
        """Update the tracks in `rows` with these measured places."""
        z, trust = np.zeros((len(tracks), 2)), np.zeros(len(tracks))
        z[rows], trust[rows] = into(tracks.axes[rows], places), 1.0
        self.update(filtering.Measurements(z.T[None], trust, tracks.scores), *_scales(tracks))

    def read(self, tracks: LiveWorldTracks) -> Array:
        """Put the estimates into `tracks`, and return their covariances over x, y, vx and vy."""
        state, P = self.estimate()
        tracks.places, tracks.velocities = (state.transpose(2, 0, 1) @ tracks.axes).swapaxes(0, 1)
        # Axis a adds P[k, l, a] · uₐuₐᵀ to the block of derivatives k and l.
        outer = (tracks.axes[..., None] * tracks.axes[:, :, None]).reshape(-1, 2, 4)
        blocks = P.reshape(4, 2, -1).transpose(2, 0, 1) @ outer
        return blocks.reshape(-1, 2, 2, 2, 2).swapaxes(2, 3).reshape(-1, 4, 4)


def _scales(tracks: LiveWorldTracks) -> tuple[Array, Array]:
    """The motion and variance scales that the filters take. Cars are faster than people."""
    pace = np.maximum(tracks.sizes[:, 0], 1.0)
    return np.square(pace) * np.ones((2, 1)), tracks.noise.T.copy()
