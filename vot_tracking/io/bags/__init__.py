"""ROS 1 and ROS 2 bags. All but `files` need `rosbags`: call `files.require_bags` first."""
