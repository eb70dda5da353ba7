"""Tiny models whose one detection has the score of a pixel, which shows how they were fed."""

import numpy as np
import pytest

from vot_tracking import InputError, ParameterError
from vot_tracking.detection.onnx.decoding import decode, output_family
from vot_tracking.detection.onnx.detector import OnnxDetector
from vot_tracking.detection.onnx.network import providers
from vot_tracking.detection.onnx.parameters import OnnxParameters

onnx = pytest.importorskip("onnx", reason="the onnx package builds the test models")

WIDTH, HEIGHT, CELLS = 96, 64, 96 + 24 + 6


@pytest.fixture(params=["opencv", "onnxruntime"])
def runtime(request):
    if request.param == "onnxruntime":
        pytest.importorskip("onnxruntime")
    return request.param


def save_model(path, constant, probes=(), names=None):
    """The output is `constant`, plus factor · input[pixel] at each (entry, pixel, factor)."""
    weights = np.zeros((3, HEIGHT, WIDTH, *constant.shape), np.float32)
    for entry, pixel, factor in probes:
        weights[(*pixel, *entry)] = factor
    tensors = {
        "flat": np.array([1, 3 * HEIGHT * WIDTH]),
        "weights": weights.reshape(3 * HEIGHT * WIDTH, -1).T,
        "constant": constant.astype(np.float32).reshape(1, -1),
        "shape": np.array([1, *constant.shape]),
    }
    node, value = onnx.helper.make_node, onnx.helper.make_tensor_value_info
    graph = onnx.helper.make_graph(
        [
            node("Reshape", ["images", "flat"], ["row"]),
            # OpenCV 4.5 reads the weights only when they are transposed.
            node("Gemm", ["row", "weights", "constant"], ["sum"], transB=1),
            node("Reshape", ["sum", "shape"], ["output"]),
        ],
        "tiny",
        [value("images", onnx.TensorProto.FLOAT, [1, 3, HEIGHT, WIDTH])],
        [value("output", onnx.TensorProto.FLOAT, [1, *constant.shape])],
        [onnx.numpy_helper.from_array(array, name) for name, array in tensors.items()],
    )
    model = onnx.helper.make_model(
        graph, opset_imports=[onnx.helper.make_opsetid("", 11)], ir_version=7
    )
    if names:
        onnx.helper.set_model_props(model, {"names": names})
    onnx.save(model, path)
    return str(path)


IMAGE = np.full((64, 192, 3), (200, 100, 50), np.uint8)
"""Scaled by a half, it fills 32 of the input's 64 rows."""


@pytest.mark.parametrize("decoded", [False, True])
def test_yolox_is_fed_bgr_at_the_top_left_and_decoded(tmp_path, runtime, decoded):
    output = np.zeros((CELLS, 7))
    output[:, :2] = (48, 32) if decoded else 0.5
    # Cell 96 + 8 is column 2, row 1 of the stride-16 grid.
    output[104] = (40, 20, 16, 8, 0, 0, 1) if decoded else (0.5, 0.25, 0, np.log(0.5), 0, 0, 1)
    output[0] = (4, 4, 8, 8, 0, 1, 0) if decoded else (0.5, 0.5, 0, 0, 0, 1, 0)
    probes = [((104, 4), (0, 5, 5), 1 / 250), ((0, 4), (0, 40, 5), 1 / 570)]
    model = save_model(tmp_path / "x.onnx", output, probes)
    found = OnnxDetector(
        OnnxParameters(model=model, runtime=runtime, class_names="cat, dog")
    ).detect(IMAGE, 0)
    assert found.boxes == pytest.approx(np.array([[64, 32, 96, 48], [0, 0, 16, 16]]), abs=1e-3)
    assert found.scores == pytest.approx([200 / 250, 114 / 570])
    assert found.classes.tolist() == ["dog", "cat"]


def test_yolov8_is_fed_rgb_in_the_middle_and_thinned_within_each_class(tmp_path, runtime):
    output = np.zeros((6, CELLS))
    output[:, :4] = np.transpose(
        [
            (40, 32, 20, 10, 0, 0),
            (41, 32, 20, 10, 0.5, 0),
            (41, 32, 20, 10, 0, 0.15),
            (9, 32, 5, 5, 0.05, 0),
        ]
    )
    model = save_model(
        tmp_path / "v8.onnx", output, [((4, 0), (2, 20, 5), 1.0)], "{0: 'cone', 1: 'crate'}"
    )
    found = OnnxDetector(OnnxParameters(model=model, runtime=runtime)).detect(IMAGE, 0)
    assert found.boxes[0] == pytest.approx([60, 22, 100, 42])
    assert found.scores == pytest.approx([200 / 255, 0.15])
    assert found.classes.tolist() == ["cone", "crate"]

    only = OnnxDetector(OnnxParameters(model=model, runtime=runtime, classes=["crate"]))
    assert only.detect(IMAGE[..., 0], 0).classes.tolist() == ["crate"]
    with pytest.raises(ParameterError, match="has no 'person', only cone, crate"):
        OnnxDetector(OnnxParameters(model=model, runtime=runtime, classes="person"))


