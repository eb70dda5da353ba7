"""Which shapes a track is still given: they fade, are dropped, and come back."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.world.model.hypotheses import Hypotheses
from vot_tracking.world.model.shapes import ODD, Shapes
from vot_tracking.world.model.state import BASE, MOTION, MOVES, PLACE, SIDE
from vot_tracking.world.plane import lengths

CHANGE = 0.01
"""Assumed: how often a second a shape is drawn anew, as when someone sits down."""
RECALL = 2.5
"""Assumed: seconds for which it counts how well a shape has foretold its measurements."""
INTERVAL = 0.3
"""Assumed: seconds between the calls of `forget` and `renewed`."""


def pruned(h: Hypotheses) -> Hypotheses:
    """Those that have done no worse than a change of shape would."""
    kept = h.weights >= CHANGE * INTERVAL / 2 * h.shapes.priors.clip(ODD)
    h = h if kept.all() else h[kept]
    h.normalise()
    return h


def forget(h: Hypotheses, watched: Array, eyes: Array) -> None:
    """Draw the weights of the `watched` tracks towards how plausible each shape is as fitted.

    Otherwise a shape that follows a detector's quirks a little better would win in the end,
    however odd it had to become. Oddness is the Kullback-Leibler divergence from its prior.
    """
    rows, mode, form = np.arange(len(h)), h.modes.argmax(axis=1), slice(BASE, SIDE)
    x, deviations = h.x[rows, mode], h.shapes.deviations[:, : SIDE - BASE]
    misfits = np.square((x[:, form] - h.shapes.means[:, : SIDE - BASE]) / deviations).sum(axis=1)
    P = h.P[rows, mode, form, form] / deviations[:, None] / deviations[..., None]
    oddness = np.minimum((misfits + np.einsum("nii->n", P) - np.linalg.slogdet(P)[1]) / 2, 100)
    # There is more floor far away than near.
    priors = h.shapes.priors * (lengths(x[:, PLACE] - eyes[h.owners]) + 0.5)
    priors *= (h.modes * h.shapes.modes).sum(axis=1)
    share = INTERVAL / RECALL * watched[h.owners]
    h.weights = h.weights ** (1 - share) * (priors * np.exp(-oddness)) ** share
    h.normalise()


def renewed(h: Hypotheses, owners: Array, shapes: Shapes) -> Hypotheses:
    """Let tracks take on any of these shapes where they are. That is no motion.

    Each replaces a hypothesis of its kind that has become less likely than such a change. Nobody
    turns into a likeness, or is suddenly aloft.
    """
    weights = np.zeros((len(h.starts), max(shapes.kinds.max(), h.shapes.kinds.max()) + 1))
    weights[h.owners, h.shapes.kinds] = h.weights
    faded = weights[owners, shapes.kinds] < CHANGE * INTERVAL * shapes.priors
    faded &= shapes.real & (shapes.means[:, SIDE - BASE - 1] == 0)
    owners, shapes = owners[faded], shapes[faded]
    source = h[h.likeliest()[owners]]
    new = Hypotheses.unfitted(owners, shapes, source.x[:, 0, PLACE], 0 * source.weights)
    new.x[..., MOTION], new.P[..., MOTION, MOTION] = source.x[..., MOTION], source.P[..., :4, :4]
    new.modes = np.where(new.modes[:, MOVES, None] > 0.25, source.modes, new.modes)
    new.weights *= CHANGE * INTERVAL
    weights[owners, shapes.kinds] = -1.0
    changed = h[weights[h.owners, h.shapes.kinds] >= 0].merged(new)
    changed.normalise()
    return changed
