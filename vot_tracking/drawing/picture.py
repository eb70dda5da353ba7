"""What `overlay_node` shows, drawn in one process."""

from vot_tracking.arrays import Array
from vot_tracking.drawing.annotator import Annotator
from vot_tracking.drawing.overhead import Overhead, beside
from vot_tracking.navigation.obstacles import ObstacleGrid
from vot_tracking.navigation.parameters import ObstacleParameters
from vot_tracking.node_parameters import OverlayNodeParameters
from vot_tracking.stage import Result


class Picture:
    """The annotated image, and on request the view from above beside it."""

    def __init__(self, overlay: OverlayNodeParameters, obstacles: ObstacleParameters) -> None:
        """Start with no trails."""
        self._annotator, self._obstacles = Annotator(overlay.trail_time), obstacles
        self._overhead, self._grid = Overhead() if overlay.view_from_above else None, ObstacleGrid()

    def draw(self, image: Array, result: Result) -> Array:
        """A BGR image."""
        annotated, marks = self._annotator.draw(image, result.tracks), None
        if not self._overhead:
            return annotated
        if result.world is not None and not result.blind:
            marks = self._grid.update(result.world, result.tracks.stamp, self._obstacles)[0]
        return beside(annotated, self._overhead.draw(result.world, result.views, marks))
