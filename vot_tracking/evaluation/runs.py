"""Running several filters over one reading of an input."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from vot_tracking.detection.stage import DetectionStage
from vot_tracking.io.source import Frame, Source
from vot_tracking.node_parameters import DetectorNodeParameters
from vot_tracking.pipeline import Pipeline, detected, select
from vot_tracking.tracking.tracks import Tracks
from vot_tracking.watch.findings import Logbook


@dataclass
class Run:
    """What one tracker made of a sequence."""

    name: str
    tracks: dict[int, Tracks] = field(default_factory=dict)
    """By frame number."""
    rate: float | None = None
    error_floor: float | None = None
    warnings: list[str] = field(default_factory=list)
    noise: list[tuple[float, float, float, float]] = field(default_factory=list)
    """Each frame's stamp and the centre's process noise, measurement noise and correlation time."""


class _Branch(Source):
    """One pipeline's view of frames that several read."""

    def __init__(self, source: Source, frames: Iterator[Frame]) -> None:
        super().__init__()
        self.has_calibration, self.has_transforms = source.has_calibration, source.has_transforms
        self.image_size, self._frames = source.image_size, frames

    def frames(self) -> Iterator[Frame]:
        return self._frames


def run_filters(
    source: Source,
    values: Mapping[str, Any],
    filters: Sequence[str],
    on_frame: Callable[[], object] = lambda: None,
) -> list[Run]:
    """Track with each filter. They share one detector, unless its threshold depends on them."""
    parameters = select(DetectorNodeParameters, values)
    frames, troubles = source.frames(), Logbook()
    if parameters.detector != "background" or parameters.background.threshold_mode != "adaptive":
        frames = detected(source, {"": DetectionStage(parameters, lazy=True)}, troubles)
    pipelines = [Pipeline({**values, "filter": name}) for name in filters]
    floor = pipelines[0].tracking.parameters.error_floor
    runs = [Run(name, rate=source.rate, error_floor=floor) for name in filters]
    # In step, so that only one frame is held at a time.
    streams = [
        pipeline.run(_Branch(source, branch))
        for pipeline, branch in zip(pipelines, _shared(frames, len(filters)), strict=True)
    ]
    for results in zip(*streams, strict=True):
        for run, pipeline, (frame, result) in zip(runs, pipelines, results, strict=True):
            run.tracks[frame.number] = result.tracks
            noise = pipeline.tracking.image.noise
            q, r, tau = (
                float(part[:2].mean())
                for part in (noise.process, noise.measurement, noise.correlation_time)
            )
            run.noise.append((frame.stamp, q, r, tau))
        on_frame()
    shared = [str(finding) for finding in troubles.findings()]
    for run, pipeline in zip(runs, pipelines, strict=True):
        run.warnings = [*source.warnings, *shared, *pipeline.warnings()]
    return runs


def _shared(frames: Iterator[Frame], readers: int) -> list[Iterator[Frame]]:
    """Like `itertools.tee`, which would keep dozens of images that all readers have passed."""
    queues: list[deque[Frame]] = [deque() for _ in range(readers)]

    def read(own: deque[Frame]) -> Iterator[Frame]:
        while True:
            if not own:
                if (frame := next(frames, None)) is None:
                    return
                for queue in queues:
                    queue.append(frame)
            yield own.popleft()

    return [read(queue) for queue in queues]
