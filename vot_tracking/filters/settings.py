"""What a filter can be told. Whatever is left out is estimated, by the filters that can."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vot_tracking.arrays import Array
from vot_tracking.errors import ParameterError


@dataclass(frozen=True, kw_only=True)
class FilterSettings:
    """The keyword arguments of `make_filter`. A number stands for that multiple of I."""

    Q: ArrayLike | None = None
    """Process noise covariance. `auto` and `akf_als` start from it; the others keep it."""
    R: ArrayLike | None = None
    """Measurement noise covariance, likewise. With `psi`, that of the driving noise ξ."""
    P0: ArrayLike = 1e4
    """A new target's covariance, in the directions that its first measurement leaves open."""
    psi: float | None = None
    """The correlation of the measurement error from one nominal step to the next."""
    correlation_time: float | None = None
    """The same in seconds, ψ = exp(-dt / τ); R is then the variance of the error itself."""
    horizon: int | None = None
    """The UFIR filters' N, in steps."""
    horizon_time: float | None = None
    """The same in seconds."""
    structure: str = "scalar"
    """The form of the Q that `akf_als` fits: scalar, diagonal or full."""
    memory: float | None = None
    """Seconds over which noise statistics are forgotten; by default 20 s or 100 model steps."""
    score_threshold: float = 0.2
    """The score below which `akf_qr` and `akf_fqr` take the target to be hidden."""
    typical_q: ArrayLike = 1.0
    """Stands in for a missing Q until it is estimated: a number, or one for each axis."""
    typical_r: ArrayLike = 1.0
    """Stands in for a missing R likewise."""

    def __post_init__(self) -> None:
        """Refuse values that no filter can use."""
        if self.psi is not None and not 0 <= self.psi < 1:
            raise ParameterError(f"psi must be at least 0 and below 1, not {self.psi}")
        if self.horizon is not None and self.horizon < 2:
            raise ParameterError(f"horizon must be 2 steps or more, not {self.horizon}")
        for name in ("correlation_time", "horizon_time", "memory"):
            value = getattr(self, name)
            if value is not None and not value > 0:
                raise ParameterError(f"{name} must be a positive number of seconds, not {value}")
        if self.structure not in ("scalar", "diagonal", "full"):
            raise ParameterError(f"structure must be scalar, diagonal or full: {self.structure!r}")


def covariance_matrix(name: str, value: ArrayLike, size: int, *, definite: bool = False) -> Array:
    """A number, a diagonal or a matrix as a checked (size, size) covariance."""
    matrix = np.array(value, dtype=float)
    if matrix.shape in ((), (size,)):
        matrix = np.eye(size) * matrix
    if matrix.shape != (size, size) or not np.isfinite(matrix).all():
        raise ParameterError(f"{name} must be a finite number or a {size} by {size} matrix")
    eigenvalues = np.linalg.eigvalsh(matrix)
    lowest = 0 if definite else -1e-12 * abs(eigenvalues[-1]) - 1e-300
    if not np.allclose(matrix, matrix.T) or eigenvalues[0] <= lowest:
        kind = "definite" if definite else "semidefinite"
        raise ParameterError(f"{name} must be symmetric and positive {kind}")
    return matrix


def noise_stack(
    name: str, given: ArrayLike | None, typical: ArrayLike, size: int, axes: int
) -> Array:
    """Q or R as a stack (size, size, axes, 1), from the caller's value or else the typical one."""
    if given is None:
        matrix, factors = np.eye(size), np.broadcast_to(np.asarray(typical, dtype=float), axes)
    else:
        matrix, factors = covariance_matrix(name, given, size, definite=name == "R"), np.ones(axes)
    return matrix[:, :, None, None] * factors[:, None]
