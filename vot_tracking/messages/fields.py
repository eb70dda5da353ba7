"""Fields of the standard messages that the ROS 2 wheels lack.

This module imports nothing, so that it can be loaded by path before anything is installed.
Names, types and order decide the wire format: they must stay those of the upstream packages.
"""

MESSAGE_FIELDS: dict[str, str] = {
    "vision_msgs/msg/Point2D": "float64 x\nfloat64 y\n",
    "vision_msgs/msg/Pose2D": "vision_msgs/Point2D position\nfloat64 theta\n",
    "vision_msgs/msg/BoundingBox2D": "vision_msgs/Pose2D center\nfloat64 size_x\nfloat64 size_y\n",
    "vision_msgs/msg/BoundingBox3D": "geometry_msgs/Pose center\ngeometry_msgs/Vector3 size\n",
    "vision_msgs/msg/ObjectHypothesis": "string class_id\nfloat64 score\n",
    "vision_msgs/msg/ObjectHypothesisWithPose": (
        "vision_msgs/ObjectHypothesis hypothesis\ngeometry_msgs/PoseWithCovariance pose\n"
    ),
    "vision_msgs/msg/Detection2D": (
        "std_msgs/Header header\n"
        "vision_msgs/ObjectHypothesisWithPose[] results\n"
        "vision_msgs/BoundingBox2D bbox\n"
        "string id\n"
    ),
    "vision_msgs/msg/Detection3D": (
        "std_msgs/Header header\n"
        "vision_msgs/ObjectHypothesisWithPose[] results\n"
        "vision_msgs/BoundingBox3D bbox\n"
        "string id\n"
    ),
    "vision_msgs/msg/Detection2DArray": (
        "std_msgs/Header header\nvision_msgs/Detection2D[] detections\n"
    ),
    "vision_msgs/msg/Detection3DArray": (
        "std_msgs/Header header\nvision_msgs/Detection3D[] detections\n"
    ),
    "tf2_msgs/msg/TFMessage": "geometry_msgs/TransformStamped[] transforms\n",
}
"""The ``.msg`` text of each message type."""

