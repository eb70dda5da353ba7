"""Where a box is sampled, and with what weight."""

import numpy as np

from vot_tracking.arrays import Array

SAMPLES = 1280
"""Points in a box, whatever its size."""
OVERLAP = 1.5
"""A part's diameter, in cells of the grid of parts."""


class Kernels:
    """A grid of Epanechnikov kernels, in units of the box and from its centre."""

    def __init__(self, size: Array, parts: int) -> None:
        """About `parts` kernels for a box of `size`; a single one is its inscribed ellipse."""
        columns = int(np.clip(round(float(np.sqrt(parts * size[0] / size[1]))), 1, parts))
        grid = np.array([columns, round(parts / columns)])
        self.count = int(grid.prod())
        self.diameter = (OVERLAP if parts > 1 else 1.0) / grid
        self.centres = (np.indices(grid.tolist()).reshape(2, -1) + 0.5) / grid[:, None] - 0.5
        """(2, parts)."""
        # A sunflower spiral covers the disc evenly without lining up with the pixels.
        turns = np.arange(SAMPLES // self.count) + 0.5
        radius, angle = np.sqrt(turns / len(turns)), turns * np.pi * (3 - np.sqrt(5))
        disc = radius * np.array([np.cos(angle), np.sin(angle)])
        self.offsets = (disc - disc.mean(axis=1, keepdims=True)) * self.diameter[:, None] / 2
        """(2, samples), from the centre of a part."""
        self.points = (self.centres[:, :, None] + self.offsets[:, None]).astype(np.float32)
        """(2, parts, samples)."""
        self.profile = (1 - radius**2) / (1 - radius**2).sum()
        """(samples,), summing to 1."""
