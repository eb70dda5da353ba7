# What robot.launch.py changes from the defaults. Its params_file goes on top.
/**:
  ros__parameters:
    detector: onnx
    onnx.classes: people, animals, vehicles
    target.class_name: person
    target.when_lost: wait
    obstacles.horizon: 0.6
    view_from_above: true
