"""Everything the tracker node does that is not ROS. The command line runs the same."""

from vot_tracking.stage.parameters import StageParameters
from vot_tracking.stage.readings import Reading, Result
from vot_tracking.stage.stage import TrackingStage

__all__ = ["Reading", "Result", "StageParameters", "TrackingStage"]
