"""How a track changes between measurements: it sets off, stops, turns, and changes its shape."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.world.model.hypotheses import Hypotheses
from vot_tracking.world.model.shapes import PEOPLE, Shapes
from vot_tracking.world.model.state import (
    BASE,
    BREADTH,
    FORM,
    MOTION,
    MOVES,
    PLACE,
    SIDE,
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
CHANGE = 0.01
"""Assumed: how often a second a shape is drawn anew, as when someone sits down."""
CHANGE_INTERVAL = 0.3
"""Assumed: seconds between the times at which that is tried."""


RECALL = 2.5
PRUNE = 0.02
_DIAGONAL = np.arange(SIZE)


def predict(hypotheses: Hypotheses, dt: float, watched: Array, lost: Array) -> None:
    """Advance by `dt` seconds. The masks are over the tracks: seen lately, and not for long.

    Place and velocity follow interacting multiple models. The rest are Gauss-Markov processes.
    """
    h, paces = hypotheses, hypotheses.shapes.paces
    _mix_modes(h, dt, watched[h.owners])
    fading = np.where(lost[h.owners], np.exp(-dt / SLOWING_TIME), 1.0)
    travel = np.where(lost[h.owners], SLOWING_TIME * (1 - fading), dt)[:, None, None]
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


def _form_rates(h: Hypotheses) -> Array:
    """(N, 2, 7): how fast each of `state.FORM` forgets. In an image, all shapes drift alike."""
    heights = np.repeat((h.x[..., TOP] - h.x[..., BASE])[..., None], 4, axis=-1)
    heights[..., 2:] = np.maximum(heights[..., 2:], h.x[..., BREADTH, None]) * h.shapes.paces[:, None, None] ** 0.5
    rates = np.empty((len(h), 2, 7))
    rates[..., :4] = np.square(DRIFT * heights / h.shapes.deviations[:, None, :4]) / 2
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


def change_shapes(hypotheses: Hypotheses, owners: Array, shapes: Shapes) -> Hypotheses:
    """Let tracks take on any of these shapes where they are. That is no motion.

    Each replaces a hypothesis of its kind that has become less likely than such a change. Nobody
    turns into a likeness.
    """
    h, least = hypotheses, CHANGE * CHANGE_INTERVAL
    weights = np.zeros((len(h.starts), max(shapes.kinds.max(), h.shapes.kinds.max()) + 1))
    weights[h.owners, h.shapes.kinds] = h.weights
    faded = (weights[owners, shapes.kinds] < least * shapes.priors) & shapes.real
    faded &= shapes.slopes < PEOPLE["aloft"].slope
    owners, shapes = owners[faded], shapes[faded]
    source = h[h.likeliest()[owners]]
    new = Hypotheses.unfitted(owners, shapes, source.x[:, 0, PLACE], 0 * source.weights)
    new.x[..., MOTION], new.P[..., MOTION, MOTION] = source.x[..., MOTION], source.P[..., :4, :4]
    new.modes = np.where(new.modes[:, MOVES, None] > 0.25, source.modes, new.modes)
    new.weights *= least
    weights[owners, shapes.kinds] = -1.0
    changed = h[weights[h.owners, h.shapes.kinds] >= 0].merged(new)
    changed.normalise()
    return changed


def forget(hypotheses: Hypotheses, watched: Array, eyes: Array) -> None:
    """Draw the weights of the `watched` tracks towards how plausible each fitted shape is by itself."""
    h, form = hypotheses, slice(BASE, SIDE)
    rows, mode = np.arange(len(h)), h.modes.argmax(axis=1)
    deviations = h.shapes.deviations[:, :5]
    misfits = (h.x[rows, mode, form] - h.shapes.means[:, :5]) / deviations
    P = h.P[rows, mode, form, form] / deviations[:, None] / deviations[..., None]
    divergences = (np.square(misfits).sum(axis=1) + np.einsum("nii->n", P) - np.linalg.slogdet(P)[1]) / 2
    divergences -= np.log(np.hypot(*(h.x[rows, mode, PLACE] - eyes[h.owners]).T) + 0.5)
    moves = np.minimum(4 * h.shapes.restless, 0.5)
    divergences -= np.log(h.modes[:, MOVES] * moves + h.modes[:, STANDS] * (1 - moves))
    share = CHANGE_INTERVAL / RECALL * watched[h.owners]
    h.weights = h.weights ** (1 - share) * np.exp(share * (np.log(h.shapes.priors) - np.minimum(divergences, 100)))
    h.normalise()


def plausible(hypotheses: Hypotheses) -> Array:
    """Which are still worth carrying: those that have done no worse than a change of shape."""
    return hypotheses.weights >= CHANGE * CHANGE_INTERVAL / 2 * hypotheses.shapes.priors.clip(PRUNE)
