import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.mean_shift import EXTENSIONS_OFF, load, mean_shift, run
from vot_tracking import ParameterError
from vot_tracking.boxes import from_top_left, iou
from vot_tracking.detection.mean_shift import MeanShiftDetector, MeanShiftParameters
from vot_tracking.detection.mean_shift.appearance import Appearance
from vot_tracking.detection.mean_shift.parameters import VARIANTS

STEP = 0.05
FIRST = (40, 90, 30, 48)


def texture(seed, cells, size, low, high):
    colours = np.random.default_rng(seed).integers(low, high, (*cells, 3), dtype=np.uint8)
    return cv2.resize(colours, size, interpolation=cv2.INTER_NEAREST)


GROUND = cv2.blur(texture(0, (12, 16), (320, 240), (0, 40, 0), (90, 110, 60)), (15, 15))


def scene(box):
    image = GROUND.copy()
    if box is not None:
        left, top, w, h = box
        image[top : top + h, left : left + w] = texture(1, (4, 3), (w, h), (0, 90, 150), 256)
    return image


def overlap(found, box):
    return iou(found.boxes[0], from_top_left(np.array(box, float))) if len(found) else 0.0


def follow(boxes, draw=scene, **values):
    detector = mean_shift(boxes[0], **values)
    found = [detector.detect(draw(box), index * STEP) for index, box in enumerate(boxes)]
    return found, [overlap(*pair) for pair in zip(found, boxes, strict=True) if pair[1]]


def walk(count, speed=3):
    return [(40 + speed * index, 90, 30, 48) for index in range(count)]


@pytest.mark.parametrize("extensions", [{}, EXTENSIONS_OFF], ids=["extended", "paper"])
@pytest.mark.parametrize("variant", VARIANTS)
def test_every_variant_reports_the_given_box_and_then_follows_it(variant, extensions):
    found, overlaps = follow(walk(30), variant=variant, **extensions)
    assert overlaps[0] == pytest.approx(1)
    assert found[0].scores == pytest.approx([1])
    assert min(overlaps) > 0.6


