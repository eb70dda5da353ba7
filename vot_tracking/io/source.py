"""What every input provides: frames in order."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.errors import InputError
from vot_tracking.geometry.readings import Boxes3D, Scan
from vot_tracking.geometry.surroundings import Context

DEFAULT_RATE = 30.0


@dataclass(frozen=True)
class Frame:
    """One instant of an input: an image, detections, or both."""

    number: int
    """From 1."""
    stamp: float
    image: Array | None = None
    detections: Detections | None = None
    frame_id: str = "camera"
    context: Sequence[Context] = ()
    """The calibration, transforms and depth images that have arrived since the last frame."""
    ranged: Scan | Boxes3D | None = None
    """What a sensor other than a camera has sent."""
    sensor: str = ""
    primary: bool = True
    """Whether it is of the input's first sensor."""
    sizes_boxes: bool = True
    """Whether the boxes are surely in this image's pixels."""

    def require_image(self) -> Array:
        """The image, for those who cannot do without."""
        if self.image is None:
            raise InputError("the input holds detections, but images are needed")
        return self.image


@dataclass(frozen=True)
class Wishes:
    """What is wanted of an input that offers a choice."""

    needs_images: bool = False
    """Pass over its detections."""
    images: bool = True
    """Load the images beside its detections."""
    scan: bool = True
    patience: float = 0.0
    """Seconds for which a frame waits for transforms that were recorded after it."""


class Skipped:
    """Counts what could not be used, and keeps the first reason."""

    def __init__(self, what: str) -> None:
        """`what` names the things, as in "3 image(s)"."""
        self.count, self._what, self._reason = 0, what, ""

    def add(self, reason: object) -> None:
        """Count one more."""
        self.count, self._reason = self.count + 1, self._reason or str(reason)

    def __str__(self) -> str:
        """A line for the user."""
        return f"skipped {self.count} {self._what}; the first because {self._reason}"


class Source(ABC):
    """An opened input."""

    def __init__(self) -> None:
        """Subclasses fill in what they know."""
        self.length: int | None = None
        """The number of frames, if known."""
        self.rate = DEFAULT_RATE
        """Frames a second."""
        self.image_size: tuple[int, int] | None = None
        """Width and height, if known although frames have no image."""
        self.live = False
        """Whether frames come as they happen, stamped with the time of day."""
        self.stopped: Callable[[], bool] = lambda: False
        """Asked by a source that has to wait."""
        self.has_calibration = self.has_transforms = False
        self.cameras, self.other_sensors = [""], list[str]()
        """The names that frames have as their `sensor`."""
        self.notes: list[str] = []
        """What was chosen on the user's behalf."""
        self.warnings: list[str] = []
        """What the user should know; complete once `frames` has ended."""

    @abstractmethod
    def frames(self) -> Iterator[Frame]:
        """Read the input once, one frame at a time."""

    def _choose_rate(self, requested: float | None, stated: float | None = None) -> None:
        """Take the user's rate, else the input's own, else guess and say so."""
        if not requested and not stated:
            self.warnings.append(
                f"the input states no frame rate, so {DEFAULT_RATE:g} is assumed; set it with --fps"
            )
        self.rate = requested or stated or DEFAULT_RATE
