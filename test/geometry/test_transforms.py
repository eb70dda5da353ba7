import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation, Slerp

from vot_tracking import InputError
from vot_tracking.geometry.transforms import Transform, TransformTree, UnavailableError

LEVEL = (0.0, 0.0, 0.0, 1.0)


def tree_of(*transforms):
    tree = TransformTree()
    for transform in transforms:
        tree.add(transform)
    return tree


def along_x(stamp, x=None):
    return Transform("odom", "base", (stamp if x is None else x, 0, 0), LEVEL, stamp)


def random_robot(seed):
    random = np.random.default_rng(seed)
    turns, shifts = Rotation.from_quat(random.normal(size=(4, 4))), random.normal(size=(4, 3))
    links = [
        ("odom", "base", 1.0),
        ("odom", "base", 2.0),
        ("base", "camera", None),
        ("odom", "dock", None),
    ]
    transforms = [
        Transform(a, b, shifts[k], turns[k].as_quat(), stamp)
        for k, (a, b, stamp) in enumerate(links)
    ]
    return turns, shifts, transforms


@given(st.integers(0, 2**32 - 1), st.floats(1, 2))
def test_a_lookup_interpolates_and_chains_across_branches(seed, stamp):
    turns, shifts, transforms = random_robot(seed)
    point = np.array([0.3, -1.0, 2.0])
    in_base = turns[2].apply(point) + shifts[2]
    in_odom = (
        Slerp([1, 2], turns[:2])(stamp).apply(in_base)
        + shifts[0]
        + (stamp - 1) * (shifts[1] - shifts[0])
    )
    found = tree_of(*transforms).lookup("dock", "/camera", stamp).apply(point)
    assert found == pytest.approx(turns[3].inv().apply(in_odom - shifts[3]), abs=1e-9)


def test_it_agrees_with_tf2():
    tf2_ros = pytest.importorskip("tf2_ros", reason="tf2_ros comes only with ROS from apt")
    from rclpy.time import Time

    from vot_tracking.messages.context import read_transform, transform_message
    from vot_tracking.ros.factory import FACTORY

    transforms, buffer = random_robot(0)[2], tf2_ros.Buffer()
    for transform in transforms:
        store = buffer.set_transform if transform.stamp else buffer.set_transform_static
        store(transform_message(FACTORY, transform).transforms[0], "test")
    found = buffer.lookup_transform("dock", "camera", Time(seconds=1.3))
    theirs, ours = (
        read_transform(found, static=True).pose(),
        tree_of(*transforms).lookup("dock", "camera", 1.3),
    )
    assert ours.rotation == pytest.approx(theirs.rotation, abs=1e-6)
    assert ours.translation == pytest.approx(theirs.translation, abs=1e-6)


@pytest.mark.parametrize(
    ("source", "stamp", "reason", "pending"),
    [
        ("camera", 1.5, "no transform connects 'camera' with 'odom'", False),
        ("base", 0.5, "does not reach back", False),
        ("base", 2.05, "from 'odom' to 'base' is behind", True),
        ("base", 9.0, "is behind", False),
    ],
)
def test_what_is_missing_is_named(source, stamp, reason, pending):
    with pytest.raises(UnavailableError, match=reason) as caught:
        tree_of(along_x(1.0), along_x(2.0)).lookup("odom", source, stamp)
    assert caught.value.is_pending(0.1) == pending


def test_a_late_sample_is_filed_in_and_a_restart_drops_the_old_run():
    tree = tree_of(along_x(4.0), along_x(6.0), along_x(5.0, x=50), along_x(7.0))
    assert tree.lookup("odom", "base", 5.5).translation[0] == pytest.approx(28)
    tree.add(along_x(1.0))
    tree.add(along_x(2.0))
    assert tree.lookup("odom", "base", 1.5).translation[0] == pytest.approx(1.5)
    with pytest.raises(UnavailableError):
        tree.lookup("odom", "base", 5.5)


def test_a_loop_of_frames_does_not_hang():
    tree = tree_of(Transform("a", "b", (1, 0, 0), LEVEL), Transform("b", "a", (1, 0, 0), LEVEL))
    with pytest.raises(UnavailableError):
        tree.lookup("odom", "a", 0.0)


@pytest.mark.parametrize(("shift", "turn"), [((np.nan, 0, 0), LEVEL), ((0, 0, 0), (0, 0, 0, 0))])
def test_what_is_no_rigid_motion_is_refused(shift, turn):
    with pytest.raises(InputError, match="from 'a' to 'b'"):
        Transform("a", "b", shift, turn)
