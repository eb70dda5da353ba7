import numpy as np
import pytest

from vot_tracking import InputError
from vot_tracking.geometry.camera import Calibration, Camera

K = (500.0, 0, 330, 0, 510, 235, 0, 0, 1)
MODELS = {
    "plumb_bob": (-0.25, 0.08, 0.002, -0.001, -0.01),
    "rational_polynomial": (0.4, -0.1, 0.001, 0.002, 0.02, 0.7, -0.05, 0.03),
    "equidistant": (-0.02, 0.01, -0.004, 0.001),
}
DIRECTIONS = np.column_stack((np.random.default_rng(0).uniform(-0.45, 0.45, (50, 2)), np.ones(50)))


def distorted(model, x, y):
    """The models as ROS documents them."""
    D, r2 = MODELS[model], x * x + y * y
    if model == "equidistant":
        theta = np.arctan(np.sqrt(r2))
        scale = theta * np.polyval((*D[::-1], 1), theta**2) / np.sqrt(r2)
        return x * scale, y * scale
    k1, k2, p1, p2, k3, k4, k5, k6 = (*D, 0, 0, 0)[:8]
    scale = np.polyval((k3, k2, k1, 1), r2) / np.polyval((k6, k5, k4, 1), r2)
    return x * scale + 2 * p1 * x * y + p2 * (r2 + 2 * x * x), y * scale + p1 * (
        r2 + 2 * y * y
    ) + 2 * p2 * x * y


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("binning", "roi"), [((0, 0), (0, 0, 0, 0)), ((2, 4), (40, 8, 600, 464))])
def test_raw_pixels_follow_the_closed_form_with_binning_and_roi(model, binning, roi):
    camera = Camera(Calibration(640, 480, K, MODELS[model], model, binning=binning, roi=roi))
    full = np.column_stack(distorted(model, *DIRECTIONS[:, :2].T)) * (500, 510) + (330, 235)
    pixels = (full - roi[:2]) / np.maximum(binning, 1)
    assert camera.pixels(3 * DIRECTIONS) == pytest.approx(pixels, abs=1e-6)
    assert camera.rays(pixels) == pytest.approx(DIRECTIONS, abs=1e-6)
    assert camera.size.tolist() == ([300, 116] if any(roi) else [640, 480])


@pytest.mark.parametrize("model", MODELS)
def test_far_outside_the_image_pixels_and_rays_still_invert_each_other(model):
    camera = Camera(Calibration(640, 480, K, MODELS[model], model))
    far = np.array([[2.5, 0.3, 1], [-1.8, -0.9, 1]])
    assert camera.rays(camera.pixels(far)) == pytest.approx(far, rel=0.02)


def test_rectified_images_use_the_projection_matrix_and_its_baseline():
    P = (450.0, 0, 320, -45, 0, 450, 240, 0, 0, 0, 1, 0)
    camera = Camera(Calibration(640, 480, K, MODELS["plumb_bob"], P=P), rectified=True)
    points = 4 * DIRECTIONS
    projected = np.column_stack((points, np.ones(50))) @ np.reshape(P, (3, 4)).T
    assert camera.pixels(points - camera.centre) == pytest.approx(
        projected[:, :2] / projected[:, 2:]
    )


@pytest.mark.parametrize(
    ("calibration", "reason"),
    [
        (Calibration(640, 480, (0.0,) * 9), "uncalibrated"),
        (Calibration(640, 480, K, (0.1,), "mystery"), "'mystery' is none of"),
        (Calibration(0, 0, K), "no image size"),
    ],
)
def test_an_unusable_calibration_is_refused(calibration, reason):
    with pytest.raises(InputError, match=reason):
        Camera(calibration)
