# The tracker's obstacles as a source of Nav2's collision monitor. `vot-tracking nav2` adds it.
# By hand, merge it into your parameters, and append tracked to your own list:
#
#     observation_sources: ["scan", "tracked"]
#
# Append it also to the sources_names of each polygon that has any.
# The list is not set here, since it would replace yours and so switch off your laser.
collision_monitor:
  ros__parameters:
    tracked:
      type: pointcloud
      topic: obstacles
      # The points are all at one height, so no filter is wanted.
      min_height: -100.0
      max_height: 100.0
      enabled: true
