"""The declared messages of optional packages are upstream's on the wire."""

import pytest

from test import bags

# From the packages' own .msg files: Jazzy's of depthai and Nav2, and else the default branch's.
HASHES = {
    "zed_msgs/msg/ObjectsStamped": (
        "0945160ef044aa44b86c8b0e5ae4ed5a8823259eafb37d67e9809efd589d3952"
    ),
    "zed_interfaces/msg/ObjectsStamped": (
        "9ccb26c48b5464f6041c1007d606b26e1e549ac41a914b9d1bf49655d77c614d"
    ),
    "depthai_ros_msgs/msg/SpatialDetectionArray": (
        "875885ac61c19e4be3f63ecd5a2d6699a2923fb456ef1f112dff5084ede24772"
    ),
    "yolo_msgs/msg/DetectionArray": (
        "719290b4e201b2b6f9aa59f01215bc15b774e7b822f7f6d931d68e5ba6354a6a"
    ),
    "autoware_perception_msgs/msg/DetectedObjects": (
        "2facd6b15786cbd1f720cdd23d22e6d60d2e7e83b8dff8fd401330e24edb187b"
    ),
    "autoware_perception_msgs/msg/TrackedObjects": (
        "3559bd4e62ce8a4d96e32720c02bbe656cc090bb2b3f3f91f52a7c3ab095417a"
    ),
    "autoware_perception_msgs/msg/PredictedObjects": (
        "b63151309c3323bb6e3f09c54b3358aa53a8e66937a1cde15c5d5ede1ef80a08"
    ),
    "people_msgs/msg/People": ("9ea98a5e58f833a9532957bca23a6b8006a12885d5a16c8ca41dd901d10c33b6"),
    "nav2_dynamic_msgs/msg/ObstacleArray": (
        "30bef8eb1da85ccb8d8fd860be402b7710dd81b368d1622325aa617436b0cb2a"
    ),
    "nav2_msgs/msg/SpeedLimit": (
        "83d8e4e842559f4d9a988b19d31b162216ec738536389f98438d1a166f91845a"
    ),
    "nav2_msgs/msg/CostmapFilterInfo": (
        "61ce391bf7690f76a331c01c9d5ce8ca71e6c99273b9fb75e48380f05c6dfdc8"
    ),
}


@pytest.mark.parametrize("kind", HASHES)
def test_the_type_hash_is_upstreams(kind):
    assert bags.ros2_types().hash_rihs01(kind) == f"RIHS01_{HASHES[kind]}"
