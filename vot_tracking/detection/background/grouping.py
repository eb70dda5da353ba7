"""From blobs to objects: joining the parts of one, and parting those that touch."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections, centred, iou

WHOLE, PARTED, NEW = 0.9, 0.8, 0.75
"""The scores of a blob of its own, of a share in one, and of a blob that was not there before."""
ESTABLISHED = 0.4
"""Seconds that an object must have been on its own before it can claim part of a blob."""
GAP = 0.16
"""The widest gap between two parts of one upright object, as a share of its height."""
UPRIGHT = 0.62
"""The greatest width over height of parts that are joined for their shape alone."""
SLENDER = 0.22
"""Anything narrower for its height is a sliver of something."""
PAIR = 0.58
"""Two upright figures that are together wider than this for their height are two objects."""
VALLEY = 0.55
"""Two figures side by side leave a column that is at most this full, against their own fullest."""
SCRAP, SCRAP_REACH = 0.15, 0.15
"""Shares of a blob's area and size within which another is a scrap of it."""
VELOCITY_MEMORY = 0.4
SIZE_MEMORY = 0.5
COINCIDENT = 2.0
"""Seconds after which two objects in the very same place are one."""


def _areas(boxes: Array) -> Array:
    return (boxes[..., 2] - boxes[..., 0]) * (boxes[..., 3] - boxes[..., 1])


def _shared(first: Array, second: Array) -> Array:
    """(N, M): the area that each pair has in common."""
    sides = np.minimum(first[:, None, 2:], second[:, 2:]) - np.maximum(
        first[:, None, :2], second[:, :2]
    )
    return sides.clip(0).prod(axis=-1)


def _without_scraps(blobs: Array) -> Array:
    """Without the small ones in and around a large one: its hands, its shadow, its reflection."""
    areas = _areas(blobs)
    margins = SCRAP_REACH * np.sqrt(areas)[:, None] * (-1, -1, 1, 1)
    inside = _shared(blobs, blobs + margins) > 0.5 * areas[:, None]
    return blobs[~(inside & (areas[:, None] < SCRAP * areas)).any(axis=1)]


class Grouper:
    """Remembers the last frame's objects, just long enough to make sense of this frame's blobs."""

    def __init__(self) -> None:
        """Start with no objects."""
        self._boxes, self._velocities, self._sizes = (
            np.zeros((0, 4)),
            np.zeros((0, 2)),
            np.zeros((0, 2)),
        )
        self._alone, self._hidden = np.zeros(0), np.zeros(0)
        self._stamp = -np.inf

    def group(self, blobs: Array, mask: Array, stamp: float, min_area: float) -> Detections:
        """The objects among `blobs`, the corner boxes of the components of `mask`."""
        dt, self._stamp = min(stamp - self._stamp, 1.0), stamp
        centres = centred(self._boxes)[:, :2] + self._velocities * dt
        expected = np.hstack((centres - self._sizes / 2, centres + self._sizes / 2))
        blobs = self._join(blobs, expected[self._alone > 0])
        blobs = _without_scraps(blobs[_areas(blobs) >= min_area])
        blobs = np.array([part for blob in blobs for part in _side_by_side(blob, mask)]).reshape(
            -1, 4
        )

        overlaps = _shared(expected, blobs) / _areas(expected)[:, None]
        homes = np.column_stack((np.full(len(expected), 0.3), overlaps)).argmax(axis=1) - 1
        boxes: list[Array] = []
        sources: list[int] = []
        parted: list[bool] = []
        for index, blob in enumerate(blobs):
            guests = (homes == index).nonzero()[0]
            owners = self._owners(guests, expected)
            if len(owners) > 1:
                boxes.extend(_part(blob, expected[owners], mask))
                sources.extend(owners)
            else:
                boxes.append(blob)
                sources.append(owners[0] if len(owners) else guests[0] if len(guests) else -1)
            parted.extend([len(owners) > 1] * max(len(owners), 1))
        found, shared = np.array(boxes).reshape(-1, 4), np.array(parted, dtype=bool)
        self._remember(found, np.array(sources, dtype=int), shared, dt)
        return Detections(found, np.select([shared, np.less(sources, 0)], [PARTED, NEW], WHOLE))

    def _join(self, blobs: Array, expected: Array) -> Array:
        """Join the best pair of parts again and again, until none is left."""
        while len(blobs) > 1:
            unions = np.concatenate(
                (
                    np.minimum(blobs[:, None, :2], blobs[:, :2]),
                    np.maximum(blobs[:, None, 2:], blobs[:, 2:]),
                ),
                axis=-1,
            )
            spans, sizes = unions[..., 2:] - unions[..., :2], blobs[:, 2:] - blobs[:, :2]
            gaps = (spans - sizes[:, None] - sizes).max(axis=-1) / spans[..., 1]
            first, second = np.triu(gaps < 2 * GAP, 1).nonzero()
            if not len(first):
                break
            unions, spans, gaps = unions[first, second], spans[first, second], gaps[first, second]
            fits, alone = (
                iou(boxes[:, None], expected[None]).max(axis=1, initial=0.0)
                for boxes in (unions, blobs)
            )
            better = np.maximum(alone[first], alone[second])
            aspects = sizes[:, 0] / sizes[:, 1]
            figure = (aspects > SLENDER) & (aspects < UPRIGHT)
            pair = figure[first] & figure[second] & (spans[:, 0] > PAIR * spans[:, 1])
            pair &= np.minimum(sizes[first, 1], sizes[second, 1]) > 0.6 * spans[:, 1]
            known = (fits > np.maximum(better, 0.45)) & ~pair
            upright = (gaps < GAP) & (spans[:, 0] < UPRIGHT * spans[:, 1]) & (better < 0.5) & ~pair
            if not (joinable := known | upright).any():
                break
            best = np.where(joinable, gaps, np.inf).argmin()
            blobs = np.vstack((np.delete(blobs, (first[best], second[best]), axis=0), unions[best]))
        return blobs

    def _owners(self, guests: Array, expected: Array) -> Array:
        """Those in a blob who are established, and not a scrap or a double of another."""
        guests = guests[(self._alone[guests] >= ESTABLISHED)]
        if len(guests) < 2:
            return guests
        guests = guests[np.argsort(-self._alone[guests], kind="stable")]
        heights = self._sizes[guests, 1]
        guests = guests[heights > 0.55 * heights.max()]
        doubles = np.triu(iou(expected[guests, None], expected[None, guests]) > 0.6, 1).any(axis=0)
        self._hidden[guests[~doubles]] = 0.0
        return guests[self._hidden[guests] < COINCIDENT]

    def _remember(self, boxes: Array, sources: Array, parted: Array, dt: float) -> None:
        now, known = centred(boxes), sources >= 0
        velocities, sizes = np.zeros((len(boxes), 2)), now[:, 2:].copy()
        alone, hidden = np.zeros(len(boxes)), np.zeros(len(boxes))
        rows = sources[known]
        alone[known] = self._alone[rows] + dt * ~parted[known]
        hidden[known] = (self._hidden[rows] + dt) * parted[known]
        # A young object's averages are over its life so far.
        quick, slow = (
            np.maximum(-np.expm1(-dt / memory), dt / (alone[known, None] + 1e-9))
            for memory in (VELOCITY_MEMORY, SIZE_MEMORY)
        )
        steps = (now[known, :2] - centred(self._boxes)[rows, :2]) / dt
        velocities[known] = self._velocities[rows] + np.minimum(quick, 1) * (
            steps - self._velocities[rows]
        )
        sizes[known] = self._sizes[rows] + np.minimum(slow, 1) * (sizes[known] - self._sizes[rows])
        self._boxes, self._velocities, self._sizes = boxes, velocities, sizes
        self._alone, self._hidden = alone, hidden


