"""Sparse gating and optimal assignment, which never build the N by M matrix of a crowd."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from vot_tracking.arrays import Array

DENSE_LIMIT = 40_000
"""Matrix entries up to which the dense solver is the faster one."""


def pairs_within(centres: Array, reach: Array, points: Array) -> tuple[Array, Array]:
    """Index pairs (i, j) where point j is within `reach[i]` of `centres[i]` in both x and y."""
    order = points[:, 0].argsort()
    sorted_x = points[order, 0]
    first = sorted_x.searchsorted(centres[:, 0] - reach[:, 0])
    counts = sorted_x.searchsorted(centres[:, 0] + reach[:, 0], side="right") - first
    rows = np.arange(len(centres)).repeat(counts)
    ranks = np.arange(len(rows)) + (first + counts - counts.cumsum()).repeat(counts)
    offsets = points[order, 1].take(ranks) - centres[:, 1].repeat(counts)
    near = (np.abs(offsets) <= reach[:, 1].repeat(counts)).nonzero()[0]
    return rows.take(near), order.take(ranks.take(near))


def assign(
    rows: Array, columns: Array, gains: Array, shape: tuple[int, int]
) -> tuple[Array, Array]:
    """The one-to-one choice among the pairs with the greatest total gain, all positive."""
    height, width = shape
    if height * width <= DENSE_LIMIT:
        matrix = np.zeros(shape)
        matrix[rows, columns] = gains
        chosen_rows, chosen_columns = linear_sum_assignment(matrix, maximize=True)
        real = matrix[chosen_rows, chosen_columns] > 0
    else:
        # The sparse solver matches every row, so each gets a column of its own to fall back on.
        # Whole numbers keep it from cycling on gains that differ by a rounding error.
        own = np.arange(height)
        steps = np.rint(gains * (1e5 / gains.max(initial=1e-9)))
        costs = np.concatenate((2e5 - steps, np.full(height, 2e5)))
        where = (
            np.concatenate((rows, own)).astype(np.int32),
            np.concatenate((columns, width + own)).astype(np.int32),
        )
        graph = csr_matrix((costs, where), shape=(height, width + height))
        chosen_rows, chosen_columns = min_weight_full_bipartite_matching(graph)
        real = chosen_columns < width
    return chosen_rows[real], chosen_columns[real]
