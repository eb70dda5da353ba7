"""What every detector provides."""

from abc import ABC, abstractmethod

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections


class Detector(ABC):
    """Finds boxes in a stream of images."""

    remembers = True
    """Whether it learns from the images, and so must be built anew when time starts again."""
    concurrent = False
    """Whether several threads may give it images at once, in any order."""
    process_noise = 0.0
    """The tracker's latest Q̂, set from outside."""
    warning = ""
    """Why the latest image gave no trustworthy detections, if so."""

    @abstractmethod
    def detect(self, image: Array, stamp: float) -> Detections:
        """Search a uint8 image, (H, W, 3) BGR or (H, W) grey. Stamps are seconds, and rise."""

    def mask(self) -> Array | None:
        """The latest image's foreground as (H, W) uint8, if the detector has one."""
        return None

    def figures(self) -> dict[str, str]:
        """What the diagnostics should say of it."""
        return {}