def _side_by_side(blob: Array, mask: Array) -> list[Array]:
    """The blob, or its two halves if it looks like two upright figures that touch."""
    left, top, right, bottom = blob.astype(int).tolist()
    width, height = right - left, bottom - top
    margin = max(round(SLENDER * height), 1)
    if not max(PAIR * height, 2 * margin) < width < 2 * UPRIGHT * height:
        return [blob]
    region = mask[top:bottom, left:right] > 0
    profile = region.sum(axis=0)
    peaks = np.minimum(np.maximum.accumulate(profile), np.maximum.accumulate(profile[::-1])[::-1])
    depths = (profile / np.maximum(peaks, 1) + (peaks < 0.55 * height))[margin:-margin]
    if depths.min() > VALLEY:
        return [blob]
    cut = margin + int(depths.argmin())
    halves = []
    for start, end in ((0, cut), (cut, width)):
        rows = (region[:, start:end].sum(axis=1) > 1).nonzero()[0]
        if not len(rows):
            return [blob]
        halves.append(np.array([left + start, top + rows[0], left + end, top + rows[-1] + 1.0]))
    return halves


def _part(blob: Array, expected: Array, mask: Array) -> Array:
    """Place boxes of the expected sizes so that together they span the blob."""
    sizes = np.minimum(expected[:, 2:] - expected[:, :2], blob[2:] - blob[:2])
    corners = np.clip(expected[:, :2], blob[:2], blob[2:] - sizes)
    middles = expected[:, 0] + expected[:, 2]
    left, right = middles.argmin(), middles.argmax()
    corners[left, 0], corners[right, 0] = blob[0], blob[2] - sizes[right, 0]
    levels = expected[:, 1] + expected[:, 3]
    upper, lower = levels.argmin(), levels.argmax()
    corners[upper, 1], corners[lower, 1] = blob[1], blob[3] - sizes[lower, 1]
    apart = blob[2] - blob[0] > 1.5 * sizes[:, 0].max()
    for row in (left, right) if apart else ():
        # The outer half of an outer box is its own object's, and shows how high that one is.
        start = corners[row, 0] + (row == right) * sizes[row, 0] * 0.4
        columns = mask[
            int(blob[1]) : int(blob[3]), int(start) : int(start + 0.6 * sizes[row, 0]) + 1
        ]
        filled = np.flatnonzero(columns.any(axis=1)) + blob[1]
        if len(filled):
            ends = sorted((filled[0], filled[-1] + 1 - sizes[row, 1]))
            close = ends[1] - ends[0] < 0.25 * sizes[row, 1]
            corners[row, 1] = sum(ends) / 2 if close else np.clip(corners[row, 1], *ends)
    return np.hstack((corners, corners + sizes))
