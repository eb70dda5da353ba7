"""How long a UFIR filter's window should be, and the error that its length causes."""

import math

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.filters.models import Model
from vot_tracking.filters.stacked import diagonal, inverse, product, sandwich, shared, transposed

LONGEST = 512
"""Steps. Only a horizon that the caller sets may be longer."""


def optimal_horizon(model: Model, step: float, Q: Array, R: Array, psi: Array) -> int:
    """N_opt = sqrt(12 σ_v / (τ² σ_w)), rounded down, as the geometric mean over the axes.

    τ² σ_w / 2 is how far one step's noise moves the measurement, which any model can tell.
    For a coloured error σ_v is that of its slow part, σ_ξ / (1 - ψ).
    """
    moved = diagonal(sandwich(model.H, model.process_covariance(step, Q))).mean(axis=0)
    slow = diagonal(R).mean(axis=0) * (1 + psi) / (1 - psi)
    ratio = math.exp(np.log(slow / np.maximum(moved, 1e-200)).mean())
    return min(max(int(math.sqrt(6 * math.sqrt(ratio))), model.taps - 1, 2), LONGEST)


def lag_covariances(model: Model, step: float, Q: Array, psi: Array, horizon: int) -> Array:
    """(n, n, axes, horizon + 1): the error from motion within an evenly sampled window.

    Entry k is for a target k steps old, whose first sample is not differenced; the last is for
    a full window. With the rows C_l of the least-squares fit, their information I_k over the
    newest k, and the noise w_j of j steps ago carried to now, the error is Σ_j (I_k⁻¹ V_j - I) w_j.
    """
    ages = step * np.arange(horizon)
    forward, backward = (
        np.moveaxis(np.array([model.transition(sign * age) for age in ages]), 0, -1)[:, :, None]
        for sign in (1, -1)
    )
    whitening = 1 / np.sqrt(1 - psi * psi)
    plain = product(model.H, backward)
    earlier = product(model.H @ model.transition(-step), backward) * psi * whitening
    C = plain * whitening - earlier
    information = product(transposed(C), C).cumsum(axis=-1)
    V = information + product(transposed(C), earlier)
    W = sandwich(forward, model.process_covariance(step, Q))

    def before(terms: Array) -> Array:
        return np.concatenate((np.zeros_like(terms[..., :1]), terms), axis=-1)

    S0, S1, S2 = (before(terms.cumsum(axis=-1)) for terms in (W, product(V, W), sandwich(V, W)))
    information = before(information)
    information[..., :-1] += product(transposed(plain), plain)
    # The shortest windows are singular. Their entries are never used, but must be finite.
    identity = shared(np.eye(len(information)))
    G = inverse(information + identity * (1e-13 * information + 1e-100))
    cross = product(G, S1)
    return sandwich(G, S2) - cross - transposed(cross) + S0
