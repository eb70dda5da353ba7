"""All that the tracker takes from the image: the camera's motion, and the targets' looks."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError
from vot_tracking.limits import check_image_size
from vot_tracking.tracking.appearance import MOST_BOXES, Appearance, Sightings
from vot_tracking.tracking.camera_motion import CameraMotion
from vot_tracking.tracking.identities import Identities
from vot_tracking.tracking.looks import Describer


class Vision:
    """What lasts of the images from frame to frame."""

    def __init__(self, describer: Describer) -> None:
        """Start with nothing seen."""
        self.motion = CameraMotion()
        self.appearance = Appearance(describer)
        self.identities = Identities(self.appearance)

    def sightings(self, image: Array | None, corners: Array, confidence: Array) -> Sightings | None:
        """The frame's detections, where their looks can help."""
        if image is None or len(corners) > MOST_BOXES:
            return None
        return Sightings(self.appearance.describer, image, corners, confidence)


def checked_image(image: object) -> Array:
    """A caller's image as grey or BGR, or an error that says what it is."""
    array = np.asarray(image)
    channels = array.shape[2] if array.ndim == 3 else 1
    if array.dtype != np.uint8 or array.ndim not in (2, 3) or channels not in (1, 3, 4):
        raise InputError(
            f"image must be uint8, (H, W) grey or (H, W, 3) BGR, not {array.dtype} {array.shape}"
        )
    check_image_size(array.shape[1], array.shape[0])
    return np.ascontiguousarray(array.reshape(array.shape[:2]) if channels == 1 else array[..., :3])
