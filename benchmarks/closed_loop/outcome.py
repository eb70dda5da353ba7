"""What a drive was, how it went, and its picture."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.closed_loop.scenes import BODY, ROBOT
from vot_tracking.arrays import Array
from vot_tracking.world.plane import lengths, units

CLOSING = 0.05
"""m/s towards a person from which a touch is the robot's doing."""


class Trial(NamedTuple):
    """What is to be driven."""

    seed: int
    scene: str
    controller: str
    tracker: bool

    @property
    def name(self) -> str:
        """Of its folder."""
        return (
            f"{self.scene}-{self.controller}-{'tracker' if self.tracker else 'laser'}-{self.seed}"
        )


class Drive(NamedTuple):
    """From `times` on, each has a row for every tick."""

    reached: bool
    walls: Array
    times: Array
    poses: Array
    speeds: Array
    people: Array
    marks: Sequence[Array]

    @property
    def gaps(self) -> Array:
        """(ticks, people): between the rims."""
        return lengths(self.people - self.poses[:, None, :2]) - ROBOT - BODY

    @property
    def touched(self) -> bool:
        """Whether there was any touch, by whoever."""
        return bool((self.gaps <= 0).any())

    @property
    def drove_into(self) -> bool:
        """Whether the robot was moving towards someone whom it touched."""
        ahead = np.column_stack((np.cos(self.poses[:, 2]), np.sin(self.poses[:, 2])))
        towards = (units(self.people - self.poses[:, None, :2]) * ahead[:, None]).sum(axis=2)
        return bool(((self.gaps <= 0) & (self.speeds[:, None] * towards > CLOSING)).any())

    @property
    def stall(self) -> float:
        """The simulation's longest pause, in seconds."""
        return float(np.diff(self.times).max(initial=0))


def draw(drive: Drive, path: Path, leads: Sequence[float] = (3.0, 1.5, 0.0)) -> None:
    """The floor so many seconds before the closest approach."""
    from matplotlib.figure import Figure
    from matplotlib.patches import Circle

    figure = Figure(figsize=(4 * len(leads), 3.4), layout="constrained")
    closest = drive.times[drive.gaps.min(axis=1).argmin()]
    for axes, lead in zip(figure.subplots(1, len(leads), sharey=True), leads, strict=True):
        tick = np.abs(drive.times - closest + lead).argmin()
        axes.plot(*drive.walls.T, color="black")
        axes.plot(*drive.marks[tick].T, ".", color="orange", markersize=2, label="obstacles")
        axes.plot(*drive.poses[:, :2].T, color="tab:blue", linewidth=1, label="robot")
        axes.add_patch(Circle(drive.poses[tick, :2], ROBOT, color="tab:blue", zorder=3))
        for place in drive.people[tick]:
            axes.add_patch(Circle(place, BODY, color="tab:red", zorder=3))
        title = f"{drive.times[tick]:.1f} s, {drive.speeds[tick]:.2f} m/s"
        axes.set(aspect="equal", xlim=(-0.5, 9), ylim=(-3.1, 3.1), title=title, xlabel="m")
    axes.legend(loc="lower right", markerscale=4)
    figure.savefig(path, dpi=80)
