# Costmap layers for the tracker. `vot-tracking nav2` adds them. By hand, merge this file into your
# Nav2 parameters, and put tracked_obstacles into both costmaps' plugins, before the inflation layer:
#
#     plugins: ["voxel_layer", "tracked_obstacles", "inflation_layer"]
#
# The lists are not set here, since they would replace yours and so switch off your laser.
# The layer is the tracker's alone: its clearing rays must not erase what a lidar has marked.
local_costmap:
  local_costmap:
    ros__parameters:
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
          obstacle_max_range: 15.0
        tracked_clearing:
          topic: /obstacles_clearing
          data_type: PointCloud2
          sensor_frame: base_link
          marking: false
          clearing: true
          min_obstacle_height: -100.0
          max_obstacle_height: 100.0
          # Beyond the marking range, so that a robot that drives away still clears its marks.
          raytrace_max_range: 25.0

# This lets the planner go round people.
global_costmap:
  global_costmap:
    ros__parameters:
      tracked_obstacles:
        plugin: "nav2_costmap_2d::ObstacleLayer"
        enabled: true
        # 2 leaves unknown space unknown. Humble lacks it, and then ignores the layer.
        combination_method: 2
        min_obstacle_height: -100.0
        max_obstacle_height: 100.0
        observation_sources: tracked tracked_clearing
        tracked:
          topic: /obstacles_global
          data_type: PointCloud2
          sensor_frame: base_link
          marking: true
          clearing: false
          min_obstacle_height: -100.0
          max_obstacle_height: 100.0
          obstacle_max_range: 15.0
        tracked_clearing:
          topic: /obstacles_global_clearing
          data_type: PointCloud2
          sensor_frame: base_link
          marking: false
          clearing: true
          min_obstacle_height: -100.0
          max_obstacle_height: 100.0
          raytrace_max_range: 25.0
      # Put this name into the global costmap's `filters`, so that plans go round a crowd. Leave it
      # out if a planner has allow_unknown false: the filter writes its costs over unknown cells.
      tracked_crowds:
        plugin: "nav2_costmap_2d::KeepoutFilter"
        enabled: true
        filter_info_topic: /crowds/info
