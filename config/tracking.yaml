# Every parameter at its default. Copy this file and keep the lines that you change.

/**/detector_node:
  ros__parameters:
    # Configure and activate without a lifecycle manager.
    autostart: true
    # An overloaded node drops frames that are this much older than the newest. [s]
    max_queue_delay: 0.15
    # Which image topic to take; auto prefers raw if both are published.
    image_transport: "auto"
    # How boxes are found.
    detector: "background"
    # A background that adapts, or the paper's plain difference from the first frame.
    background.model: "learning"
    # Use threshold as it is, Otsu's, or threshold + alpha times the tracker's process noise.
    background.threshold_mode: "fixed"
    # The least difference that is foreground. [grey levels]
    background.threshold: 36.0
    # The adaptive threshold's gain, of either sign. [grey levels/(box heights²/s³)]
    background.alpha: 10.0
    # Smaller boxes are dropped. [px²]
    background.min_area: 300.0
    # Leave out what is only a darker copy of the ground.
    background.remove_shadows: true
    # What stays put for this long becomes background. [s]
    background.absorb_time: 120.0
    # An image file whose black regions are ignored; any resolution.
    background.mask: ""
    # Plain mean shift, with background weights, or also with one of four Kalman filters.
    mean_shift.variant: "cbwh_akfqr"
    # The box to follow, as LEFT,TOP,W,H counted from 0; empty for none. [px]
    mean_shift.target: ""
    # Let the box grow and shrink with the target.
    mean_shift.adapt_scale: true
    # Search ever further for a target that is hidden.
    mean_shift.reacquire: true
    # Describe the target by colours and edges in parts, not by one colour histogram.
    mean_shift.use_parts: true
    # How long the model takes to follow a change in the target's look; 0 never changes it. [s]
    mean_shift.adaptation_time: 1.0
    # An ONNX file, or the name of one in VOT_MODELS or the cache; empty for yolox_nano.
    onnx.model: ""
    # The classes to keep: names, numbers, people, animals, vehicles; empty for all.
    onnx.classes: ""
    # The model's classes in order, or coco or voc; by default its own names, or COCO's.
    onnx.class_names: ""
    # Weaker boxes are dropped. Keep it low: they continue tracks.
    onnx.min_score: 0.1
    # Of two boxes of a class with a greater IoU, the weaker is dropped.
    onnx.max_overlap: 0.6
    # The input's side, if the model does not fix it. [px]
    onnx.input_size: 640
    # What runs the model; auto prefers ONNX Runtime where it is installed.
    onnx.runtime: "auto"
    # How the model is fed and read; auto tells by its output.
    onnx.family: "auto"
    # ONNX Runtime's provider, such as cpu, cuda or tensorrt; auto takes its best.
    onnx.provider: "auto"
    # How many processor threads run the model.
    onnx.threads: 2

