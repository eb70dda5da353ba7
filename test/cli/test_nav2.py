"""`vot-tracking nav2`."""

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from test.conftest import ROOT
from vot_tracking.cli.main import main
from vot_tracking.io.params_file import read_params_file
from vot_tracking.nav2.document import Document
from vot_tracking.navigation.speed import CREEP

OURS = """\
# My robot.
controller_server:
  ros__parameters:
    failure_tolerance: 0.3  # impatient
    progress_checker_plugins: ["progress"]
local_costmap:
  local_costmap:
    ros__parameters:
      rolling_window: True
      width: 3
      height: 9
      robot_radius: 0.3
      plugins:
        - laser  # never drop this
        - padding
      laser: {plugin: "nav2_costmap_2d::VoxelLayer"}
      padding:
        plugin: "nav2_costmap_2d::InflationLayer"
        inflation_radius: 0.55

# The planner's.
global_costmap:
  global_costmap:
    ros__parameters:
      track_unknown_space: true
      plugins: ["walls",
                "padding"]
      padding.plugin: "nav2_costmap_2d::InflationLayer"
planner_server:
  ros__parameters: {GridBased: {allow_unknown: true}}
collision_monitor:
  ros__parameters:
    observation_sources: ["scan"]"""


def section(nodes, name):
    return nodes[name].get(name, nodes[name])["ros__parameters"]


@pytest.fixture
def join(tmp_path, capsys):
    def run(text, *options):
        (tmp_path / "in.yaml").write_bytes(text.encode())
        status = main(
            ["nav2", str(tmp_path / "in.yaml"), "-o", str(tmp_path / "out.yaml"), *options]
        )
        said = capsys.readouterr()
        assert (tmp_path / "out.yaml").exists() == (status == 0)
        return (
            (None, said.err)
            if status
            else ((tmp_path / "out.yaml").read_bytes().decode(), said.out)
        )

    return run


def test_ours_is_added_and_nothing_of_theirs_is_lost(join, tmp_path):
    text, said = join(OURS)
    changed = [line.split(":")[0].strip() for line in OURS.splitlines() if line not in text]
    assert changed == ["failure_tolerance", "width", '"padding"]', "observation_sources"]
    assert "# impatient" in text
    nodes = yaml.safe_load(text)
    assert section(nodes, "local_costmap")["plugins"] == ["laser", "tracked_obstacles", "padding"]
    assert section(nodes, "global_costmap")["plugins"] == ["walls", "tracked_obstacles", "padding"]
    assert section(nodes, "collision_monitor")["observation_sources"] == ["scan", "tracked"]
    assert read_params_file(tmp_path / "out.yaml") == {"obstacles.robot_radius": 0.33}
    assert "width raised from 3 to 6" in said


def test_what_is_added_is_what_the_shipped_files_say(join):
    nodes = yaml.safe_load(join(OURS)[0])
    for file in "nav2_costmap.yaml", "nav2_collision_monitor.yaml":
        shipped = yaml.safe_load((ROOT / "config" / file).read_text())
        for name in shipped:
            assert section(shipped, name).items() <= section(nodes, name).items()


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("distro", ["humble", "jazzy", "kilted"])
def test_a_second_run_changes_nothing(join, distro, newline):
    first = join(OURS.replace("\n", newline), "--distro", distro)[0]
    second, said = join(first, "--distro", distro)
    assert second == first
    assert first.count(newline) == first.count("\n")
    assert said.startswith("Nothing to change")


def test_a_footprint_wins_over_the_radius(join, tmp_path):
    join(OURS.replace("width: 3", 'footprint: "[[0.4, 0.3], [-0.2, 0.3], [0, -0.3]]"'))
    assert read_params_file(tmp_path / "out.yaml") == {"obstacles.robot_radius": 0.53}


@pytest.mark.parametrize(
    ("text", "options", "topic"),
    [
        (OURS, ["--namespace", "/r1/"], "/r1/obstacles"),
        (OURS, ["--distro", "kilted"], "obstacles"),
        (f"{OURS}\n    scan: {{topic: <robot_namespace>/scan}}", [], "<robot_namespace>/obstacles"),
        ("r2:\n" + "".join(f"  {line}\n" for line in OURS.splitlines()), [], "/r2/obstacles"),
    ],
    ids=["flag", "kilted", "placeholder", "nested"],
)
def test_namespaces(join, text, options, topic):
    joined, said = join(text, *options)
    nodes = yaml.safe_load(joined)
    layer = section(nodes.get("r2", nodes), "local_costmap")["tracked_obstacles"]
    assert layer["tracked"]["topic"] == topic
    ending = f"out.yaml namespace:={topic.split('/')[1]}" if topic[0] == "/" else "out.yaml"
    assert said.endswith(f"{ending}\n")


def test_on_humble_a_monitor_is_added_and_unknown_space_is_left_alone(join):
    text, said = join(
        OURS.partition("collision_monitor")[0].replace('s: ["progress"]', ": progress")
    )
    nodes = yaml.safe_load(text)
    monitor = section(nodes, "collision_monitor")
    assert (monitor["cmd_vel_in_topic"], monitor["observation_sources"]) == (
        "cmd_vel_unchecked",
        ["tracked"],
    )
    assert section(nodes, "global_costmap")["plugins"] == ["walls", "padding"]
    assert "nav2_humble.launch.py" in said


