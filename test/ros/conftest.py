import pytest

from test.conftest import require_ros


@pytest.fixture(scope="session")
def ros():
    require_ros()
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    from vot_tracking.ros.processes import isolate_dds

    isolate_dds()
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    yield
    rclpy.try_shutdown()


@pytest.fixture
def rig(ros, tmp_path):
    from test.ros.rig import Rig

    rig = Rig(tmp_path)
    yield rig
    rig.close()
