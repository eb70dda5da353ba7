# The tracker's obstacles as a source of Nav2's collision monitor. Merge it into your parameters,
# and append tracked to your own list:
#
#     observation_sources: ["scan", "tracked"]
#
# The list is not set here, since it would replace yours and so switch off your laser.
collision_monitor:
  ros__parameters:
    tracked:
      type: pointcloud
      topic: /obstacles
      # In base_frame_id. The points are obstacles.height, 0.3 m, above the ground.
      min_height: 0.05
      max_height: 0.5
      enabled: true
