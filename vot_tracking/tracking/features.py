"""The tracker's layout of boxes: one column a box, so that each quantity is a contiguous row."""

import numpy as np

BOX = slice(0, 4)
"""cx, cy, w, h."""
CENTRE, SIZE = slice(0, 2), slice(2, 4)
WIDTH, HEIGHT, FOOT = 2, 3, 4
FAR, NEAR = slice(4, 6), slice(6, 8)
"""y2, x2 and y1, x1. The foot comes first, so that it follows on from `BOX`."""
EDGES = slice(4, 8)
MIN_SIZE = 1e-3

FROM_CORNERS = np.array(
    [[0.5, 0, 0.5, 0], [0, 0.5, 0, 0.5], [-1, 0, 1, 0], [0, -1, 0, 1], *np.eye(4)[::-1]]
)
"""Takes (4, N) of x1, y1, x2, y2 to all eight rows."""
TO_CORNERS = np.linalg.inv(FROM_CORNERS[BOX])
"""Takes `BOX` to x1, y1, x2, y2."""
FROM_BOX = FROM_CORNERS @ TO_CORNERS
"""Takes `BOX` to all eight rows."""
