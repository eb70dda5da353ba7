# The tracker's obstacles as a source of Nav2's collision monitor. Merge it into your parameters,
# and add tracked to the sources that you have.
collision_monitor:
  ros__parameters:
    base_frame_id: base_footprint
    odom_frame_id: odom
    cmd_vel_in_topic: cmd_vel_smoothed
    cmd_vel_out_topic: cmd_vel
    transform_tolerance: 0.3
    # The cloud stops when the camera does. From Jazzy on, the robot then stops too.
    source_timeout: 1.0
    polygons: ["approach"]
    approach:
      type: polygon
      action_type: approach
      footprint_topic: /local_costmap/published_footprint
      time_before_collision: 1.5
      simulation_time_step: 0.1
      min_points: 4 # On Humble, write max_points: 3 instead.
      enabled: true
    observation_sources: ["tracked"]
    tracked:
      type: pointcloud
      topic: /obstacles
      # In base_frame_id. The points are obstacles.height, 0.3 m, above the ground.
      min_height: 0.05
      max_height: 0.5
      enabled: true
