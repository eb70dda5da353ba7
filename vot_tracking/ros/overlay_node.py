"""`overlay_node`: images and tracks in, annotated images out."""

import sys
from collections import deque
from collections.abc import Mapping
from typing import Any

from vot_tracking.drawing.annotator import Annotator
from vot_tracking.drawing.overhead import beside
from vot_tracking.messages.detections import read_tracks
from vot_tracking.messages.images import ImageDecoder, decode_image, image_message
from vot_tracking.node_parameters import OverlayNodeParameters
from vot_tracking.ros.backlog import Parcel
from vot_tracking.ros.factory import FACTORY
from vot_tracking.ros.inlet import IMAGE, image_topics
from vot_tracking.ros.managed_node import ManagedNode
from vot_tracking.ros.spinning import run_node
from vot_tracking.watch.findings import Finding, warning

KEPT_IMAGES = 30


class OverlayNode(ManagedNode[OverlayNodeParameters]):
    """Draws each set of tracks on the image with the same stamp.

    It takes images only while someone watches, so that leaving it running costs next to nothing.
    """

    def __init__(self) -> None:
        """Declare the parameters."""
        super().__init__("overlay_node", OverlayNodeParameters)
        self._images: deque[Any] = deque(maxlen=KEPT_IMAGES)
        self._overheads: deque[Any] = deque(maxlen=KEPT_IMAGES)
        self._watched = self._from_above = False

    def outputs(self) -> Mapping[str, str]:
        """The picture."""
        return {"annotated": IMAGE}

    def build(self) -> None:
        """Make the annotator."""
        self._annotator, self._decoder = Annotator(self.settings.trail_time), ImageDecoder()

    def reconfigure(self, settings: OverlayNodeParameters) -> None:
        """Change the trails."""
        self._annotator.trail_time = settings.trail_time

    def subscribe(self) -> None:
        """Take tracks, and images if someone watches."""
        self._images.clear()
        self._overheads.clear()
        self._watched, self._from_above = self.wanted("annotated"), self.settings.view_from_above
        self.queue({"tracks": ["vision_msgs/msg/Detection2DArray"]}, self._draw)
        if self._watched:
            self.listen(image_topics(self, self.settings.image_transport), self._on_image)
        if self._watched and self._from_above:
            self.listen({"overhead": [IMAGE]}, self._on_overhead)

    def tick(self) -> None:
        """Follow the viewers as they come and go."""
        wishes = self.wanted("annotated"), self.settings.view_from_above
        if wishes != (self._watched, self._from_above):
            self.resubscribe()

    def _draw(self, parcel: Parcel, _stamp: float) -> bool:
        """Draw, or wait for the image."""
        if not self._watched:
            return True
        message = parcel.message
        stamp = message.header.stamp
        image, overhead = (
            next((item for item in reversed(kept) if item.header.stamp == stamp), None)
            for kept in (self._images, self._overheads)
        )
        if image is None or (self._from_above and overhead is None):
            return False
        annotated = self._annotator.draw(self._decoder.decode(image), read_tracks(message))
        if overhead is not None:
            annotated = beside(annotated, decode_image(overhead))
        self.send("annotated", image_message(FACTORY, image.header, annotated))
        return True

    def report(self) -> tuple[list[Finding], dict[str, str]]:
        """Say so if there are no images to draw on."""
        starved = self._watched and not self._images
        text = f"no images on {self.resolve_topic_name('image')}"
        return [warning("no images", text)] if starved else [], {}

    def _on_overhead(self, message: Any) -> None:
        self._overheads.append(message)
        self.resume()

    def _on_image(self, message: Any) -> None:
        self._images.append(message)
        self.resume()


def main() -> int:
    """Run the node."""
    return run_node(OverlayNode)


if __name__ == "__main__":
    sys.exit(main())
