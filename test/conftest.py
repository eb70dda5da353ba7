import importlib.util
import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Humble always checks the types of a message's fields; later distributions only when asked.
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"

# No test asks the publisher for a model: nothing listens on this port.
os.environ["VOT_MODEL_URL"] = "http://127.0.0.1:9/"
os.environ["no_proxy"] = "127.0.0.1"

ROOT = Path(__file__).resolve().parents[1]


def require_ros():
    """Skip the calling test or module without ROS, unless CI says that ROS must be there."""
    for module in ("rclpy", "vision_msgs", "tf2_msgs"):
        if importlib.util.find_spec(module) is None:
            if os.environ.get("VOT_REQUIRE_ROS") == "1":
                pytest.fail(f"{module} is missing, and the node tests must run here")
            pytest.skip(f"{module} is not installed", allow_module_level=True)


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("VOT_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the benchmark data is absent; VOT_DATA names its folder")
    return folder
