import cv2
import numpy as np
import pytest

from vot_tracking import ParameterError
from vot_tracking.detection.background import BackgroundDetector, BackgroundParameters


def scene(*blocks, level=120, size=(240, 320), noise=2.0, seed=0):
    """A textured ground with blocks (x1, y1, x2, y2, colour) on it."""
    rows, columns = np.indices(size)
    texture = 12 * np.sin(columns * 40 / size[1]) * np.sin(rows * 30 / size[0])
    image = level + np.repeat(texture[..., None], 3, axis=2)
    for x1, y1, x2, y2, colour in blocks:
        image[y1:y2, max(x1, 0) : max(x2, 0)] = colour
    image += np.random.default_rng(seed).normal(0, noise, image.shape)
    return image.clip(0, 255).astype(np.uint8)


RED = (30, 30, 210)


@pytest.mark.parametrize("model", ["learning", "first_frame"])
@pytest.mark.parametrize("mode", ["fixed", "otsu", "adaptive"])
def test_each_blob_gets_its_box_and_an_empty_scene_none(model, mode):
    detector = BackgroundDetector(BackgroundParameters(model=model, threshold_mode=mode))
    assert not any(len(detector.detect(scene(seed=k), k / 10)) for k in range(5))
    found = detector.detect(scene((40, 60, 70, 140, RED), (200, 100, 240, 200, RED)), 0.5)
    assert np.sort(found.boxes, axis=0) == pytest.approx(
        np.array([[40, 60, 70, 140], [200, 100, 240, 200]]), abs=1
    )


def test_the_first_frame_model_keeps_its_ghost_and_the_learning_one_does_not():
    for model, ghosts in (("first_frame", 1), ("learning", 0)):
        detector = BackgroundDetector(BackgroundParameters(model=model))
        detector.detect(scene((40, 60, 70, 140, RED)), 0.0)
        for k in range(1, 100):
            found = detector.detect(scene(seed=k), k / 5)
        assert len(found) == ghosts


@pytest.mark.parametrize(("alpha", "process_noise", "blobs"), [(10, 0, 1), (10, 3, 0), (-10, 3, 1)])
def test_the_adaptive_threshold_follows_the_process_noise(alpha, process_noise, blobs):
    parameters = BackgroundParameters(threshold_mode="adaptive", threshold=30, alpha=alpha)
    detector = BackgroundDetector(parameters)
    detector.process_noise = process_noise
    image = np.full((240, 320), 100, np.uint8)
    detector.detect(image.copy(), 0.0)
    image[60:140, 40:70] += 45
    assert len(detector.detect(image, 0.1)) == blobs


def run(images, rate=10, **parameters):
    detector = BackgroundDetector(BackgroundParameters(**parameters))
    return [detector.detect(image, k / rate) for k, image in enumerate(images)], detector


def figure(x, colour=RED):
    return (x, 60, x + 30, 150, colour)


def test_someone_in_the_first_frame_leaves_no_ghost():
    found, _ = run(scene(figure(20 + 8 * k), seed=k) for k in range(20))
    for k in range(7, 20):
        assert found[k].boxes == pytest.approx(np.array([figure(20 + 8 * k)[:4]]), abs=1)


@pytest.mark.parametrize(("absorb_time", "remains"), [(120, 1), (10, 0)])
def test_someone_who_stands_for_30_seconds_stays_and_leaves_nothing_behind(absorb_time, remains):
    images = (scene(*[figure(100)] * (0 < k <= 150), seed=k) for k in range(155))
    found, _ = run(images, rate=5, absorb_time=absorb_time)
    assert (len(found[40]), len(found[150]), len(found[151])) == (1, remains, 0)


@pytest.mark.parametrize(
    "curve", [lambda v: 1.6 * v, lambda v: 0.5 * v, lambda v: 255 * (v / 255) ** 0.6]
)
def test_a_step_in_exposure_changes_no_box(curve):
    ramp = np.linspace(0.4, 1.5, 320)[:, None]
    images = [scene(*[figure(100 + 4 * k)] * (k > 0), seed=k) * ramp for k in range(10)]
    found, detector = run(
        (curve(v) if k > 4 else v).clip(0, 255).astype(np.uint8) for k, v in enumerate(images)
    )
    assert not detector.warning
    for k in range(1, 10):
        assert found[k].boxes == pytest.approx(np.array([figure(100 + 4 * k)[:4]]), abs=1)