def pixel_by_pixel(image, box):
    """Comaniciu's sums over every pixel in the ellipse: positions, bins and histogram."""
    y, x = np.indices(image.shape[:2]) + 0.5
    k = 1 - ((x - box[0]) / (box[2] / 2)) ** 2 - ((y - box[1]) / (box[3] / 2)) ** 2
    bins = (image[k > 0] // 16).astype(int) @ [256, 16, 1]
    histogram = np.bincount(bins, k[k > 0], 4096)
    return np.column_stack((x[k > 0], y[k > 0])), bins, histogram / histogram.sum()


@pytest.mark.parametrize("weighted", [False, True])
def test_coefficient_and_shift_match_the_sums_over_every_pixel(weighted):
    # Flat colours, and a box as large as its view, so that resampling blends nothing.
    image = np.full((120, 120, 3), 30, np.uint8)
    image[40:62, 40:80], image[62:80, 40:80] = (200, 40, 40), (40, 40, 200)
    image[20:40, 20:100], image[85:95, 30:70] = (200, 40, 40), (40, 200, 40)
    box, moved = np.array([60.0, 60, 40, 40]), np.array([67.0, 54, 40, 40])
    q = corrected = pixel_by_pixel(image, box)[2]
    if weighted:
        corrected = q.copy()
        corrected[12 * 256 + 2 * 16 + 2] *= (10 * 40) / (20 * 80)  # rarest around / this colour
    positions, bins, p = pixel_by_pixel(image, moved)
    centre = np.average(positions, axis=0, weights=np.sqrt(corrected[bins] / p[bins]))

    appearance = Appearance(image, box, parts=False, weighted=weighted)
    match = appearance.match(appearance.view(image, box, 2 * box[2:]), moved)
    assert match.score == pytest.approx(np.sqrt(p * q).sum(), abs=0.01)
    assert match.shift == pytest.approx(centre - moved[:2], abs=0.2)


@pytest.mark.parametrize("variant", VARIANTS)
def test_only_a_prediction_carries_the_search_across_a_gap(variant):
    boxes = walk(45, speed=5)
    boxes[20:32] = [None] * 12
    found, overlaps = follow(boxes, variant=variant, **EXTENSIONS_OFF)
    assert not any(len(item) for item in found[20:32])
    assert (overlaps[-1] > 0.6) == (VARIANTS[variant] is not None)


@pytest.mark.parametrize("reacquire", [True, False])
def test_reacquire_finds_a_target_that_returns_elsewhere(reacquire):
    boxes = [FIRST] * 5 + [None] * 60 + [(260, 170, 30, 48)] * 3
    found, overlaps = follow(boxes, reacquire=reacquire)
    assert not any(len(item) for item in found[5:65])
    assert (overlaps[-1] > 0.7) == reacquire


@pytest.mark.parametrize("order", [1, -1], ids=["growing", "shrinking"])
def test_adapt_scale_follows_the_size(order):
    boxes = [(150 - half, 120 - half, 2 * half, 2 * half) for half in range(20, 41)][::order]
    boxes = [box for box in boxes for _ in range(3)]
    assert follow(boxes)[1][-1] > 0.75
    assert follow(boxes, adapt_scale=False)[1][-1] < 0.3


def grey(box):
    return cv2.cvtColor(scene(box), cv2.COLOR_BGR2GRAY)


def test_grey_images_work():
    assert min(follow(walk(30), draw=grey)[1]) > 0.6


def test_the_target_survives_a_change_of_resolution_and_of_colour():
    detector = mean_shift(FIRST)
    for index, box in enumerate(walk(30)):
        zoom, draw = (1, 2, 0.5)[index // 10], grey if index >= 25 else scene
        image = cv2.resize(draw(box), None, fx=zoom, fy=zoom)
        assert overlap(detector.detect(image, index * STEP), np.multiply(box, zoom)) > 0.6


@pytest.mark.parametrize(("target", "reason"), [("", "No target"), ("400,10,20,20", "outside")])
def test_a_missing_target_gives_a_warning_and_no_box(target, reason):
    detector = MeanShiftDetector(MeanShiftParameters(target=target))
    for stamp in (0, 1):
        assert not len(detector.detect(GROUND, stamp))
        assert reason in detector.warning


@pytest.mark.parametrize("target", ["1,2,3", "1,2,3,4,5", "a,b,c,d", "1,2,0,4", "nan,2,3,4"])
def test_a_malformed_target_is_refused(target):
    with pytest.raises(ParameterError, match="LEFT,TOP,W,H"):
        MeanShiftParameters(target=target)


@given(
    target=st.tuples(*[st.integers(-20, 330)] * 2, *[st.integers(1, 400)] * 2),
    variant=st.sampled_from(list(VARIANTS)),
    use_parts=st.booleans(),
    steps=st.lists(
        st.tuples(st.floats(1e-6, 1e4), st.integers(1, 400), st.integers(1, 400)), max_size=4
    ),
)
def test_any_target_and_stream_give_at_most_one_sound_box(target, variant, use_parts, steps):
    detector, stamp = mean_shift(target, variant=variant, use_parts=use_parts), 0.0
    for dt, *size in [(0, 320, 240), *steps]:
        stamp += dt
        found = detector.detect(cv2.resize(scene(FIRST), tuple(size)), stamp)
        assert len(found) <= 1
        assert np.isfinite(found.boxes).all()
        assert (found.boxes[:, 2:] > found.boxes[:, :2]).all()
        assert ((found.scores >= 0.3) & (found.scores <= 1)).all()


def test_the_jogger_is_hidden_by_the_pole_and_kept_past_it(data):
    result = run(mean_shift, load(data / "otb" / "Jogging"))
    assert not all(len(found) for found in result.found[60:85])
    assert result.overlaps[90:].min() > 0.3
    assert result.overlaps.mean() > 0.55


def test_the_second_jogger_is_kept_past_a_pole_of_her_own_colour(data):
    result = run(mean_shift, load(data / "otb" / "Jogging", "groundtruth_rect.2.txt"))
    assert result.overlaps[90:].min() > 0.3
