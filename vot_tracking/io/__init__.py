"""Files, in and out. Nothing here needs ROS."""
