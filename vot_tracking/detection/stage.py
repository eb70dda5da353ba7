"""Everything the detector node does that is not ROS. The command line runs the same."""

import cv2

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.detection.registry import DetectorParameters, make_detector
from vot_tracking.limits import check_image_size
from vot_tracking.timeline import Arrival, Timeline

DARKEST, BRIGHTEST = 12, 250
"""An image that is nowhere brighter, or nowhere darker, shows nothing."""


class DetectionStage:
    """Runs the chosen detector, and shields it from stamps that go back."""

    def __init__(self, parameters: DetectorParameters) -> None:
        """Build the detector, or raise with the reason."""
        self.parameters = parameters
        self.detector = make_detector(parameters)
        self._timeline = Timeline()
        self._latest = Detections()
        self.blindness = ""
        """Why finding nothing in the latest image does not mean that nothing is there, if so."""

    def configure(self, parameters: DetectorParameters) -> None:
        """Change parameters. The detector starts afresh if its own are among them."""
        if parameters.chosen != self.parameters.chosen:
            self.detector = make_detector(parameters)
        self.parameters = parameters

    def restart(self) -> None:
        """Forget what the detector has learnt."""
        if self.detector.remembers:
            self.detector = make_detector(self.parameters)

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
        for frame in frames:
            self._latest = self.detector.detect(*frame) if ready is None else ready
        self.blindness = (
            "" if len(self._latest) else self.detector.warning or _exposure_fault(image)
        )
        return self._latest


def _exposure_fault(image: Array) -> str:
    """Judged by blocks, so that sensor noise and a few hot pixels do not count as a picture."""
    step = max(min(image.shape[:2]) // 96, 1)
    blocks = cv2.resize(image[::step, ::step], (16, 12), interpolation=cv2.INTER_AREA)
    if blocks.max() <= DARKEST:
        return "the image is black: is the lens covered, or the light off?"
    return "the image is white: the camera is dazzled" if blocks.min() >= BRIGHTEST else ""
