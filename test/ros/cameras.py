"""Two cameras that film different things at the same instants."""

import numpy as np
from sensor_msgs.msg import Image
from vision_msgs.msg import Detection2DArray

from vot_tracking.messages.detections import read_tracks
from vot_tracking.messages.factory import make_header
from vot_tracking.messages.images import image_message
from vot_tracking.ros.factory import FACTORY

SQUARE_TOPS = {"front": (20,), "rear": (90, 170)}
SIDE = 30


def picture(tops, index):
    """An empty scene at first, and then squares that move to the right."""
    image = np.full((240, 320, 3), 60, np.uint8)
    for top in tops if index >= 10 else ():
        image[top : top + SIDE, 4 * index : 4 * index + SIDE] = 220
    return image


def assert_no_crosstalk(rig):
    """Feed the nodes in `front` and `rear`, below the rig's namespace."""
    cameras = {name: rig.node.create_publisher(Image, f"{name}/image", 10) for name in SQUARE_TOPS}
    answers = {name: rig.collect(Detection2DArray, f"{name}/tracks") for name in SQUARE_TOPS}
    for index in range(30):
        for name, tops in SQUARE_TOPS.items():
            header = make_header(FACTORY, 100 + index / 20, name)
            image = image_message(FACTORY, header, picture(tops, index))
            rig.exchange(cameras[name], image, answers[name])

    for name, tops in SQUARE_TOPS.items():
        assert {answer.header.frame_id for answer in answers[name]} == {name}
        tracks = read_tracks(answers[name][-1])
        assert sorted(tracks.ids) == list(range(1, len(tops) + 1))
        np.testing.assert_allclose(np.sort(tracks.centres[:, 1]), np.add(tops, SIDE / 2), atol=3)

    # Anything else would be shared by the two cameras.
    shared = {"/clock", "/diagnostics", "/parameter_events", "/rosout", "/tf", "/tf_static"}
    for name in SQUARE_TOPS:
        namespace = f"{rig.namespace}/{name}"
        for node in ("detector_node", "tracker_node"):
            topics = rig.node.get_publisher_names_and_types_by_node(node, namespace)
            topics += rig.node.get_subscriber_names_and_types_by_node(node, namespace)
            assert {topic for topic, _ in topics if not topic.startswith(namespace)} <= shared
