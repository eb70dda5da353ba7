# What follow.launch.py changes from robot.yaml. Its params_file goes on top.
/**:
  ros__parameters:
    target.followed: true
