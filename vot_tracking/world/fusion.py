"""One measurement of each track out of those of several sensors.

Each sensor has a lasting error of its own. A filter that got them in turn would take their
differences for motion, so each sensor's latest measurement is held, and all are weighed together.
"""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, rows_of
from vot_tracking.world.live_tracks import LiveWorldTracks
from vot_tracking.world.measurements import Measurements, Observation
from vot_tracking.world.plane import covariance, inverses, squared_distances, variances_along

HOLD = 0.3
"""Seconds for which a measurement counts beside newer ones."""
DRIFT = 0.4
"""Metres a second by which it goes stale, although it is moved along with the track."""
TAIL = 4.0
"""Student's degrees of freedom, by which a sensor that disagrees with the others loses weight."""


@dataclass
class _Held:
    measured: Measurements
    stamp: float
    observation: Observation


class Fusion:
    """The latest measurements of every sensor."""

    def __init__(self) -> None:
        """Start with none."""
        self._held: dict[str, _Held] = {}
        self._stamp = 0.0

    def advance(self, stamp: float) -> None:
        """Begin a step."""
        self._stamp = stamp
        self._held = {name: old for name, old in self._held.items() if stamp - old.stamp <= HOLD}

    def hold(
        self, sensor: str, measured: Measurements, stamp: float, observation: Observation
    ) -> None:
        """Replace what a sensor has said."""
        self._held[sensor] = _Held(measured, stamp, observation)

    def witnesses(self, ids: Array, without: str, *, lasers: bool = True) -> Array:
        """How many sensors, other than one, have each of these tracks."""
        theirs = [
            held.measured.ids
            for name, held in self._held.items()
            if name != without and (lasers or held.observation.recognises)
        ]
        known = np.sort(np.concatenate([ids[:0], *theirs]))
        return known.searchsorted(ids, side="right") - known.searchsorted(ids)

    @property
    def detectors(self) -> list[Observation]:
        """The latest observations of the sensors that know what they see."""
        return [held.observation for held in self._held.values() if held.observation.recognises]

    def detected_by(self, ids: Array) -> Array:
        """(detectors, N): whether each of those has each of these tracks."""
        theirs = [held.measured.ids for held in self._held.values() if held.observation.recognises]
        return np.array([rows_of(own, ids) >= 0 for own in theirs], bool).reshape(
            len(theirs), len(ids)
        )

    def fused(self, tracks: LiveWorldTracks, without: str | None = None) -> Measurements:
        """Of those of `tracks` that any sensor, other than one, has."""
        held = [item for name, item in self._held.items() if name != without]
        if not held:
            return Measurements.none()
        counts = [len(item.measured) for item in held]
        each = functools.reduce(Measurements.joined, (item.measured for item in held))
        owners = rows_of(tracks.ids, each.ids)
        ages = np.repeat([self._stamp - item.stamp for item in held], counts)[owners >= 0, None]
        describes = np.repeat([item.observation.recognises for item in held], counts)[owners >= 0]
        each, owners = each[owners >= 0], owners[owners >= 0]
        each.places += ages * tracks.velocities[owners]
        each.noise += np.square(DRIFT * ages)
        return _combined(each, describes) if len(held) > 1 and len(each) else each

    def spend_revisions(self) -> None:
        """End a step: what a sensor has learnt moves a track only once."""
        for held in self._held.values():
            held.measured = dataclasses.replace(held.measured, revision=0 * held.measured.revision)


def _combined(each: Measurements, describes: Array) -> Measurements:
    """The mean for each id, weighted by information. What has no mean is the sharpest one's."""
    each, describes = each[order := np.argsort(each.ids, kind="stable")], describes[order]
    _, starts, groups = np.unique(each.ids, return_index=True, return_inverse=True)

    def total(values: Array) -> Array:
        return np.add.reduceat(values, starts)

    def mean(vectors: Array) -> Array:
        return total((weights @ vectors[..., None])[..., 0])

    spreads, doubts = each.spreads, np.ones(len(each))
    for _ in range(2):
        information = inverses(spreads) / doubts[:, None, None]
        weights = inverses(total(information))[groups] @ information
        places, used = mean(each.places), doubts
        misfits = squared_distances(each.places - places[groups], spreads)
        doubts = np.maximum((TAIL + misfits) / (TAIL + 2), 1.0)

    sharpness, ends = (
        -np.log(each.noise + each.lasting).sum(axis=1),
        np.append(starts[1:], len(each)),
    )
    sharpest = each[np.lexsort((sharpness, groups))[ends - 1]]
    best = each[np.lexsort((sharpness, describes, groups))[ends - 1]]

    def shares(own: Array) -> Array:
        passed = weights @ covariance(each.axes, own * used[:, None]) @ weights.swapaxes(1, 2)
        return variances_along(sharpest.axes[groups], passed)

    # Sensors may all be wrong in one way, as about a person's height, so their deviations add up.
    lasting = np.square(total(np.sqrt(np.maximum(shares(each.lasting), 0.0))))
    narrowing = np.sqrt(np.minimum(lasting[:, :1] / sharpest.lasting[:, :1], 1.0))
    return dataclasses.replace(
        best,
        places=places,
        axes=sharpest.axes,
        noise=total(shares(each.noise)),
        lasting=lasting,
        reach=sharpest.reach * narrowing,
        revision=mean(each.revision),
        mistakes=mean(each.mistakes),
        cut=sharpest.cut & (narrowing > 0.7),
    )
