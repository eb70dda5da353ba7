"""Noticing boxes that cannot have come from the calibrated camera."""

import math

from vot_tracking.arrays import Array

DISTRUST_TIME = 2.0
"""Assumed: seconds after such a box in which the others cannot be believed either."""
NORMALISED = 1.5
"""Assumed: pixels within which all corners lie if they are shares of the image."""


class BoxCheck:
    """Such boxes would give places that look right and are not."""

    def __init__(self) -> None:
        """Start by believing the boxes."""
        self.problem = ""
        """The latest cause, which stays for the report."""
        self._noticed = -math.inf

    def believes(self, corners: Array, size: Array, stamp: float) -> bool:
        """Whether a frame's corner boxes may be turned into metres, in an image of this size."""
        width, height = size
        if len(corners) and corners.max() <= NORMALISED < min(size) / 8:
            self._noticed, self.problem = (
                stamp,
                (
                    "the boxes lie between 0 and 1, so there are no tracks in metres; "
                    f"they must be in the pixels of the {width} x {height} image"
                ),
            )
        elif (corners[:, :2] >= size).any():
            self._noticed, self.problem = (
                stamp,
                (
                    f"a box lay outside the calibrated {width} x {height} pixels, so there are no "
                    "tracks in metres; is the calibration this camera's?"
                ),
            )
        return not 0 <= stamp - self._noticed <= DISTRUST_TIME
