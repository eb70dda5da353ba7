"""Everything the detector node does that is not ROS. The command line runs the same."""

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.detection.detector import Detector
from vot_tracking.detection.exposure import exposure_fault
from vot_tracking.detection.registry import DetectorParameters, make_detector
from vot_tracking.limits import check_image_size
from vot_tracking.timeline import Arrival, Timeline

LONGEST_JUMP = 0.5
"""Seconds."""


class DetectionStage:
    """Runs the chosen detector, and shields it from wrong stamps."""

    def __init__(self, parameters: DetectorParameters, *, lazy: bool = False) -> None:
        """Build the detector or raise with the reason; if `lazy`, only once it is needed."""
        self.parameters = parameters
        self.built = None if lazy else make_detector(parameters)
        self._timeline = Timeline()
        self._time = self._offset = 0.0
        """The detector's own clock, which no wrong stamp sends far ahead or back."""
        self._latest = Detections()
        self.blindness = ""
        """Why finding nothing in the latest image does not mean that nothing is there, if so."""

    @property
    def detector(self) -> Detector:
        """The chosen one."""
        self.built = self.built or make_detector(self.parameters)
        return self.built

    def configure(self, parameters: DetectorParameters) -> None:
        """Change parameters. The detector starts afresh if its own are among them."""
        if parameters.chosen != self.parameters.chosen:
            self.built = make_detector(parameters)
        self.parameters = parameters

    def restart(self) -> None:
        """Forget what the detector has learnt."""
        if self.detector.remembers:
            self.built = make_detector(self.parameters)

    def detect(self, image: Array, stamp: float, ready: Detections | None = None) -> Detections:
        """Search one image. A late one gives nothing, and a repeated one what it gave before.

        `ready` is what a `concurrent` detector has found in it ahead of time.
        """
        check_image_size(image.shape[1], image.shape[0])
        arrival, frames = self._timeline.admit(stamp, (image, stamp))
        if arrival is Arrival.STALE:
            return self._latest if stamp == self._timeline.latest else Detections()
        if arrival is Arrival.RESTART:
            self.restart()
        for pixels, time in frames:
            if arrival is Arrival.JUMP:
                self._offset = min(self._offset, self._time + LONGEST_JUMP - time)
            elif arrival is Arrival.REWIND:
                self._offset = self._time + self._timeline.steps[-1] - time
            self._time = time + self._offset
            self._latest = self.detector.detect(pixels, self._time) if ready is None else ready
        self.blindness = "" if len(self._latest) else self.detector.warning or exposure_fault(image)
        return self._latest
