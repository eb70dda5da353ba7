"""Simulated motion and measurement error with known statistics."""

import numpy as np
from scipy.signal import lfilter

from vot_tracking.arrays import Array
from vot_tracking.filters import Bank, ConstantVelocity


def wander(random: np.random.Generator, shape: tuple[int, ...], dt: float, q: float) -> Array:
    """Positions and velocities (2, steps, ...) under white acceleration of density `q`."""
    root = np.linalg.cholesky(ConstantVelocity().process_covariance(dt, np.eye(1)))
    kicks = np.sqrt(q) * np.tensordot(root, random.normal(size=(2, *shape)), axes=1)
    velocity = kicks[1].cumsum(axis=0)
    return np.array([(kicks[0] + (velocity - kicks[1]) * dt).cumsum(axis=0), velocity])


def coloured_noise(random: np.random.Generator, shape: tuple[int, ...], psi: float) -> Array:
    """A stationary Gauss-Markov sequence of variance 1 along the first axis."""
    driving = random.normal(size=shape)
    driving[1:] *= np.sqrt(1 - psi**2)
    return np.asarray(lfilter([1.0], [1.0, -psi], driving, axis=0))


def run_filter(bank: Bank, z: Array, dt: float) -> tuple[Array, Array]:
    """The states and covariances after each step of `z`, (steps, targets, measurement)."""
    bank.add(z[0])
    states, covariances = [bank.state], [bank.covariance]
    for measurement in z[1:]:
        bank.predict(dt)
        bank.update(measurement)
        states.append(bank.state)
        covariances.append(bank.covariance)
    return np.array(states), np.array(covariances)
