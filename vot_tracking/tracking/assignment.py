"""Sparse gating and optimal assignment, which never build the N by M matrix of a crowd."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial import KDTree

from vot_tracking.arrays import Array, runs

MOST_PAIRS, NEAREST = 1_000_000, 48
LEVELS = 1e5
FEW_PAIRS = 1000
"""Up to so many, it is quicker to try all pairs than to sort."""
DENSE_LIMIT = 40_000
"""Matrix entries up to which the dense solver is the faster one."""


def pairs_within(
    centres: Array, reach: Array, points: Array, limit: tuple[int, int] = (MOST_PAIRS, NEAREST)
) -> tuple[Array, Array]:
    """The pairs (i, j) with point j within reach of centre i in x and in y; each is (N, 2).

    Beyond the first number of `limit`, each centre gets only as many as the second.
    """
    if len(centres) * len(points) <= FEW_PAIRS:
        near = np.abs(points - centres[:, None]) <= reach[:, None]
        rows, columns = (near[..., 0] & near[..., 1]).nonzero()
        return rows, columns
    (x, y), (reach_x, reach_y) = centres.T, reach.T
    order = points[:, 0].argsort()
    sorted_x, sorted_y = points.T.take(order, axis=1)
    first = sorted_x.searchsorted(x - reach_x)
    counts = sorted_x.searchsorted(x + reach_x, side="right") - first
    if counts.sum() > limit[0]:
        return _nearest_within(centres, reach, points, limit[1])
    rows, ranks = runs(first, counts)
    near = np.abs(sorted_y[ranks] - y[rows]) <= reach_y[rows]
    return rows[near], order[ranks[near]]


def _nearest_within(centres: Array, reach: Array, points: Array, most: int) -> tuple[Array, Array]:
    """The same among each centre's nearest points, so that memory never grows with the square."""
    count = min(most, len(points))
    columns = KDTree(points).query(centres, count)[1].ravel()
    rows = np.arange(len(centres)).repeat(count)
    near = (np.abs(points[columns] - centres[rows]) <= reach[rows]).all(axis=1)
    return rows[near], columns[near]


def assign(
    rows: Array, columns: Array, gains: Array, shape: tuple[int, int]
) -> tuple[Array, Array]:
    """Of pairs with positive gains, those with the greatest total gain that are one to one."""
    height, width = shape
    if height * width <= DENSE_LIMIT:
        matrix = np.zeros(shape)
        matrix[rows, columns] = gains
        rows, columns = linear_sum_assignment(matrix, maximize=True)
        real = matrix[rows, columns] > 0
        return rows[real], columns[real]
    # The sparse solver matches every row, so each gets a column of its own to fall back on.
    # Whole numbers keep it from cycling on gains that differ by a rounding error.
    own = np.arange(height)
    steps = np.ceil(gains * (LEVELS / gains.max(initial=1e-9)))
    costs = np.concatenate((2 * LEVELS - steps, np.full(height, 2 * LEVELS)))
    where = (
        np.concatenate((rows, own)).astype(np.int32),
        np.concatenate((columns, width + own)).astype(np.int32),
    )
    graph = csr_matrix((costs, where), shape=(height, width + height))
    chosen_rows, chosen_columns = min_weight_full_bipartite_matching(graph)
    real = chosen_columns < width
    return chosen_rows[real], chosen_columns[real]
