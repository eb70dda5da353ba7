# A costmap layer for the tracker's obstacles. Merge it into your Nav2 parameters, and put
# tracked_obstacles into your own plugin list, before the inflation layer.
#
# The layer is the tracker's alone: its clearing rays must not erase what a lidar has marked.
local_costmap:
  local_costmap:
    ros__parameters:
      # Nav2's stock 3 x 3 m ends where a camera begins to see people whole.
      width: 8
      height: 8
      plugins: ["tracked_obstacles", "inflation_layer"]
      tracked_obstacles:
        plugin: "nav2_costmap_2d::ObstacleLayer"
        enabled: true
        combination_method: 1
        # The costmap filters on z in its own frame, which a slope changes. The points are already
        # at the right height, so no filter is wanted.
        min_obstacle_height: -100.0
        max_obstacle_height: 100.0
        observation_sources: tracked tracked_clearing
        tracked:
          # With a namespace, for example /front/obstacles.
          topic: /obstacles
          data_type: PointCloud2
          # The clouds are in the fixed frame. Without this, ranges count from its origin.
          sensor_frame: base_link
          marking: true
          clearing: false
          min_obstacle_height: -100.0
          max_obstacle_height: 100.0
          obstacle_min_range: 0.0
          obstacle_max_range: 15.0
        tracked_clearing:
          topic: /obstacles_clearing
          data_type: PointCloud2
          sensor_frame: base_link
          marking: false
          clearing: true
          min_obstacle_height: -100.0
          max_obstacle_height: 100.0
          raytrace_min_range: 0.0
          # Beyond the marking range, so that a robot that drives away still clears its marks.
          raytrace_max_range: 25.0
      inflation_layer:
        plugin: "nav2_costmap_2d::InflationLayer"
        inflation_radius: 0.55

# The same layer lets the planner go round people. ROS's parameter files have no anchors.
global_costmap:
  global_costmap:
    ros__parameters:
      plugins: ["static_layer", "tracked_obstacles", "inflation_layer"]
      tracked_obstacles:
        plugin: "nav2_costmap_2d::ObstacleLayer"
        enabled: true
        combination_method: 1
        min_obstacle_height: -100.0
        max_obstacle_height: 100.0
        observation_sources: tracked tracked_clearing
        tracked:
          topic: /obstacles
          data_type: PointCloud2
          sensor_frame: base_link
          marking: true
          clearing: false
          min_obstacle_height: -100.0
          max_obstacle_height: 100.0
          obstacle_min_range: 0.0
          obstacle_max_range: 15.0
        tracked_clearing:
          topic: /obstacles_clearing
          data_type: PointCloud2
          sensor_frame: base_link
          marking: false
          clearing: true
          min_obstacle_height: -100.0
          max_obstacle_height: 100.0
          raytrace_min_range: 0.0
          raytrace_max_range: 25.0