/**/tracker_node:
  ros__parameters:
    # Configure and activate without a lifecycle manager.
    autostart: true
    # An overloaded node drops frames that are this much older than the newest. [s]
    max_queue_delay: 0.15
    # Which image topic to take; auto prefers raw if both are published.
    image_transport: "auto"
    # The filter that estimates each track.
    filter: "auto"
    # Other filters for some classes, as class=filter.
    class_filters: ""
    # Strength of a box's random acceleration, in the image only; 0 leaves it to the filter. [box heights/s^1.5]
    process_noise: 0.0
    # Standard deviation of a box's error, in the image only; 0 leaves it to the filter. [box heights]
    measurement_noise: 0.0
    # How long a detection's error lasts, in cmn_kf and cmn_ufir; 0 estimates it. [s]
    correlation_time: 0.0
    # The averaging window of ufir and cmn_ufir; 0 derives it. [s]
    horizon: 0.0
    # Detector error too slow to tell from motion. It scales what is added to the covariances. [box heights]
    error_floor: 0.02
    # Detections that score less are ignored.
    min_score: 0.1
    # The score that starts a track; weaker ones only continue it. With 0, any that lasts does.
    birth_score: 0.0
    # How long a new target must be seen, unless frames are six times as far apart. [s]
    confirmation_time: 0.02
    # How long a target that should be seen keeps its id without a detection. [s]
    max_coast_time: 2.5
    # How long a target that cannot be seen is remembered. [s]
    memory_time: 15.0
    # Never let boxes of different classes share a track, even in the same place.
    strict_classes: false
    # Use the image, if any, for looks and the camera's motion.
    use_image: true
    # An ONNX re-identification model, in place of colours.
    reid_model: ""
    # A hidden target is reported while its predicted centre is this certain. [box heights]
    max_coast_error: 0.09
    # The frame of the metric outputs: z up, and free of jumps.
    fixed_frame: "odom"
    # The ground is this frame's z = 0; where TF lacks it, the fixed frame's.
    ground_frame: "base_footprint"
    # The camera's optical frame, in place of the one that its messages name.
    camera_frame: ""
    # The camera's height above the ground; 0 takes it from TF. [m]
    camera_height: 0.0
    # The error of the camera's pitch; a robot, or many boxes at odds with it, add more. [°]
    pitch_error: 0.1
    # Whether the detections come from rectified images.
    rectified: false
    # Sizes as class=HEIGHTxLENGTHxWIDTH; the class * stands for all unknown ones. [m]
    class_sizes: ""
    # How long detections wait for a late transform, image or depth image. [s]
    transform_timeout: 0.1
    # The frame of predicted_objects, wherever TF has it.
    map_frame: "map"
    # Several cameras: namespaces, each with detections and camera_info.
    cameras: ""
    # Use the laser's scan, if any.
    use_scan: true
    # With several sensors, how long one's data waits for older data of another. [s]
    sensor_timeout: 0.3
    # What is added to a sensor's stamps, as NAME=SECONDS for camera, scan, detections_3d, poses or one of `cameras`. [s]
    time_offsets: ""
    # Names for numeric classes: coco, voc or a list.
    detections.class_names: ""
    # The network's input as WIDTHxHEIGHT, if the boxes are in its pixels; 1x1 for shares.
    detections.size: ""
    # How the image was fitted to that; letterbox centres it.
    detections.fit: "stretch"
    # Regions whose boxes are dropped, such as the robot's own body: each as X1,Y1,X2,Y2, or as CAMERA=X1,Y1,X2,Y2 for one of several. [px]
    detections.ignore: ""
    # The track to follow; 0 takes the nearest and keeps it until it is lost.
    target.id: 0
    # The class among which the nearest is chosen; empty for any.
    target.class_name: ""
    # Once the followed track has ended: take the nearest, or wait for a new choice.
    target.when_lost: "nearest"
    # The robot drives to it, so obstacles_global omits it.
    target.followed: false
    # A TF frame to publish at the target; empty for none.
    target.frame: ""
    # How far ahead a footprint is swept along its path. [s]
    obstacles.horizon: 1.0
    # A footprint grows by this many standard deviations of its position.
    obstacles.sigmas: 2.0
    # The most that it grows; towards the camera it always reaches the nearest plausible place. [m]
    obstacles.max_growth: 0.5
    # Growth and sweep stop this far from the origin of ground_frame: just outside the robot. [m]
    obstacles.robot_radius: 0.3
    # Tracks further from the camera are left out. [m]
    obstacles.max_range: 15.0
    # How long marks last once their target has walked out of sight, or is seen to be gone. [s]
    obstacles.max_hidden_time: 1.5
    # The spacing of the points: the costmap's resolution, or finer. [m]
    obstacles.resolution: 0.05
    # The height of the points above the ground. [m]
    obstacles.height: 0.3
    # How long a freed cell is sent for clearing: a few costmap updates. [s]
    obstacles.clearing_time: 1.5
    # Publish speed_limit, where nav2_msgs is installed.
    obstacles.limit_speed: true
    # The controller's maximum, of which speed_limit is a percentage; 0 takes the highest seen. [m/s]
    obstacles.max_speed: 0.0
    # Above 0, the outputs in metres come at this rate, predicted to the present. [Hz]
    output_rate: 0.0
    # As Nav2's controller server has it.
    speed_limit_topic: "speed_limit"

/**/overlay_node:
  ros__parameters:
    # Configure and activate without a lifecycle manager.
    autostart: true
    # An overloaded node drops frames that are this much older than the newest. [s]
    max_queue_delay: 0.15
    # Which image topic to take; auto prefers raw if both are published.
    image_transport: "auto"
    # The length of the trails. [s]
    trail_time: 2.0
    # Show the tracks in metres beside the image.
    view_from_above: false