_YOLO = {
    "Point2D": "float64 x; float64 y",
    "Vector2": "float64 x; float64 y",
    "Pose2D": "yolo_msgs/Point2D position; float64 theta",
    "BoundingBox2D": "yolo_msgs/Pose2D center; yolo_msgs/Vector2 size",
    "BoundingBox3D": "geometry_msgs/Pose center; geometry_msgs/Vector3 size; string frame_id",
    "Mask": "int32 height; int32 width; yolo_msgs/Point2D[] data",
    "KeyPoint2D": "int32 id; yolo_msgs/Point2D point; float64 score",
    "KeyPoint2DArray": "yolo_msgs/KeyPoint2D[] data",
    "KeyPoint3D": "int32 id; geometry_msgs/Point point; float64 score",
    "KeyPoint3DArray": "yolo_msgs/KeyPoint3D[] data; string frame_id",
    "Detection": (
        "int32 class_id; string class_name; float64 score; string id; "
        "yolo_msgs/BoundingBox2D bbox; yolo_msgs/BoundingBox3D bbox3d; yolo_msgs/Mask mask; "
        "yolo_msgs/KeyPoint2DArray keypoints; yolo_msgs/KeyPoint3DArray keypoints3d"
    ),
    "DetectionArray": "std_msgs/Header header; yolo_msgs/Detection[] detections",
}
_AUTOWARE = {
    "ObjectClassification": "uint8 label; float32 probability",
    "Shape": "uint8 type; geometry_msgs/Polygon footprint; geometry_msgs/Vector3 dimensions",
    "TrackedObjectKinematics": (
        "geometry_msgs/PoseWithCovariance pose_with_covariance; "
        "geometry_msgs/TwistWithCovariance twist_with_covariance; "
        "geometry_msgs/AccelWithCovariance acceleration_with_covariance; "
        "uint8 orientation_availability; bool is_stationary"
    ),
    "TrackedObject": (
        "unique_identifier_msgs/UUID object_id; float32 existence_probability; "
        "autoware_perception_msgs/ObjectClassification[] classification; "
        "autoware_perception_msgs/TrackedObjectKinematics kinematics; "
        "autoware_perception_msgs/Shape shape"
    ),
    "TrackedObjects": "std_msgs/Header header; autoware_perception_msgs/TrackedObject[] objects",
    "PredictedPath": (
        "geometry_msgs/Pose[] path; builtin_interfaces/Duration time_step; float32 confidence"
    ),
    "PredictedObjectKinematics": (
        "geometry_msgs/PoseWithCovariance initial_pose_with_covariance; "
        "geometry_msgs/TwistWithCovariance initial_twist_with_covariance; "
        "geometry_msgs/AccelWithCovariance initial_acceleration_with_covariance; "
        "autoware_perception_msgs/PredictedPath[] predicted_paths"
    ),
    "PredictedObject": (
        "unique_identifier_msgs/UUID object_id; float32 existence_probability; "
        "autoware_perception_msgs/ObjectClassification[] classification; "
        "autoware_perception_msgs/PredictedObjectKinematics kinematics; "
        "autoware_perception_msgs/Shape shape"
    ),
    "PredictedObjects": (
        "std_msgs/Header header; autoware_perception_msgs/PredictedObject[] objects"
    ),
    "DetectedObjectKinematics": (
        "geometry_msgs/PoseWithCovariance pose_with_covariance; bool has_position_covariance; "
        "uint8 orientation_availability; geometry_msgs/TwistWithCovariance twist_with_covariance; "
        "bool has_twist; bool has_twist_covariance"
    ),
    "DetectedObject": (
        "float32 existence_probability; "
        "autoware_perception_msgs/ObjectClassification[] classification; "
        "autoware_perception_msgs/DetectedObjectKinematics kinematics; "
        "autoware_perception_msgs/Shape shape"
    ),
    "DetectedObjects": "std_msgs/Header header; autoware_perception_msgs/DetectedObject[] objects",
}
_PEOPLE = {
    "Person": (
        "string name; geometry_msgs/Point position; geometry_msgs/Point velocity; "
        "float64 reliability; string[] tagnames; string[] tags"
    ),
    "People": "std_msgs/Header header; people_msgs/Person[] people",
}
_DYNAMIC = {
    "Obstacle": (
        "unique_identifier_msgs/UUID uuid; float32 score; geometry_msgs/Point position; "
        "geometry_msgs/Vector3 velocity; geometry_msgs/Vector3 size; "
        "float64[9] position_covariance; float64[9] velocity_covariance"
    ),
    "ObstacleArray": "std_msgs/Header header; nav2_dynamic_msgs/Obstacle[] obstacles",
}
_DEPTHAI = {
    "SpatialDetection": (
        "vision_msgs/ObjectHypothesis[] results; vision_msgs/BoundingBox2D bbox; "
        "geometry_msgs/Point position; bool is_tracking; string tracking_id"
    ),
    "SpatialDetectionArray": (
        "std_msgs/Header header; depthai_ros_msgs/SpatialDetection[] detections"
    ),
}
_ZED = {
    "Keypoint2Di": "uint32[2] kp",
    "Keypoint2Df": "float32[2] kp",
    "Keypoint3D": "float32[3] kp",
    "BoundingBox2Di": "Keypoint2Di[4] corners",
    "BoundingBox2Df": "Keypoint2Df[4] corners",
    "BoundingBox3D": "Keypoint3D[8] corners",
    "Skeleton2D": "Keypoint2Df[70] keypoints",
    "Skeleton3D": "Keypoint3D[70] keypoints",
    "Object": (
        "string label; int16 label_id; string sublabel; float32 confidence; float32[3] position; "
        "float32[6] position_covariance; float32[3] velocity; bool tracking_available; "
        "int8 tracking_state; int8 action_state; BoundingBox2Di bounding_box_2d; "
        "BoundingBox3D bounding_box_3d; float32[3] dimensions_3d; bool skeleton_available; "
        "int8 body_format; BoundingBox2Df head_bounding_box_2d; "
        "BoundingBox3D head_bounding_box_3d; float32[3] head_position; Skeleton2D skeleton_2d; "
        "Skeleton3D skeleton_3d"
    ),
    "ObjectsStamped": "std_msgs/Header header; Object[] objects",
}
_NAV2 = {
    "CostmapFilterInfo": "std_msgs/Header header; uint8 type; string filter_mask_topic; "
    "float32 base; float32 multiplier",
    "SpeedLimit": "std_msgs/Header header; bool percentage; float64 speed_limit",
}


def _declared(**packages: dict[str, str]) -> dict[str, str]:
    return {
        f"{package}/msg/{name}": fields.replace("; ", "\n") + "\n"
        for package, messages in packages.items()
        for name, fields in messages.items()
    }


OPTIONAL_FIELDS = _declared(
    yolo_msgs=_YOLO,
    autoware_perception_msgs=_AUTOWARE,
    nav2_msgs=_NAV2,
    people_msgs=_PEOPLE,
    nav2_dynamic_msgs=_DYNAMIC,
)
"""Those of packages that the nodes use where they are installed. Bags and tests need them."""
ACTION_FIELDS = {
    "nav2_msgs/action/NavigateToPose": (
        "geometry_msgs/PoseStamped pose\nstring behavior_tree\n---\n"
        "uint16 error_code\nstring error_msg\n---\n"
        "geometry_msgs/PoseStamped current_pose\nbuiltin_interfaces/Duration navigation_time\n"
        "builtin_interfaces/Duration estimated_time_remaining\nint16 number_of_recoveries\n"
        "float32 distance_remaining\n"
    )
}
"""The ``.action`` text of what `follow_node` calls, as Jazzy has it."""
CAMERA_FIELDS = _declared(depthai_ros_msgs=_DEPTHAI, zed_msgs=_ZED, zed_interfaces=_ZED)
"""The same for cameras' own packages, which only bags need."""
