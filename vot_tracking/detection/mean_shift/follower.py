"""One target from image to image: predict, search, judge, learn."""

import math

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.detection.mean_shift.appearance import SURROUND, Appearance, Match
from vot_tracking.detection.mean_shift.motion import Motion
from vot_tracking.detection.mean_shift.parameters import VARIANTS, MeanShiftParameters
from vot_tracking.detection.mean_shift.search import candidates, climb, resize
from vot_tracking.detection.mean_shift.view import View

LEAST_SCORE = 0.3
"""Below this coefficient the target is hidden."""
HIDDEN = 0.65
"""With `reacquire`, it is hidden too below this share of its usual score."""
DOUBTFUL = 0.85
"""Below this share it is also sought elsewhere."""
FOUND, CLEARLY_BETTER = 0.75, 1.1
"""A match elsewhere must reach this share, and this multiple of the match nearby."""
CLEAR = 0.8
"""Below this share something may be in the way, so neither size nor look is learnt."""
FIRST_USUAL_SCORE = 0.8
"""The first image matches itself perfectly, which says nothing about later ones."""
SCORE_MEMORY = 1.0
"""Seconds over which the usual score is averaged."""
SIZE_TIME = 0.15
"""Seconds that the box takes to follow a change of size."""
SEARCH_SPEED = 4.0
"""Box sizes a second by which the search spreads to each side."""


class Follower:
    """Follows one target through images of one size. Boxes are centred, in pixels."""

    def __init__(self, parameters: MeanShiftParameters, image: Array, box: Array) -> None:
        """Learn the target from `box`."""
        self._parameters = parameters
        self._appearance = Appearance(
            image, box, parts=parameters.use_parts, weighted=parameters.variant != "ms"
        )
        self.score = 1.0
        """The latest image's best coefficient, even if the target was hidden."""
        self._usual_score = FIRST_USUAL_SCORE
        self._hidden_time = 0.0
        self.restart(box)

    def restart(self, box: Array) -> None:
        """Put the target at `box`, and forget how it moved."""
        self.box = box
        self._motion = Motion(VARIANTS[self._parameters.variant], box)

    def follow(self, image: Array, dt: float) -> bool:
        """Search an image `dt` seconds after the last; if the target is seen, `box` holds it."""
        parameters = self._parameters
        centre = np.minimum(np.maximum(self._motion.predict(dt), 0), image.shape[1::-1])
        match, view = self._search(image, np.concatenate((centre, self.box[2:])))
        jumped = False
        if parameters.reacquire and match.score < DOUBTFUL * self._usual_score:
            other, other_view = self._search_widely(image, dt)
            if other.score > max(CLEARLY_BETTER * match.score, FOUND * self._usual_score):
                match, view, jumped = other, other_view, True
        self.score = match.score
        if match.score < max(LEAST_SCORE, parameters.reacquire * HIDDEN * self._usual_score):
            self._hidden_time += dt
            return False
        self._hidden_time = 0.0
        self._adapt(view, match, dt)
        if jumped:
            self.restart(self.box)
        else:
            self._motion.update(self.box, self.score)
        return True

    def _search(self, image: Array, start: Array) -> tuple[Match, View]:
        view = self._appearance.view(image, start, SURROUND * start[2:] + start[2:].min() / 2)
        return climb(self._appearance, view, start), view

    def _search_widely(self, image: Array, dt: float) -> tuple[Match, View]:
        reach = (1 + SEARCH_SPEED * (self._hidden_time + dt)) * math.sqrt(self.box[2:].prod())
        starts = candidates(self._appearance, image, self.box, self.box[2:] + 2 * reach)
        return max((self._search(image, box) for box in starts), key=lambda found: found[0].score)

    def _adapt(self, view: View, match: Match, dt: float) -> None:
        parameters = self._parameters
        if match.score >= CLEAR * self._usual_score:
            if parameters.adapt_scale:
                match = resize(self._appearance, view, match, _share(dt, SIZE_TIME))
            if parameters.adaptation_time:
                self._appearance.learn(view, match, _share(dt, parameters.adaptation_time))
        self._usual_score += _share(dt, SCORE_MEMORY) * (match.score - self._usual_score)
        self.box = match.box


def _share(dt: float, time_constant: float) -> float:
    # However long the gap before it, one image is only so much evidence.
    return min(-math.expm1(-dt / time_constant), 0.5)
