"""What Nav2 must be told of the tracker. The files in `config` say the same, for a stock robot."""

from typing import Any

from vot_tracking.navigation.speed import CREEP

LAYER, SOURCE, FILTER = "tracked_obstacles", "tracked", "tracked_crowds"
LOCAL_SIDE = 6
"""Metres. Nav2's stock 3 end where a walker is a second away."""
PATIENCE = 5.0
"""Seconds for which the controller should wait for someone to pass, before the robot spins."""
SLOWEST = CREEP / 2
"""Assumed: m/s that the progress checker must accept. A controller stays below its limit."""
MAXIMUM, KEEP_UNKNOWN = 1, 2
"""A layer's `combination_method`. Humble has only the first, which frees unknown space."""
UNCHECKED = "cmd_vel_unchecked"
"""Where `nav2_humble.launch.py` sends Nav2's commands, for the monitor."""
_ANY_HEIGHT = {"min_obstacle_height": -100.0, "max_obstacle_height": 100.0}


def layer(topic: str, base_frame: str, method: int) -> dict[str, Any]:
    """A costmap layer that `topic` marks and its ``_clearing`` clears."""
    source = {"data_type": "PointCloud2", "sensor_frame": base_frame} | _ANY_HEIGHT
    marking = {"marking": True, "clearing": False, "obstacle_max_range": 15.0}
    clearing = {"marking": False, "clearing": True, "raytrace_max_range": 25.0}
    return {
        "plugin": "nav2_costmap_2d::ObstacleLayer",
        "enabled": True,
        "combination_method": method,
        **_ANY_HEIGHT,
        "observation_sources": f"{SOURCE} {SOURCE}_clearing",
        SOURCE: {"topic": topic} | source | marking,
        f"{SOURCE}_clearing": {"topic": f"{topic}_clearing"} | source | clearing,
    }


def crowd_filter(topic: str) -> dict[str, Any]:
    """A keepout filter takes a mask's values below 100 as costs, which forbid nothing."""
    return {"plugin": "nav2_costmap_2d::KeepoutFilter", "enabled": True, "filter_info_topic": topic}


def monitor_source(topic: str) -> dict[str, Any]:
    """The marks are all at one height, so no filter is wanted."""
    heights = {"min_height": -100.0, "max_height": 100.0}
    return {"type": "pointcloud", "topic": topic, **heights, "enabled": True}


def monitor(base_frame: str, odom_frame: str, *, humble: bool) -> dict[str, Any]:
    """A collision monitor with no source yet, for a robot that has none."""
    return {
        "base_frame_id": base_frame,
        "odom_frame_id": odom_frame,
        "cmd_vel_in_topic": UNCHECKED if humble else "cmd_vel_smoothed",
        "cmd_vel_out_topic": "cmd_vel",
        "source_timeout": 1.0,
        "polygons": ["FootprintApproach"],
        "FootprintApproach": {
            "type": "polygon",
            "action_type": "approach",
            "footprint_topic": "local_costmap/published_footprint",
            "time_before_collision": 1.2,
            "simulation_time_step": 0.1,
            **({"max_points": 5} if humble else {"min_points": 6}),
        },
        "observation_sources": [],
    }