def test_a_missing_file_or_an_unknown_output_is_named_at_start(tmp_path, runtime):
    (tmp_path / "text.onnx").write_text("version 1 of a pointer to a large file")
    cases = {
        "yolo99": "is none of yolox_nano, yolox_tiny",
        str(tmp_path / "none.onnx"): "none.onnx: it cannot be read",
        str(tmp_path / "text.onnx"): "not an ONNX file",
        save_model(tmp_path / "odd.onnx", np.zeros((30, 9))): r"unknown shape \(1, 30, 9\)",
    }
    for model, reason in cases.items():
        with pytest.raises(ParameterError, match=reason):
            OnnxDetector(OnnxParameters(model=model, runtime=runtime))


RED_IN_THE_MIDDLE = (0, 20, 5)
"""50 / 255 of `IMAGE`, if that is fed as RGB from 0 to 1 with the padding all round."""


def layout(name):
    """An output with one box of class 1, and the entry that is to hold its score."""
    if name in ("yolov5", "yolov6"):
        output = np.zeros((CELLS * (3 if name == "yolov5" else 1), 7))
        output[:, 4] = name == "yolov6"
        output[9] = (40, 32, 20, 10, 1, 0, 0)
        return output, (9, 6)
    output = np.zeros((CELLS if name == "deepstream" else 300, 6))
    output[9] = (30, 27, 50, 37, 0, 1)
    return output, (9, 4)


@pytest.mark.parametrize("name", ["yolov5", "yolov6", "end_to_end", "deepstream"])
def test_the_other_families_are_told_apart_fed_and_read(tmp_path, runtime, name):
    output, entry = layout(name)
    model = save_model(tmp_path / "m.onnx", output, [(entry, RED_IN_THE_MIDDLE, 1.0)])
    detector = OnnxDetector(OnnxParameters(model=model, runtime=runtime, class_names="cat, dog"))
    found = detector.detect(IMAGE, 0)
    assert detector.figures()["model family"] == name.replace("deepstream", "end_to_end")
    assert found.boxes == pytest.approx(np.array([[60, 22, 100, 42]]))
    assert (found.scores, found.classes.tolist()) == (pytest.approx([50 / 255]), ["dog"])


def test_yolov7s_own_end_to_end_rows_are_read():
    rows = np.array([[0, 30, 27, 50, 37, 1, 0.8]])
    assert output_family(rows, (WIDTH, HEIGHT), "auto") == "end_to_end"
    found = decode(rows, "end_to_end", (WIDTH, HEIGHT), wanted=np.ones(2, bool), min_score=0.1)
    assert [part.tolist() for part in found] == [[[30, 27, 50, 37]], [0.8], [1]]


def test_a_parameter_names_the_family(tmp_path):
    model = save_model(tmp_path / "m.onnx", layout("yolov6")[0])
    assert (
        OnnxDetector(OnnxParameters(model=model, family="yolox")).figures()["model family"]
        == "yolox"
    )
    with pytest.raises(ParameterError, match="fits yolox or yolov6, not yolov8"):
        OnnxDetector(OnnxParameters(model=model, family="yolov8"))


def test_a_group_keeps_those_of_its_classes_that_the_model_has(tmp_path):
    output, entry = layout("yolov5")
    model = save_model(tmp_path / "m.onnx", output, [(entry, RED_IN_THE_MIDDLE, 1.0)])
    for names, found in (("cup, dog", 1), ("dog, cup", 0)):
        chosen = OnnxParameters(model=model, class_names=names, classes="people, animals")
        assert len(OnnxDetector(chosen).detect(IMAGE, 0)) == found


@pytest.mark.parametrize("form", ["half", "external"])
def test_half_precision_and_external_weights(tmp_path, form):
    pytest.importorskip("onnxruntime")
    output, entry = layout("yolov5")
    path = save_model(tmp_path / "m.onnx", output, [(entry, RED_IN_THE_MIDDLE, 1.0)])
    model = onnx.load(path)
    if form == "half":
        for value in (*model.graph.input, *model.graph.output):
            value.type.tensor_type.elem_type = onnx.TensorProto.FLOAT16
        for tensor in model.graph.initializer[1:3]:
            half = onnx.numpy_helper.to_array(tensor).astype(np.float16)
            tensor.CopyFrom(onnx.numpy_helper.from_array(half, tensor.name))
    onnx.save(model, path, save_as_external_data=form == "external", location="m.onnx.data")
    found = OnnxDetector(OnnxParameters(model=path)).detect(IMAGE, 0)
    assert found.scores == pytest.approx([50 / 255], abs=1e-3)
    if form == "external":
        with pytest.raises(ParameterError, match="a file of their own need onnxruntime"):
            OnnxDetector(OnnxParameters(model=path, runtime="opencv"))


def test_the_provider_is_chosen_and_tensorrt_caches_its_engines(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    names = [f"{name}ExecutionProvider" for name in ("Tensorrt", "CUDA", "Azure", "CPU")]
    first, options = providers(names, "auto")[0]
    assert (first, options["trt_engine_cache_enable"]) == (names[0], "True")
    assert options["trt_engine_cache_path"].startswith(str(tmp_path))
    assert providers(names, "cuda") == [(names[1], {}), (names[3], {})]
    with pytest.raises(InputError, match="no provider openvino, only tensorrt, cuda, cpu"):
        providers(names, "openvino")
