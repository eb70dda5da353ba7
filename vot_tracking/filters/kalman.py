"""`kf`: the Kalman filter with fixed noise."""

from vot_tracking.filters.filter import Filter, Measurements
from vot_tracking.filters.stacked import applied, corrected


class KalmanFilter(Filter):
    """Optimal if Q and R are right and the measurement error is white."""

    def _update(self, measured: Measurements) -> None:
        innovation = measured.z - applied(self.H, self.x)
        R = self.R * self.variance_scale
        self.x, self.P = corrected(self.x, self.P, self.H, R, innovation, measured.trust)
