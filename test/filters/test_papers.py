import pytest

from benchmarks.papers import als, balls, coloured
from benchmarks.papers.two_state import rms_length

# From a separate implementation. The columns are those of the table in docs/papers.md.
COMPUTED_RMSE = {
    0.0: (4.00, 1.88, 1.88, 2.90, 2.27, 1.96, 1.96),
    0.3: (4.19, 2.41, 2.37, 3.67, 2.82, 2.53, 2.47),
    0.6: (5.01, 3.70, 3.43, 5.28, 3.98, 3.92, 3.59),
    0.9: (9.15, 9.14, 8.04, 12.34, 8.69, 9.53, 8.31),
    0.95: (12.84, 13.20, 12.01, 18.13, 12.60, 13.53, 12.27),
}


@pytest.mark.parametrize("psi", COMPUTED_RMSE)
def test_rmse_under_coloured_noise_is_the_computed_one(psi):
    rmse = coloured.rmse(psi, steps=500, runs=600, dropped=200)
    assert tuple(rmse.values()) == pytest.approx(COMPUTED_RMSE[psi], rel=0.03)


def test_28_percent_of_unconstrained_fits_hold_a_negative_variance_and_no_constrained_one():
    z = als.simulate(150, runs=5000)
    share = als.negative_share(als.unconstrained_fits(z, full=False))
    # Two standard errors of a share that was itself counted in 500 runs.
    assert share == pytest.approx(0.28, abs=0.04)
    assert als.negative_share(als.constrained_fits(z[:50])) == 0


def test_the_minimum_norm_fit_has_the_papers_spurious_off_diagonal():
    fits = als.unconstrained_fits(als.simulate(1500), full=True)
    assert fits.mean(axis=0) == pytest.approx((0.483, 0.900, 0.217, 0.800), rel=0.03)


@pytest.mark.parametrize("motion", balls.PAPER_ALS)
def test_akf_als_reaches_the_papers_rmse_on_a_filmed_ball_and_beats_the_fixed_filter(motion):
    rmse = {label: rms_length(error) for label, error in balls.errors(motion).items()}
    assert rmse["akf_als"] <= balls.PAPER_ALS[motion]
    assert rmse["akf_als"] < rmse["fixed"]