def test_a_shadow_is_left_out_but_grey_clothes_are_not():
    shaded = scene(figure(100), seed=1).astype(float)
    shaded[130:155, 130:220] *= 0.6
    images = [scene(), shaded.astype(np.uint8)]
    assert run(images)[0][1].boxes == pytest.approx(np.array([figure(100)[:4]]), abs=1)
    assert run(images, remove_shadows=False)[0][1].boxes[0, 2] == 220
    assert len(run([scene(), scene(figure(100, (70, 70, 70)), seed=1)])[0][1]) == 1


@pytest.mark.parametrize("noise", [10, 20])
def test_heavy_sensor_noise_gives_no_false_boxes(noise):
    found, _ = run(scene(*[figure(100)] * (k > 9), noise=noise, seed=k) for k in range(20))
    assert [len(frame) for frame in found] == [0] * 10 + [1] * 10


def test_a_change_of_resolution_starts_a_new_background():
    large = {"size": (720, 960)}
    found, detector = run(
        [scene(), scene(figure(9)), scene(**large), scene((400, 200, 480, 440, RED), **large)]
    )
    assert len(found[2]) == 0
    assert found[3].boxes == pytest.approx(np.array([[400, 200, 480, 440]]), abs=1)
    assert detector.mask().shape == (720, 960)


def test_someone_behind_a_pole_stays_one_box():
    def image(k):
        picture = scene(*[figure(90 + 4 * k)] * (k > 0), seed=k)
        picture[:, 150:159] = 220
        return picture

    assert [len(frame) for frame in run(map(image, range(25)))[0][1:]] == [1] * 24


def test_two_people_who_cross_stay_two_boxes():
    def people(k):
        return [figure(40 + 5 * k), (240 - 5 * k, 80, 272 - 5 * k, 175, (200, 60, 20))]

    found, _ = run(scene(*people(k) * (k > 0), seed=k) for k in range(36))
    for k in range(1, 36):
        truth = np.array([person[:4] for person in people(k)])
        assert found[k].boxes[found[k].boxes[:, 1].argsort()] == pytest.approx(truth, abs=6)


def test_two_people_who_appear_arm_in_arm_are_two_boxes():
    arm = (130, 90, 140, 100, RED)
    assert len(run([scene(), scene(figure(100), arm, figure(140))])[0][1]) == 2


@pytest.mark.parametrize("speed", [0.5, 3, 20])
def test_a_moving_camera_is_reported_instead_of_flooding_the_tracker(speed):
    blocks = np.random.default_rng(0).integers(30, 220, (12, 60, 3), dtype=np.uint8)
    wall = blocks.repeat(20, axis=0).repeat(20, axis=1)
    detector, warned = BackgroundDetector(BackgroundParameters()), 0
    for k in range(45):
        left = round(speed * min(k, 30))
        assert len(detector.detect(wall[:, left : left + 320].copy(), k / 10)) == 0
        warned += "camera is moving" in detector.warning
    assert warned > 20
    assert not detector.warning


def test_shake_and_drift_are_followed():
    blocks = np.random.default_rng(0).integers(30, 220, (14, 18, 3), dtype=np.uint8)
    wall = cv2.blur(blocks.repeat(20, axis=0).repeat(20, axis=1), (3, 3))
    detector, random = BackgroundDetector(BackgroundParameters()), np.random.default_rng(0)
    for k in range(90):
        left, top = 10 + k // 15 + random.integers(-1, 2, 2)
        image = wall[top : top + 240, left : left + 320].copy()
        image[60:150, 3 * k : 3 * k + 30 * (k > 5)] = (0, 0, 255)
        found = detector.detect(image, k / 10)
        assert not detector.warning
    assert found.boxes == pytest.approx(np.array([[267, 60, 297, 150]]), abs=3)


def test_a_soft_patch_of_light_is_no_object():
    rows, columns = np.indices((240, 320))
    glow = 55 * np.exp(-(np.square(columns - 240) + np.square(rows - 120)) / 2000)[..., None]
    found, _ = run([scene(), (scene(figure(40)) + glow).clip(0, 255).astype(np.uint8)])
    assert found[1].boxes[:, 0].tolist() == [40]


def test_a_mask_excludes_its_black_regions(tmp_path):
    cv2.imwrite(str(tmp_path / "mask.png"), np.array([[0, 255]], np.uint8))
    found, _ = run([scene(), scene(figure(40), figure(240))], mask=str(tmp_path / "mask.png"))
    assert found[1].boxes[:, 0].tolist() == [240]
    with pytest.raises(ParameterError, match="is not a readable image"):
        run([], mask=str(tmp_path / "none.png"))
