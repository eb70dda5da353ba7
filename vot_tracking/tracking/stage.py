"""Everything the tracker node does that is not ROS. The command line runs the same."""

from dataclasses import dataclass

import numpy as np

from vot_tracking.boxes import Detections
from vot_tracking.limits import MAX_TRACKS
from vot_tracking.timeline import Arrival
from vot_tracking.tracking.image_tracker import ImageTracker
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.tracking.screening import screen
from vot_tracking.tracking.tracks import Tracks


@dataclass(frozen=True)
class Result:
    """The outcome of one frame."""

    tracks: Tracks
    arrival: Arrival
    process_noise: float
    """The scalar Q̂ of the adaptive threshold: the centre's mean, in box heights² / s³."""


class TrackingStage:
    """Detections in, tracks out, with an account of what went wrong on the way."""

    def __init__(self, parameters: TrackerParameters) -> None:
        """Start with no tracks."""
        self.parameters = parameters
        self.image = ImageTracker(parameters)
        self._offered = 0
        self._best_score = 0.0

    def configure(self, parameters: TrackerParameters) -> None:
        """Change parameters and keep the tracks."""
        self.parameters = parameters
        self.image.configure(parameters)

    def update(self, detections: Detections, stamp: float) -> Result:
        """Track one frame."""
        found = screen(
            detections.boxes,
            detections.scores,
            detections.classes,
            min_score=self.parameters.min_score,
            image_size=None,
        )
        self._offered += found.weak + len(found.rows)
        self._best_score = found.scores.max(initial=self._best_score)
        arrival = self.image.update(found, stamp)
        return Result(self.image.latest, arrival, float(self.image.noise.process[:2].mean()))

    def warnings(self) -> list[str]:
        """What keeps tracks from appearing."""
        found = []
        if self._offered and self._best_score < self.parameters.birth_score:
            found.append(
                f"none of the {self._offered} detections so far scored enough to start a track; "
                f"lower birth_score ({self.parameters.birth_score:g}) "
                f"and min_score ({self.parameters.min_score:g})"
            )
        if len(self.image.roster) >= MAX_TRACKS:
            found.append(f"the limit of {MAX_TRACKS} live tracks is reached; no more are started")
        return found

    def figures(self) -> dict[str, str]:
        """The estimated noise and the counts of irregular events, for people to read."""
        noise = self.image.noise
        return {
            "process noise (box heights/s^1.5)": f"{np.sqrt(noise.process[:2].mean()):.3g}",
            "measurement noise (box heights)": f"{np.sqrt(noise.measurement[:2].mean()):.3g}",
            "correlation time (s)": f"{noise.correlation_time[:2].mean():.3g}",
            **{name: str(count) for name, count in self.image.counts.items() if count},
        }
