"""What a camera has learnt of each track's size: which `Shapes` column is the true one."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, Rows, no_indices, rows_of
from vot_tracking.world.parallax import Anchors
from vot_tracking.world.shapes import COUNT, Shapes

AVERAGING_TIME, RECENT_TIME = 2.0, 0.33
"""Seconds: for the size, and for what changes as a thing turns or moves."""
CHANGE = 0.005
"""The chance that a thing has changed its shape since the last frame, as by sitting down."""
STATURE_NOISE, ROCKING = 0.06, 0.005
"""What changes a box's height over its foot's slope by chance: a share, and radians of pitch."""
PERHAPS_HIDDEN = 0.15
LEAST_EVIDENCE = -12.0
"""No shape is ever ruled out beyond this log likelihood, so that it can come back."""


@dataclass
class SizeBeliefs(Rows):
    """A row a track.

    The same pitch error spoils every frame, so the frames' evidence is averaged and not summed:
    a thousand frames of a standing person are worth one good look.
    """

    ids: Array
    evidence: Array
    """(N, shapes): the log likelihood of the whole boxes so far, up to a constant."""
    looks: Array
    """How many those were."""
    bearings: Anchors
    growths: Anchors
    """See `parallax`."""
    hidden: Array
    """The chance that its lower part was hidden in the last whole boxes."""
    aspects: Array
    """Width over height, from the whole boxes; 0 before the first."""
    statures: Array
    """The usual height of the box over the slope of its foot; 0 before the first."""
    class_heights: Array
    """What tells the `Shapes` that all this was learnt for."""

    @classmethod
    def blank(cls, ids: Array) -> "SizeBeliefs":
        """Of tracks that were never seen."""
        count = len(ids)
        return cls(
            ids=ids.copy(),
            evidence=np.zeros((count, COUNT)),
            looks=np.zeros(count),
            bearings=Anchors.blank(count),
            growths=Anchors.blank(count),
            hidden=np.zeros(count),
            aspects=np.zeros(count),
            statures=np.zeros(count),
            class_heights=np.zeros(count),
        )

    def note_hiding(self, hidden: Array, whole: Array, dt: float) -> None:
        """Average in the chance that each `whole` box is hidden from below."""
        self.hidden += whole * min(dt / RECENT_TIME, 1.0) * (hidden - self.hidden)

    def note_aspects(self, aspects: Array, clear: Array, dt: float) -> None:
        """Average in the width over height of the `clear` boxes."""
        share = np.where(self.aspects > 0, min(dt / RECENT_TIME, 1.0), 1.0) * clear
        self.aspects += share * (aspects - self.aspects)

    def note_statures(self, spans: Array, feet: Array, clear: Array, dt: float) -> Array:
        """Average in the `clear` boxes; return by what odds each has shrunk where it stood.

        Any one frame of someone who crouches also fits an adult who is farther up a slope.
        But the head has come down, and the feet have stayed.
        """
        dips = np.maximum(-feet, ROCKING)
        statures, known = spans / dips, self.statures > 0
        loss = clear * np.log(np.maximum(self.statures / statures, 1.0))
        share = np.where(known, min(dt / AVERAGING_TIME, 1.0), 1.0) * clear
        self.statures += share * (statures - self.statures)
        surprise = np.square(loss / np.hypot(STATURE_NOISE, ROCKING / dips)) / 2
        return np.exp(np.clip(surprise - 1, 0.0, -LEAST_EVIDENCE))

    def learn(
        self, evidence: Array, log_priors: Array, clarity: Array, shrinking: Array, dt: float
    ) -> Array:
        """Average in a frame's `evidence`; `clarity` (N,) is 0 where an edge is not the thing's.

        Returns the chance that each thing has changed its shape, in which case it starts anew.
        """
        evidence = np.maximum(evidence - evidence.max(axis=1, keepdims=True), LEAST_EVIDENCE)
        likelihood = np.exp(evidence)
        believed = normalised(log_priors + self.evidence)
        changed = CHANGE * shrinking * (np.exp(log_priors) * likelihood).sum(axis=1)
        changed /= changed + (believed * likelihood).sum(axis=1)
        self.looks += clarity
        usual = np.maximum(1 / np.maximum(self.looks, 1.0), min(dt / AVERAGING_TIME, 0.5))
        share = clarity * np.maximum(usual, changed)
        self.evidence += share[:, None] * (evidence - self.evidence)
        return changed


class SizeMemory:
    """The beliefs about every track that a camera has seen."""

    def __init__(self) -> None:
        """Start with none."""
        self._beliefs = SizeBeliefs.blank(no_indices())

    def aspects(self, ids: Array) -> Array:
        """Each track's width over its height, or 0 if it may never have shown in full."""
        aspects = self._beliefs.aspects * (self._beliefs.hidden < PERHAPS_HIDDEN)
        return np.append(aspects, 0.0)[rows_of(self._beliefs.ids, ids)]

    @contextmanager
    def recalled(self, ids: Array, shapes: Shapes, alive: Array) -> Iterator[SizeBeliefs]:
        """The beliefs about `ids`, to add to. Those of tracks that are not `alive` go in time."""
        rows = rows_of(self._beliefs.ids, ids)
        if np.count_nonzero(rows < 0):
            kept = self._beliefs[np.isin(self._beliefs.ids, np.concatenate((alive, ids)))]
            self._beliefs = kept.joined(SizeBeliefs.blank(ids[rows < 0]))
            rows = rows_of(self._beliefs.ids, ids)
        beliefs, heights = self._beliefs[rows], shapes.heights[:, COUNT // 2]
        if np.count_nonzero(reclassed := beliefs.class_heights != heights):
            beliefs[reclassed] = SizeBeliefs.blank(ids[reclassed])
            beliefs.class_heights = heights
        yield beliefs
        self._beliefs[rows] = beliefs


def normalised(log_weights: Array) -> Array:
    """Probabilities that sum to 1 over all but the first axis."""
    axes = tuple(range(1, log_weights.ndim))
    weights = np.exp(log_weights - log_weights.max(axis=axes, keepdims=True))
    return weights / weights.sum(axis=axes, keepdims=True)
