import numpy as np
import pytest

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
