"""Ways to break a recording's frames, each at several strengths."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from vot_tracking.geometry.camera import Calibration
from vot_tracking.geometry.transforms import Transform
from vot_tracking.io.source import Frame

Frames = list[Frame]


class Fault(NamedTuple):
    """One way."""

    breaks: Callable[[Frames, Any], Frames]
    strengths: tuple[Any, ...]
    causes: tuple[str, ...]
    """The kinds of finding that name it, or their words that name a parameter."""
    needs: tuple[str, ...] = ()
    """The recording can show it if it is found sound in one of these kinds, while it is whole."""


def in_context(frames: Frames, kind: type, change: Callable[[Any], Any]) -> Frames:
    """With each item of a kind changed."""
    return [
        replace(f, context=[change(item) if isinstance(item, kind) else item for item in f.context])
        for f in frames
    ]


def of_sensor(frames: Frames, change: Callable[[Frame], Frame], *, laser: bool = False) -> Frames:
    """With the camera's frames changed, or the laser's."""
    return [change(frame) if (frame.ranged is not None) == laser else frame for frame in frames]


def frame_of(frames: Frames, *, laser: bool) -> str:
    """The sensor's frame_id."""
    return next(frame.frame_id for frame in frames if (frame.ranged is not None) == laser)


def middle(frames: Frames) -> float:
    """The stamp at which a fault sets in."""
    return frames[len(frames) // 2].stamp


def matrix(frames: Frames, focal: float, centre: float = 1.0, size: int = 1) -> Frames:
    """The calibration's focal length, principal point and size, each multiplied."""

    def change(old: Calibration) -> Calibration:
        K = tuple(np.multiply(old.K, (focal, 1, centre, 1, focal, centre, 1, 1, 1)).tolist())
        return replace(old, K=K, P=(), width=size * old.width, height=size * old.height)

    return in_context(frames, Calibration, change)


def mirrored(frames: Frames, _: object) -> Frames:
    """The image and its boxes."""
    width = next(c.width for f in frames for c in f.context if isinstance(c, Calibration))

    def change(frame: Frame) -> Frame:
        boxes = frame.detections.boxes[:, [2, 1, 0, 3]] * (-1, 1, -1, 1) + (width, 0, width, 0)
        image = None if frame.image is None else np.ascontiguousarray(frame.image[:, ::-1])
        return replace(frame, image=image, detections=replace(frame.detections, boxes=boxes))

    return of_sensor(frames, change)


def remounted(frames: Frames, *, laser: bool, lift: float = 0.0, **degrees: float) -> Frames:
    """TF has the sensor higher, or turned about the robot's axes."""
    turn = Rotation.from_euler("zyx", [degrees.get(a, 0) for a in ("yaw", "pitch", "roll")], True)
    child = frame_of(frames, laser=laser)

    def change(old: Transform) -> Transform:
        if old.child != child:
            return old
        rotation = (turn * Rotation.from_quat(old.rotation)).as_quat()
        return replace(old, translation=np.add(old.translation, (0, 0, lift)), rotation=rotation)

    return in_context(frames, Transform, change)


def restamped(frames: Frames, seconds: float, *, laser: bool) -> Frames:
    """What is stamped up to a second late also comes that much later, and TF comes as it did."""
    moved = of_sensor(frames, lambda f: replace(f, stamp=f.stamp + seconds), laser=laser)
    if not 0 < seconds < 1:
        return moved
    found, waiting = [], deque(frames)
    for frame in sorted(moved, key=lambda frame: frame.stamp):
        context = []
        while waiting and waiting[0].stamp <= frame.stamp:
            context += waiting.popleft().context
        found += [replace(frame, context=context)] * bool(waiting)
    return found


def shifted(frames: Frames, wanted: Callable[[float], bool], metres: float) -> Frames:
    """The odometry at some stamps."""

    def change(old: Transform) -> Transform:
        off = old.stamp is not None and wanted(old.stamp)
        return replace(old, translation=np.add(old.translation, (0, off * metres, 0)))

    return in_context(frames, Transform, change)


def two_publishers(frames: Frames, metres: float) -> Frames:
    """Every second sample is another's."""
    stamps = sorted(
        {c.stamp for f in frames for c in f.context if isinstance(c, Transform)} - {None}
    )
    return shifted(frames, set(stamps[::2]).__contains__, metres)


def two_lasers(frames: Frames, _: object) -> Frames:
    """Every second scan looks backwards, under the same frame_id."""

    def change(frame: Frame) -> Frame:
        ranges = np.roll(frame.ranged.ranges, frame.number % 2 * len(frame.ranged.ranges) // 2)
        return replace(frame, ranged=replace(frame.ranged, ranges=ranges))

    return of_sensor(frames, change, laser=True)


def frozen(frames: Frames, _: object) -> Frames:
    """From the first quarter on."""
    last = next(frame for frame in frames[len(frames) // 4 :] if frame.ranged is None)
    stale = {"image": last.image, "detections": last.detections}
    return of_sensor(frames, lambda f: replace(f, **stale) if f.stamp > last.stamp else f)


def dark(frames: Frames, grey: int) -> Frames:
    """The second half shows noise, in which the detector finds nobody."""
    noise, start = np.random.default_rng(0), middle(frames)

    def change(frame: Frame) -> Frame:
        if frame.stamp < start or frame.image is None:
            return frame
        image = noise.normal(grey, grey / 3, frame.image.shape[:2]).clip(0, 255).astype(np.uint8)
        return replace(frame, image=image, detections=type(frame.detections)())

    return of_sensor(frames, change)


def stepped(frames: Frames, seconds: float) -> Frames:
    """All clocks, halfway through."""
    start = middle(frames)

    def change(old: Any) -> Any:
        later = old.stamp is not None and old.stamp >= start
        return replace(old, stamp=old.stamp + seconds) if later else old

    return [change(frame) for frame in in_context(frames, object, change)]


HEIGHTS = ("camera height", "camera pitch")
FAULTS = {
    "calibration of twice the size": Fault(
        lambda frames, k: matrix(frames, k, k, k), (2,), ("calibration size",)
    ),
    "matrix of another size, factor": Fault(
        lambda frames, k: matrix(frames, k, k), (0.9, 0.8), ("principal point", "focal length")
    ),
    "focal length, factor": Fault(
        matrix, (1.15, 0.75, 1.5), ("focal length",), ("turns", "spread")
    ),
    "mirrored image": Fault(mirrored, ("yes",), ("mirrored image",), ("turns", "sides")),
    "camera's height (m)": Fault(
        lambda frames, m: remounted(frames, laser=False, lift=m),
        (0.15, -0.3, 0.5),
        ("camera height", "set camera_height"),
        ("mounting",),
    ),
    "camera's pitch (°)": Fault(
        lambda frames, a: remounted(frames, laser=False, pitch=a),
        (3, -5, 10),
        HEIGHTS,
        ("mounting",),
    ),
    "camera's yaw (°)": Fault(
        lambda frames, a: remounted(frames, laser=False, yaw=a),
        (5, -10, 20),
        ("laser yaw",),
        ("legs",),
    ),
    "laser's yaw (°)": Fault(
        lambda frames, a: remounted(frames, laser=True, yaw=a),
        (10, -30, 180),
        ("laser yaw",),
        ("legs", "scans"),
    ),
    "laser upside down": Fault(
        lambda frames, _: remounted(frames, laser=True, roll=180),
        ("yes",),
        ("laser hand", "mirrored image"),
        ("sides", "scan turns"),
    ),
    "two lasers in one frame": Fault(two_lasers, ("yes",), ("two lasers",)),
    "camera's stamps (s)": Fault(
        lambda frames, s: restamped(frames, s, laser=False),
        (0.1, 0.25, 0.5),
        ("time offset",),
        ("turns",),
    ),
    "laser's stamps (s)": Fault(
        lambda frames, s: restamped(frames, s, laser=True),
        (0.25, -0.5, 37),
        ("time offset", "clock"),
        ("scan turns",),
    ),
    "all clocks step (s)": Fault(stepped, (2, -3600), ("clock step",)),
    "odometry jumps (m)": Fault(
        lambda frames, m: shifted(frames, lambda stamp: stamp > middle(frames), m),
        (0.1, 0.3, 3),
        ("odometry jump",),
        ("odometry",),
    ),
    "two odometries, apart (m)": Fault(
        two_publishers, (0.05, 1), ("two publishers",), ("odometry",)
    ),
    "frozen image": Fault(frozen, ("yes",), ("frozen image",), ("images",)),
    "dark, grey level": Fault(dark, (30,), ("blind",), ("images",)),
}
