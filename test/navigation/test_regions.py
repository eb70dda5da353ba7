import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from vot_tracking.navigation.regions import Region

cell_sets = st.sets(st.tuples(st.integers(-4, 4), st.integers(-2, 2)))


def region(cells):
    return Region.of_cells(np.array(list(cells), dtype=np.int64).reshape(-1, 2).T)


def listed(found):
    return sorted(map(tuple, found.cells().T.tolist()))


@given(cell_sets, cell_sets)
def test_regions_behave_as_sets(first, second):
    assert listed(region(first).union(region(second))) == sorted(first | second)
    assert listed(region(first) & region(second)) == sorted(first & second)
    assert listed(region(first) - region(second)) == sorted(first - second)


@given(st.integers(0, 2**32 - 1), st.booleans())
def test_polygons_hold_the_cells_that_meet_every_side(seed, upright):
    random = np.random.default_rng(seed)
    angles = np.arange(16) * np.pi / 8 + random.uniform(0, 7, (3, 1)) * (not upright)
    normals = np.stack((np.cos(angles), np.sin(angles)), axis=-1)
    centres = np.einsum("nsi,ni->ns", normals, random.uniform(-9, 9, (3, 2)))
    offsets = centres + random.uniform(0.2, 9, (3, 16))
    cells = np.mgrid[-25:25, -25:25].reshape(2, -1)
    inside = (normals @ cells <= offsets[..., None]).all(axis=1).any(axis=0)
    assert listed(Region.of_polygons(normals, offsets)) == sorted(
        map(tuple, cells.T[inside].tolist())
    )