def test_a_global_layer_that_reads_obstacles_is_brought_up_to_date(join):
    current = join(OURS)[0]
    earlier = current.replace("obstacles_global", "obstacles").replace("method: 2", "method: 1")
    assert join(earlier)[0] == current


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("amcl: {ros__parameters: {a: 1}}\n" + OURS.partition("local_c")[0], "no local_costmap"),
        (OURS.replace("robot_radius", "size"), "neither robot_radius nor footprint"),
        (OURS.replace("width: 3", 'footprint: "[[1]]"'), "no list of x, y"),
        (OURS.replace('["scan"]', "scan"), "observation_sources as a list"),
        (OURS.replace("      width", "\twidth"), "line 10"),
        (OURS.replace("progress_checker", "x"), "--distro"),
        (OURS.replace('["scan"]', '&all ["scan"]\n    more: *all'), "anchor"),
        (OURS + "\n/r/local_costmap/local_costmap: {ros__parameters: {a: 1}}", "--namespace"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_a_file_that_cannot_be_understood_is_refused_with_the_cause(join, text, cause, monkeypatch):
    monkeypatch.delenv("ROS_DISTRO", raising=False)
    assert cause in join(text)[1]


def test_every_polygon_heeds_our_source(join):
    polygons = "polygons: [Stop, Slow, Any]\n    Stop: {sources_names: [scan]}\n    Any: {}"
    text = join(f"{OURS}\n    {polygons}\n    Slow.sources_names: [scan]")[0]
    monitor = section(yaml.safe_load(text), "collision_monitor")
    assert monitor["Stop"]["sources_names"] == monitor["Slow.sources_names"] == ["scan", "tracked"]
    assert monitor["Any"] == {}


def with_controller(lines):
    return OURS.replace("    failure_tol", f"    {lines}\n    failure_tol")


@pytest.mark.parametrize(
    ("lines", "speed"),
    [
        ("FollowPath: {vx_max: 2.0}", 2.0),
        ("FollowPath.max_vel_x: 26e-2", 0.26),
        ("FollowPath: {plugin: 'nav2_mppi_controller::MPPIController'}", 0.5),
        ("controller_plugins: [A, B]\n    A: {desired_linear_vel: 0.4}\n    B: {vx_max: 1}", 1.0),
        ("FollowPath: {vx_max: 2.0, vx_max: 0.7}\t# ROS takes the last", 0.7),
        ("FollowPath: {vx_max: 2.0}\n    FollowPath: {vx_min: -1.0}", 2.0),
    ],
)
def test_the_tracker_gets_the_controllers_maximum_and_topic(join, tmp_path, lines, speed):
    join(with_controller(f"speed_limit_topic: slow_down\n    {lines}"))
    values = read_params_file(tmp_path / "out.yaml")
    assert (values["obstacles.max_speed"], values["speed_limit_topic"]) == (speed, "slow_down")


def test_of_a_key_that_is_given_twice_the_one_that_counts_is_raised(join):
    text = join(with_controller("failure_tolerance: 9.0"))[0]
    assert section(yaml.safe_load(text), "controller_server")["failure_tolerance"] == 5.0


def test_a_robot_that_creeps_passes_the_progress_checker(join):
    checker = "progress: {required_movement_radius: 0.5, movement_time_allowance: 10.0}"
    joined = section(yaml.safe_load(join(with_controller(checker))[0]), "controller_server")
    assert joined["progress"]["movement_time_allowance"] * CREEP >= 2 * 0.5


def test_the_crowds_filter_stays_off_where_it_would_open_unknown_space(join):
    def costmap(text):
        forbidding = text.replace("allow_unknown: true", "allow_unknown: false")
        return section(yaml.safe_load(join(forbidding)[0]), "global_costmap")

    assert "filters" not in costmap(OURS)
    assert costmap(join(OURS)[0])["tracked_crowds"]["enabled"] is False


def test_a_file_that_is_joined_in_place_keeps_its_original(tmp_path):
    (path := tmp_path / "nav2.yaml").write_text(OURS)
    assert main(["nav2", str(path), "-o", str(path)]) == 0
    assert (tmp_path / "nav2.yaml.1").read_text() == OURS


NAMES = st.text("abc", min_size=1, max_size=3)


@given(st.lists(NAMES, max_size=4), st.integers(0, 4), st.sampled_from([True, False, None]))
def test_an_edit_does_to_the_text_what_it_would_to_the_data(names, index, flow):
    data = {"node": {"list": names, "more": {"x": 1}}, "last": 2}
    document = Document(yaml.safe_dump(data, default_flow_style=flow, sort_keys=False))
    document.insert(("node", "list"), index, "new")
    document.put(("node", "layer"), {"y": [0.5]})
    names.insert(index, "new")
    data["node"]["layer"] = {"y": [0.5]}
    assert yaml.safe_load(document.text) == data
