"""What users may rely on. Names can be added here, and never changed or taken away."""

import dataclasses
import importlib
import inspect

import pytest

import vot_tracking
from vot_tracking import filters
from vot_tracking.cli.main import main
from vot_tracking.detection.registry import DETECTORS
from vot_tracking.filters.registry import FILTERS
from vot_tracking.filters.settings import FilterSettings
from vot_tracking.messages.columns import table
from vot_tracking.messages.topics import TOPICS
from vot_tracking.node_parameters import NODES
from vot_tracking.stage import Result

SIGNATURES = {
    vot_tracking.Tracker: "**parameters",
    vot_tracking.Tracker.update: "self, boxes, scores=None, *, stamp, classes=None, image=None",
    vot_tracking.MetricTracker: """
        camera_matrix, image_size, distortion=(), distortion_model='plumb_bob', **parameters
    """,
    vot_tracking.MetricTracker.update: """
        self, boxes, scores=None, *, stamp, pose, classes=None, image=None
    """,
    filters.make_filter: "name, model, **settings",
    filters.estimate_noise: "model, z, *, Q=1.0, R=1.0, lags=5, structure='diagonal'",
    filters.LinearModel: "F, H, *, B=None, E=None, step=1.0",
    filters.ConstantVelocity: "axes=1, *, step=None",
    filters.Bank.add: "self, z, *, state=None, scale=1.0",
    filters.Bank.keep: "self, mask",
    filters.Bank.predict: "self, dt=None, *, u=None",
    filters.Bank.update: "self, z, *, scores=1.0, scale=None",
    filters.Bank.shift: "self, offset",
}
MEMBERS = {
    vot_tracking.Tracker: "reset update",
    vot_tracking.Tracks: """
        stamp ids boxes centres velocities covariances scores classes coasting detection_indices
    """,
    vot_tracking.MetricTracks: """
        stamp ids classes scores positions velocities covariances sizes headings unseen
    """,
    filters.Bank: "add keep predict update shift state covariance noise horizon estimates",
    filters.NoiseEstimate: "Q R rank unknowns identifiable report",
    FilterSettings: """
        Q R P0 psi correlation_time horizon horizon_time structure memory score_threshold
        typical_q typical_r
    """,
}
PARAMETERS = {
    "detector_node": """
        autostart max_queue_delay image_transport detector background.model
        background.threshold_mode background.threshold background.alpha background.min_area
        background.remove_shadows background.absorb_time background.mask mean_shift.variant
        mean_shift.target mean_shift.adapt_scale mean_shift.reacquire mean_shift.use_parts
        mean_shift.adaptation_time onnx.model onnx.classes onnx.class_names onnx.min_score
        onnx.max_overlap onnx.input_size onnx.runtime onnx.threads onnx.family onnx.provider
    """,
    "tracker_node": """
        autostart max_queue_delay filter class_filters process_noise measurement_noise
        correlation_time horizon error_floor min_score birth_score confirmation_time
        max_coast_time max_coast_error fixed_frame ground_frame camera_height pitch_error
        rectified class_sizes transform_timeout target.id target.class_name obstacles.horizon
        obstacles.sigmas obstacles.max_growth obstacles.max_range obstacles.max_hidden_time
        obstacles.resolution obstacles.height obstacles.clearing_time obstacles.robot_radius
        image_transport memory_time strict_classes use_image reid_model camera_frame cameras
        use_scan sensor_timeout detections.class_names detections.size detections.fit
        target.when_lost
    """,
    "overlay_node": """
        autostart max_queue_delay image_transport trail_time view_from_above
    """,
}
RECIPE_IMPORTS = {
    "boxes": "Detections from_top_left",
    "detection.detector": "Detector",
    "filters.filter": "Filter",
    "filters.stacked": "applied corrected",
    "parameters": "Parameters parameter",
}
FLAGS = {
    "track": """
        --output --camera --camera-pose --topic --filter --detector --target --fps --params
        --detections
    """,
    "demo": "--output --no-ros --filter --detector --target --fps --params",
    "evaluate": """
        --results --labels --report --topic --filter --detector --target --fps --params
        --detections
    """,
    "model": "--help",
    "replay": "--topic --fps --rate --loop --wait",
}


def words(text):
    return set(text.split())


def test_the_exported_names():
    assert set(vot_tracking.__all__) >= words(
        "Tracker Tracks MetricTracker MetricTracks VotError InputError ParameterError"
    )
    assert set(filters.__all__) >= words(
        "make_filter Bank LinearModel ConstantVelocity estimate_noise NoiseEstimate"
    )
    assert all(
        hasattr(module, name) for module in (vot_tracking, filters) for name in module.__all__
    )


def accepts_old_calls(function, released):
    """Whether each released argument keeps its place and default, and new ones are optional."""
    old = inspect.signature(eval(f"lambda {released.strip()}: None")).parameters
    new = {
        name: item.replace(annotation=item.empty)
        for name, item in inspect.signature(function).parameters.items()
    }
    positional = [name for name, item in old.items() if item.kind is item.POSITIONAL_OR_KEYWORD]
    added = [item for name, item in new.items() if name not in old]
    return (
        all(new.get(name) == item for name, item in old.items())
        and list(new)[: len(positional)] == positional
        and all(item.default is not item.empty for item in added)
    )


@pytest.mark.parametrize("function", SIGNATURES)
def test_the_signatures(function):
    assert accepts_old_calls(function, SIGNATURES[function])


@pytest.mark.parametrize(
    ("function", "accepted"),
    [
        (lambda a, b=1, *, c, d=None: None, True),
        (lambda a, *, c: None, False),
        (lambda a, b=2, *, c: None, False),
        (lambda a, d=0, b=1, *, c: None, False),
        (lambda a, b=1, *, c, d: None, False),
    ],
)
def test_an_argument_may_be_added_but_not_removed_moved_or_changed(function, accepted):
    assert accepts_old_calls(function, "a, b=1, *, c") == accepted


@pytest.mark.parametrize("module", RECIPE_IMPORTS)
def test_the_imports_of_the_released_recipes(module):
    imported = importlib.import_module(f"vot_tracking.{module}")
    assert words(RECIPE_IMPORTS[module]) <= set(dir(imported))


@pytest.mark.parametrize("kind", MEMBERS)
def test_the_members(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    names = {name for name in dir(kind) if not name.startswith("_")} | {f.name for f in fields}
    assert names >= words(MEMBERS[kind])


def test_the_filters_detectors_topics_and_parameters():
    assert set(FILTERS) >= words("auto kf akf_als cmn_kf ufir cmn_ufir akf_f akf_qr akf_fqr")
    assert set(DETECTORS) >= words("background mean_shift onnx")
    assert set(TOPICS) >= words(
        "tracks states process_noise tracks_3d odometry obstacles obstacles_clearing target markers"
    ) | {"overhead"}
    for node, names in PARAMETERS.items():
        assert set(NODES[node].declarations()) >= words(names)


def test_the_csv_columns():
    result = Result(vot_tracking.Tracks(stamp=0.0))
    expected = words("id score coasting cx cy w h vcx vcy x y z vx vy")
    for state in (("cx", "cy", "vcx", "vcy"), ("x", "y", "vx", "vy")):
        expected |= {f"cov_{a}_{b}" for k, a in enumerate(state) for b in state[k:]}
    assert set(table(result, metric=True)[1]) >= expected


@pytest.mark.parametrize("command", FLAGS)
def test_the_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert words(FLAGS[command]) <= words(capsys.readouterr().out)
