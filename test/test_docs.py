import doctest
import re
import runpy

import numpy as np
import pytest

from test.conftest import ROOT
from test.robot import Robot, make_stage, person, step
from vot_tracking.filters import Bank, ConstantVelocity
from vot_tracking.filters.settings import FilterSettings
from vot_tracking.geometry.transforms import Transform
from vot_tracking.io.calibration import read_pose_file
from vot_tracking.io.params_file import read_params_file
from vot_tracking.messages.topics import TOPICS
from vot_tracking.node_parameters import NODES
from vot_tracking.stage import Reading, metric_tracker
from vot_tracking.tracking import costs, tracker
from vot_tracking.world.model.sizes import KNOWN_SIZES
from vot_tracking.world.sensors.registry import SENSORS

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), flags=re.DOTALL | re.MULTILINE)


def test_the_parameter_reference_and_default_file_match_the_declarations():
    generated = runpy.run_path(str(ROOT / "scripts" / "generate_reference.py"))["GENERATED"]
    for target, generate in generated.items():
        current = (ROOT / target).read_text(encoding="utf-8")
        assert current == generate(), "run scripts/generate_reference.py"


def test_the_default_file_reads_back_as_the_defaults():
    defaults = {
        name: item.default for node in NODES.values() for name, item in node.declarations().items()
    }
    assert read_params_file(ROOT / "config" / "tracking.yaml") == defaults


@pytest.mark.parametrize("page", ["README.md", "filters.md", "reference.md"])
def test_the_python_examples_run_and_print(page, capsys):
    for code in blocks(page, "python"):
        exec(code, {})
    assert capsys.readouterr().out


def test_the_example_filter_and_detector_work():
    assert {page for page in PAGES if blocks(page, "python")} == {
        "README.md",
        "architecture.md",
        "filters.md",
        "reference.md",
    }
    names = {"__name__": __name__}
    for code in blocks("architecture.md", "python"):
        exec(code, names)
    bank = Bank(names["FadingFilter"](ConstantVelocity(), FilterSettings()))
    bank.add([0.0])
    bank.predict(1.0)
    bank.update([3.0])
    assert bank.state[0] == pytest.approx([3, 3], abs=0.01)
    image = np.pad(np.full((2, 3), 255, np.uint8), 4)
    found = names["BeaconDetector"](names["BeaconParameters"]()).detect(image, 0.0)
    assert found.boxes.tolist() == [[4, 4, 7, 6]]


def test_the_example_sensor_sharpens_a_track(monkeypatch):
    names = {"__name__": __name__}
    exec(blocks("architecture.md", "python")[0], names)
    monkeypatch.setitem(SENSORS, names["Bearings"], names["BearingSensor"])
    stage, robot = make_stage(Robot()), Robot()
    stage.transforms.add(Transform("odom", "array", (4, -3, 1), (0, 0, 0, 1)))
    for time in np.arange(0, 2, 0.1):
        before = step(stage, robot, robot.detect([person(4, 0)]), time).world
    stage.transforms.add(robot.odometry(2.0))
    heard = names["Bearings"](np.array([np.pi / 2, -1.0]))
    results = [*stage.put(Reading("microphones", 1.95, heard, "array")), *stage.flush()]
    assert results[-1].world.covariances[0, 0, 0] < before.covariances[0, 0, 0] / 2


def test_the_example_term_keeps_a_box_of_another_shape_from_a_track(monkeypatch):
    def last_ids():
        fresh = tracker.Tracker()
        for frame in range(12):
            half = 20 if frame < 10 else 42
            tracks = fresh.update([[100 - half, 0, 100 + half, 100]], stamp=frame / 10)
        return tracks.ids[~tracks.coasting].tolist()

    names = {}
    exec(blocks("architecture.md", "python")[1], names)
    assert last_ids() == [1]
    monkeypatch.setitem(costs.WEIGHTS, names["aspect_change"], 100.0)
    assert last_ids() == [2]


@pytest.mark.parametrize(("module", "examples"), [(tracker, 3), (metric_tracker, 4)])
def test_the_docstring_example_runs(module, examples):
    assert doctest.testmod(module)[:] == (0, examples)


def test_the_yaml_examples_load(tmp_path):
    (tmp_path / "params").write_text(blocks("robot.md", "yaml")[0])
    (tmp_path / "pose").write_text(blocks("reference.md", "yaml")[0])
    assert read_params_file(tmp_path / "params")["detector"] == "onnx"
    assert read_pose_file(tmp_path / "pose").pose().rotation[:, 2] == pytest.approx([1, 0, 0])


def test_every_topic_and_size_is_documented():
    assert all(f"`{topic}`" in text("reference.md") for topic in TOPICS)
    for name, (*sides, _) in KNOWN_SIZES.items():
        size = " × ".join(f"{side:g}" for side in sides)
        assert re.search(rf"\b{name}\b[^|]*\| {size} \|", text("ranging.md"))


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", text(page)):
        name, _, anchor = link.partition("#")
        target = PAGES[page].parent / name if name else PAGES[page]
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
            ], link
