"""Everything the detector node does that is not ROS. The command line runs the same."""

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.detection.registry import DetectorParameters, make_detector
from vot_tracking.limits import check_image_size
from vot_tracking.timeline import Arrival, Timeline


class DetectionStage:
    """Runs the chosen detector, and shields it from stamps that go back."""

    def __init__(self, parameters: DetectorParameters) -> None:
        """Build the detector, or raise with the reason."""
        self.parameters = parameters
        self.detector = make_detector(parameters)
        self._timeline = Timeline()
        self._latest = Detections()

    def configure(self, parameters: DetectorParameters) -> None:
        """Change parameters. The detector starts afresh if its own are among them."""
        if parameters.chosen != self.parameters.chosen:
            self.detector = make_detector(parameters)
        self.parameters = parameters

    def restart(self) -> None:
        """Forget what the detector has learnt."""
        if self.detector.remembers:
            self.detector = make_detector(self.parameters)

    def detect(self, image: Array, stamp: float) -> Detections:
        """Search one image. A late one gives nothing, and a repeated one what it gave before."""
        check_image_size(image.shape[1], image.shape[0])
        arrival, frames = self._timeline.admit(stamp, (image, stamp))
        if arrival is Arrival.STALE:
            return self._latest if stamp == self._timeline.latest else Detections()
        if arrival is Arrival.RESTART:
            self.restart()
        for frame in frames:
            self._latest = self.detector.detect(*frame)
        return self._latest
