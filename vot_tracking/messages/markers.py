"""World tracks as RViz markers."""

import math
from typing import Any

from vot_tracking.drawing.style import ellipse_95, track_colour
from vot_tracking.messages.factory import MessageFactory
from vot_tracking.messages.world import set_pose, set_vector
from vot_tracking.navigation.prediction import paths
from vot_tracking.world.tracks import WorldTracks

_ARROW, _CYLINDER, _LINE, _TEXT = 0, 3, 4, 9
_DELETE, _DELETE_ALL = 2, 3
_MARKER_KINDS = {"path": _LINE, "ellipse": _CYLINDER, "velocity": _ARROW, "id": _TEXT}
MARKER_LIFETIME = 2
"""Seconds, so that markers go when the tracker does."""


class MarkerBuilder:
    """Draws each track for RViz, and deletes the markers of tracks that have ended."""

    def __init__(self, factory: MessageFactory) -> None:
        """Messages come from `factory`."""
        self._factory = factory
        self._shown: set[int] | None = None

    def message(self, header: Any, world: WorldTracks) -> Any:
        """A `MarkerArray` of 95 % ellipses, arrows one second long, ids and predicted paths."""
        message = self._factory.new("visualization_msgs/msg/MarkerArray")
        ids = world.ids.tolist()
        if self._shown is None:
            message.markers.append(self._marker(header, "", 0, _DELETE_ALL))
        for track in sorted((self._shown or set()).difference(ids)):
            message.markers.extend(
                self._marker(header, kind, track, _DELETE) for kind in _MARKER_KINDS
            )
        self._shown, places = set(ids), paths(world)[0]
        for row, track in enumerate(ids):
            markers = [self._marker(header, kind, track) for kind in _MARKER_KINDS]
            path, ellipse, arrow, label = markers
            (x, y, z), (vx, vy), height = (
                world.positions[row],
                world.velocities[row],
                world.sizes[row, 2],
            )
            major, minor, angle = ellipse_95(world.covariances[row])
            set_pose(ellipse.pose, (x, y, z - height / 2), angle)
            set_vector(ellipse.scale, (2 * major, 2 * minor, 0.02))
            ellipse.color.a = 0.5
            set_pose(arrow.pose, (x, y, z), math.atan2(vy, vx))
            set_vector(arrow.scale, (max(math.hypot(vx, vy), 0.001), 0.06, 0.06))
            set_pose(label.pose, (x, y, z + height / 2 + 0.2), 0)
            label.scale.z, label.text = 0.3, f"{track} {world.classes[row]}".strip()
            path.scale.x, path.color.a = 0.03, 0.6
            for place in (x, y), *places[row]:
                path.points.append(self._factory.new("geometry_msgs/msg/Point"))
                set_vector(path.points[-1], (*place, z - height / 2))
            message.markers.extend(markers)
        return message

    def _marker(self, header: Any, kind: str, track: int, action: int = 0) -> Any:
        marker = self._factory.new("visualization_msgs/msg/Marker")
        marker.header, marker.ns, marker.id, marker.action = header, kind, track % 2**31, action
        marker.type, marker.lifetime.sec = _MARKER_KINDS.get(kind, 0), MARKER_LIFETIME
        marker.color.r, marker.color.g, marker.color.b, marker.color.a = *track_colour(track), 1.0
        return marker
