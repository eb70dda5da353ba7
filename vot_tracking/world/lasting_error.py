"""Errors that last, which a filter would take for truth, and their changes for motion.

While the lasting error stays the same, the filter simply gets the measurement. When it jumps, as
when the border starts to cut a box or a better sensor takes over, the measurement jumps too, and
the target has not.
"""

from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.world.live_tracks import LiveWorldTracks
from vot_tracking.world.measurements import Measurements
from vot_tracking.world.plane import covariance, into, lengths, out_of, units, variances_along

STEADY = 1.5
"""The factor within which the lasting variance counts as the same."""
FICKLE = 0.5
"""The share of it that comes and goes where a sensor sees only a part of its target."""
WANDER, WANDER_IN_MOTION = 0.02, 0.3
"""How fast a prediction decays: m²/s, and seconds times the squared speed."""
UNKNOWN_SPEED = 2.0
"""Of someone who has only just come in at the side of the image."""
TETHER = 2.0
"""A prediction is never held further off than the measurement and so many deviations."""
GATE = 2.5
"""Standard deviations of the innovation beyond which it says nothing of the velocity."""
SWERVE = 1.0
"""The same for a cut box, in m/s off the prediction for each metre of a thing's length."""
MOST_HELD = 1.2
"""Metres by which a cut box must lie beyond the nearest place before that gives way."""
RETREAT_TIME = 0.4
"""Seconds that it takes to follow a whole box away."""
BRAKING_TIME = 0.2
"""Seconds in which a target that stood loses any velocity that the measurements cannot check."""
MOST_RESCALED = 0.3
AVERAGING_TIME = 0.3
"""Seconds: about as long as the filter's memory."""


class Reconciled(NamedTuple):
    """What to do with N measurements."""

    shift: Array
    """(N, 2): added to the state before the update."""
    braking: Array
    """(N, 2): added to the velocity."""
    places: Array
    """(N, 2): what the filter gets."""
    lasting: Array
    """(N, 2, 2): the track's lasting error afterwards."""
    nearest: Array


def reconcile(tracks: LiveWorldTracks, measured: Measurements) -> Reconciled:
    """Split each innovation into what is held back, what corrects the place, and motion.

    Everything here is (N, 2), along the measurement's axes.
    """
    axes, new, gap = measured.axes, measured.lasting, tracks.unseen[:, None]
    old = variances_along(axes, tracks.lasting)
    speeds = np.where(
        tracks.studied, lengths(tracks.usual_velocities) * tracks.moving, UNKNOWN_SPEED
    )
    wander = gap * (WANDER + WANDER_IN_MOTION * np.square(speeds)[:, None])

    # A vaguer measurement is taken in only as fast as the prediction decays.
    shared = np.where(measured.cut, (1 - FICKLE) * np.minimum(old, new), STEADY * old)
    worse = np.maximum(new - shared, 0.0)
    gain = wander / (wander + worse)
    # A sharper one shows what the old error was.
    better = np.maximum(old - STEADY * new, 0.0)
    revealed = better / (better + measured.noise + wander)

    innovation = into(axes, measured.places - tracks.places)
    deviation = np.sqrt(measured.noise + variances_along(axes, tracks.doubt))
    revision = _limited(gain * into(axes, measured.revision), np.abs(innovation) + deviation)
    held, slack = _held(measured, (1 - gain) * (innovation - revision))

    # Only what is left can be motion, and only as much as a target could make.
    unchecked = (1 - gain) * slack * (speeds == 0)[:, None]
    doubted = np.maximum(
        revealed, np.maximum(unchecked, (1 - gain) * (measured.cut[:, 1] & tracks.studied)[:, None])
    )
    swerve = np.where(measured.cut, SWERVE * np.maximum(tracks.sizes[:, :1], 1.0) * gap, np.inf)
    most = np.minimum(GATE * deviation, swerve)
    motion = _limited((1 - doubted) * (innovation - revision - held), most)
    braking = np.expm1(-gap / BRAKING_TIME) * unchecked**4

    share = gain * np.maximum(np.maximum(-np.expm1(-gap / AVERAGING_TIME), revealed), worse > 0)
    return Reconciled(
        shift=out_of(axes, innovation - held - motion),
        braking=out_of(axes, braking * into(axes, tracks.velocities)),
        places=measured.places - out_of(axes, held),
        lasting=covariance(axes, old + share * (new - old)),
        nearest=_nearest(tracks, measured, np.maximum(gain, revealed), held),
    )


def rescaling(tracks: LiveWorldTracks, shift: Array, eyes: Array, eye_velocities: Array) -> Array:
    """What to add to the velocities, since the range has been revised by `shift`.

    A range that was off by a share made the speed relative to the sensor off by that share. A shift
    that only undoes the prediction is no such error: it shows that the velocity is too great.
    """
    offsets = tracks.places - eyes
    rays, distances = units(offsets), lengths(offsets)
    outwards = (shift * rays).sum(axis=1)
    predicted = (tracks.velocities * rays).sum(axis=1) * tracks.unseen
    undoing = _limited(outwards, np.abs(predicted)) * (outwards * predicted < 0)
    share = (outwards - undoing) * distances / (np.square(distances) + 0.25)
    share = share.clip(-MOST_RESCALED, MOST_RESCALED) * (tracks.hits > 2)
    slowing = undoing / np.maximum(tracks.unseen, AVERAGING_TIME)
    return share[:, None] * (tracks.velocities - eye_velocities) + slowing[:, None] * rays


def _held(measured: Measurements, wanted: Array) -> tuple[Array, Array]:
    """As much of `wanted` as the measurement's error allows, and where the tether is slack."""
    tether = TETHER * np.sqrt(measured.lasting)
    held = _limited(wanted, tether)
    # What shows of a thing at the side of the image may be any small part, and so look farther.
    farther = measured.cut[:, 1] & (wanted[:, 0] > 0)
    held[farther, 0] = wanted[farther, 0]
    return held, np.abs(held) < tether / 2


def _limited(values: Array, limits: Array) -> Array:
    return np.minimum(np.maximum(values, -limits), limits)


def _nearest(tracks: LiveWorldTracks, measured: Measurements, gain: Array, held: Array) -> Array:
    """The nearest plausible place, which a cut box can bring nearer and not push away.

    The closer a robot comes, the less of a person it sees, and a part looks farther than the whole.
    """
    change = into(measured.axes, measured.places + measured.reach - tracks.nearest)
    farther = change[:, 0].copy()
    change[:, 1] -= held[:, 1]
    change[:, 0] *= gain[:, 0]
    # No single frame moves it far from where someone stands.
    limit = np.where(tracks.moving, np.inf, np.maximum(farther, 0) * tracks.unseen / RETREAT_TIME)
    change[:, 0] = np.minimum(change[:, 0], limit)
    stays = measured.cut[:, 0] & ~tracks.moving & (farther > 0)
    change[stays, 0] = np.maximum(farther[stays] - MOST_HELD, 0.0) * ~measured.cut[stays, 1]
    # A walker who leaves by the side of the image is as near as when last seen whole.
    change[measured.cut[:, 1] & tracks.moving, 0] = 0.0
    return tracks.nearest + out_of(measured.axes, change)
