"""How a track changes between measurements: it sets off, stops, turns and sways."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.world.model.hypotheses import Hypotheses
from vot_tracking.world.model.shapes import PEOPLE
from vot_tracking.world.model.state import (
    BASE,
    BREADTH,
    FORM,
    MOTION,
    MOVES,
    PLACE,
    SIZE,
    STANDS,
    TOP,
    VELOCITY,
    VX,
    VY,
    X,
    Y,
)

ACCELERATION = 0.3
"""Assumed: m²/s³, the density of the white acceleration of a person who moves."""
SWAY = 0.03
"""Assumed: m/√s by which one who stands drifts, with the error of odometry."""
STOPPING = 1.0
"""Assumed: how often a second one who is slow stops."""
SLOW = 0.5
"""Assumed: m/s. A person sets off at about this speed, and stops only from about this one."""
SLOWING_TIME = 1.0
"""Assumed: seconds in which the velocity of a track fades once nobody knows where it has gone."""
DRIFT = np.array([(0.012, 0.01, 0.04, 0.02), (0.016, 0.01, 0.08, 0.03)])
"""Assumed: heights/√s by which base, top, breadth and inset drift, in each mode."""
ERROR_TIMES = np.array([(3.0, 1.0, 20.0), (3.0, 1.0, 5.0)])
"""Assumed: seconds for which tilt, side and offset last, in each mode."""

_DIAGONAL = np.arange(SIZE)


def predict(hypotheses: Hypotheses, dt: float, watched: Array, lost: Array) -> None:
    """Advance by `dt` seconds.

    For each track, `watched` says that it was seen lately, and `lost` for how many of these seconds
    nobody has known where it goes. Place and velocity follow interacting multiple models. The rest
    are Gauss-Markov processes.
    """
    h, paces = hypotheses, hypotheses.shapes.paces
    _mix_modes(h, dt, watched[h.owners])
    fading = np.exp(-lost[h.owners] / SLOWING_TIME)
    travel = (dt - lost[h.owners] + SLOWING_TIME * (1 - fading))[:, None, None]
    h.x[:, MOVES, PLACE] += travel[:, 0] * h.x[:, MOVES, VELOCITY]
    P = h.P[:, MOVES]
    P[:, PLACE] += travel * P[:, VELOCITY]
    P[:, :, PLACE] += travel * P[:, :, VELOCITY]

    kept = np.ones(h.x.shape)
    kept[..., VELOCITY] = fading[:, None, None]
    kept[..., FORM] = np.exp(-dt * _form_rates(h))
    h.x *= kept
    h.x[..., FORM] += (1 - kept[..., FORM]) * h.shapes.means[:, None]
    h.P *= kept[..., None] * kept[..., None, :]

    q, span = ACCELERATION * np.square(paces), travel[:, 0, 0]
    added = np.zeros(h.x.shape)
    added[..., FORM] = (1 - np.square(kept[..., FORM])) * np.square(h.shapes.deviations)[:, None]
    added[..., PLACE] = SWAY**2 * dt
    added[:, MOVES, PLACE] += (q * span * span * dt / 3)[:, None]
    added[:, MOVES, VELOCITY] = (q * span)[:, None]
    h.P[..., _DIAGONAL, _DIAGONAL] += added
    P[:, (X, Y, VX, VY), (VX, VY, X, Y)] += (q * span * span / 2)[:, None]


def retrodicted(h: Hypotheses, lags: Array) -> tuple[Array, Array]:
    """For a measurement `lags` seconds old: the P that it can tell of, and (N, 2) m² more noise.

    The motion since then is either still in P, or has been measured and is noise to this one.
    """
    t, P, wander = np.abs(lags), h.P.copy(), np.zeros(h.modes.shape)
    Q = ACCELERATION * np.square(h.shapes.paces) * np.array([[t**3 / 3, t**2 / 2], [t**2 / 2, t]])
    Q = np.kron(Q.transpose(2, 0, 1), np.eye(2))
    # The greatest share of Q that P can give up.
    inverse = np.linalg.inv(np.linalg.cholesky(P[:, MOVES, MOTION, MOTION] + 1e-9 * np.eye(4)))
    most = np.linalg.eigvalsh(inverse @ Q @ inverse.swapaxes(1, 2))[:, -1]
    shares = 0.95 * (lags > 0) / np.maximum(most, 1)
    P[:, MOVES, MOTION, MOTION] -= shares[:, None, None] * Q
    wander[:, MOVES] = (1 - shares) * Q[:, X, X]
    return P, wander


def _form_rates(h: Hypotheses) -> Array:
    """(N, 2, 7): how fast each of `state.FORM` forgets. In an image, all shapes drift alike."""
    scales = np.repeat((h.x[..., TOP] - h.x[..., BASE])[..., None], 4, axis=-1)
    # What is long shows another side when it turns.
    turning = np.sqrt(h.shapes.paces)[:, None, None]
    scales[..., 2:] = np.maximum(scales[..., 2:], h.x[..., BREADTH, None]) * turning
    rates = np.empty((len(h), 2, 7))
    rates[..., :4] = np.square(DRIFT * scales / h.shapes.deviations[:, None, :4]) / 2
    rates[..., 4:] = 1 / ERROR_TIMES
    rates[..., 4] /= 1 + np.square(h.shapes.slopes[:, None] / PEOPLE["on a slope"].slope)
    return rates


def _mix_modes(h: Hypotheses, dt: float, watched: Array) -> None:
    """Nobody stops unseen: that would blur the place at which someone was seen to stand."""
    slow = SLOW * h.shapes.paces
    slowness = np.exp(-np.square(h.x[:, MOVES, VELOCITY] / slow[:, None]).sum(axis=1) / 2)
    rates = np.column_stack((h.shapes.restless, STOPPING * slowness * watched))
    leaving = -np.expm1(-dt * rates) * h.modes
    # To keep still, however long, must not make anyone a likeness.
    h.weights[~h.shapes.real] *= np.exp(-min(dt, 1.0) * PEOPLE["child"].restless)
    h.modes += leaving[:, ::-1] - leaving
    shares = (leaving[:, ::-1] / np.maximum(h.modes, 1e-300))[..., None]
    apart = h.x[:, ::-1] - h.x
    h.x += shares * apart
    h.P += shares[..., None] * (
        h.P[:, ::-1] - h.P + ((1 - shares) * apart)[..., None] * apart[..., None, :]
    )
    h.P[:, MOVES, (VX, VY), (VX, VY)] += shares[:, MOVES] * np.square(slow)[:, None]
    h.x[:, STANDS, VELOCITY] = h.P[:, STANDS, VELOCITY] = h.P[:, STANDS, :, VELOCITY] = 0.0
