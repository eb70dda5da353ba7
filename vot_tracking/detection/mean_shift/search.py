"""Finding the best box: nearby by mean shift, over sizes, and far away."""

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.detection.mean_shift.appearance import RESOLUTION, Appearance, Match
from vot_tracking.detection.mean_shift.view import View

MAX_STEPS = 10
SETTLED = 0.01
"""A step this short, in box sizes, ends the climb."""
PART_STRIDE = 3.0
"""Mean shift undershoots, and the more so with small kernels, so their steps are lengthened."""
SIZE_STEP = 1.08
LEAST_SIDE = 4.0
"""Pixels below which a box does not shrink."""
COARSENESS = 3.0
"""A wide search lowers the resolution by at least this factor."""
MAX_SEARCHED = 12000
"""The most samples in a wide search, which bounds its time."""
CANDIDATES = 3


def climb(appearance: Appearance, view: View, box: Array) -> Match:
    """Mean shift from the centred `box` to the nearest peak of similarity."""
    best = appearance.match(view, box)
    in_parts = appearance.kernels.count > 1
    stride = PART_STRIDE if in_parts else 1.0
    least = SETTLED**2 * box[2] * box[3]
    for _ in range(MAX_STEPS):
        step = stride * best.shift
        if step.dot(step) < least:
            break
        moved = appearance.match(view, np.concatenate((best.box[:2] + step, box[2:])))
        if in_parts and moved.score < best.score:
            stride /= 2
        else:
            best = moved
    return best


def resize(appearance: Appearance, view: View, match: Match, share: float) -> Match:
    """Scale the box by `share` of the way to the size that matches best."""

    def scaled(steps: float) -> Match:
        size = match.box[2:] * SIZE_STEP**steps
        return appearance.match(view, np.concatenate((match.box[:2], size)))

    larger, smaller = scaled(1).score, scaled(-1).score
    # The vertex of the parabola through the three scores, at most one step away.
    slope, bend = (larger - smaller) / 2, 2 * match.score - larger - smaller
    if slope < 0 and match.box[2:].min() < LEAST_SIDE:
        return match
    return scaled(share * slope / max(bend, abs(slope), 1e-3))


def candidates(appearance: Appearance, image: Array, box: Array, extent: Array) -> list[Array]:
    """The boxes within `extent` (w, h) around `box` whose colours are most like the target's."""
    area = np.minimum(extent, image.shape[1::-1]).prod() / (box[2] * box[3])
    coarseness = max(COARSENESS, RESOLUTION * np.sqrt(area / MAX_SEARCHED))
    view = appearance.view(image, box, extent, coarseness)
    size = box[2:] * view.zoom
    height, width = view.bins[0].shape
    offsets = np.rint(appearance.kernels.centres.T * size).astype(int)
    margin = int(np.abs(offsets).max())
    # Each part votes for the centre that would put it on its own colours.
    votes = np.zeros((height + 2 * margin, width + 2 * margin), np.float32)
    for (left, top), part in zip(margin - offsets, appearance.likelihoods(view), strict=True):
        votes[top : top + height, left : left + width] += part
    window = np.maximum(size * appearance.kernels.diameter * 0.7, 1).astype(int) | 1
    votes = cv2.blur(votes, tuple(window.tolist()))[margin:, margin:][:height, :width]
    found = []
    across, down = (size / 2).astype(int) + 1
    for _ in range(CANDIDATES):
        y, x = divmod(int(votes.argmax()), width)
        found.append(
            np.concatenate((view.origin + np.array([x + 0.5, y + 0.5]) / view.zoom, box[2:]))
        )
        votes[max(y - down, 0) : y + down, max(x - across, 0) : x + across] = -1
    return found
