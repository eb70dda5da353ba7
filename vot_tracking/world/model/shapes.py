"""The shapes that a thing of each class may have, and how likely each is before it is seen."""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array, Rows, runs
from vot_tracking.world.model.sizes import UNKNOWN_SIZE, Size


class Form(NamedTuple):
    """One shape. Its lengths are a mean and a deviation in metres; `state` names them."""

    prior: float
    top: tuple[float, float]
    breadth: tuple[float, float]
    inset: tuple[float, float]
    base: tuple[float, float] = (0.0, 0.035)
    slope: float = 0.0
    """Radians: the deviation of the ground under it from the robot's, as the camera sees it."""
    rise: float = 0.0
    """The mean of that, in those deviations."""
    legs: float = 1.0
    """How surely it shows in a laser's plane."""
    sprawl: float = 0.045
    """The deviation of its legs, and of its front, from where its centre puts them."""
    restless: float = 0.15
    """How often a second it sets off, if it stands."""
    real: bool = True
    squareness: float = 0.3
    """The share of its inset by which its upper edge lies before or behind its centre."""


_ADULT = Form(0.6, top=(1.75, 0.09), breadth=(0.58, 0.17), inset=(0.18, 0.07))
_UPPER = Form(0.1, (1.65, 0.2), (0.48, 0.12), _ADULT.inset, (0.65, 0.27), legs=0.7, restless=0.03)
_RESTING = Form(0.2, (1.25, 0.17), (0.62, 0.17), (0.3, 0.13), sprawl=0.25, restless=0.005)
PEOPLE = {
    "adult": _ADULT,
    "child": Form(0.15, top=(1.15, 0.22), breadth=(0.4, 0.12), inset=(0.14, 0.05), restless=0.3),
    "seated": _RESTING,
    "lying": _RESTING._replace(
        prior=0.02, top=(0.35, 0.12), breadth=(1.3, 0.45), inset=(0.5, 0.25)
    )._replace(legs=0.5, sprawl=0.4, squareness=0.8),
    "on a slope": _ADULT._replace(prior=0.06, slope=0.04, legs=0.0),
    "half hidden": _UPPER,
    "bust": _UPPER._replace(prior=0.015, breadth=(0.38, 0.12), base=(1.2, 0.27), restless=0.01),
    "aloft": _ADULT._replace(prior=0.001, slope=0.15, rise=1.5, legs=0.0),
}
"""The lengths are physical. The priors are assumed."""
LIKENESS = Form(
    0.04, (1.4, 0.6), (0.6, 0.35), (0.0, 0.03), (0.6, 0.55), legs=0.0, restless=0.0, real=False
)
"""A picture or a piece of furniture that a detector takes for a person. Assumed."""
ODD = 0.02
"""Assumed: the prior of each shape of a rigid thing that is not its class's usual one."""
ADULT_HEIGHT = 1.75
"""Physical: metres, of the class for which `PEOPLE` holds."""


@dataclass
class Shapes(Rows):
    """`Form`s as a table."""

    kinds: Array
    """Which of its class's forms each is."""
    priors: Array
    means: Array
    deviations: Array
    """(N, 7) each: of `state.FORM`."""
    slopes: Array
    legs: Array
    sprawls: Array
    restless: Array
    modes: Array
    """(N, 2): the prior of each mode."""
    real: Array
    squareness: Array
    paces: Array
    """How many times a person's its speeds are: its length in metres, and at least 1."""


def shapes_for(sizes: list[Size]) -> tuple[Array, Shapes]:
    """Every shape of each of these class sizes, and before that which size it belongs to."""
    distinct = {size: row for row, size in enumerate(dict.fromkeys(sizes or [UNKNOWN_SIZE]))}
    counts, table = _table(tuple(distinct))
    wanted = np.array([distinct[size] for size in sizes], dtype=np.intp)
    owners, rows = runs((counts.cumsum() - counts)[wanted], counts[wanted])
    return owners, table[rows]


@functools.lru_cache(maxsize=64)
def _table(sizes: tuple[Size, ...]) -> tuple[Array, Shapes]:
    parts = [_shapes(size) for size in sizes]
    return np.array([len(part) for part in parts]), functools.reduce(Shapes.joined, parts)


def _shapes(size: Size) -> Shapes:
    """Whatever has an upright person's size is taken for one, and so may be a child or sit."""
    height, length, width, _ = size
    if size == UNKNOWN_SIZE:
        forms = _of_any_size()
    elif 1.4 <= height <= 2.1 and max(length, width) <= 0.8:
        forms = [_scaled(form, height / ADULT_HEIGHT) for form in (*PEOPLE.values(), LIKENESS)]
    else:
        forms = _rigid(size)
    moments = np.array(
        [[f.base, f.top, f.breadth, f.inset, (f.rise, 1), (0, 1), (0, 1)] for f in forms]
    )
    priors = np.array([form.prior for form in forms])
    moves = np.minimum([4 * form.restless for form in forms], 0.5)
    return Shapes(
        kinds=np.arange(len(forms)),
        priors=priors / priors.sum(),
        means=moments[..., 0],
        deviations=moments[..., 1],
        slopes=np.array([form.slope for form in forms]),
        legs=np.array([form.legs * (length < 2) for form in forms]),
        sprawls=np.array([form.sprawl for form in forms]),
        restless=np.array([form.restless for form in forms]),
        modes=np.column_stack((1 - moves, moves)),
        real=np.array([form.real for form in forms]),
        squareness=np.array([form.squareness for form in forms]),
        paces=np.full(len(forms), max(length, 1.0)),
    )


def _rigid(size: Size) -> list[Form]:
    """Seen from any side, since it may turn: of its class's size, or odd."""
    height, length, width, deviation = size
    headings = np.linspace(0, np.pi / 2, 19)
    cos, sin = np.cos(headings), np.sin(headings)
    # Corners are rounded, so a thing fills less than its rectangle.
    filled = 1 - 0.3 * sin * cos
    extents = filled * (length * sin + width * cos), filled * (length * cos + width * sin) / 2
    breadth, inset = ((e.mean(), math.hypot(e.std(), deviation * e.mean())) for e in extents)
    squareness = 0.7 if length > 1.5 * width else _ADULT.squareness
    top = height, deviation * height
    usual = Form(ODD, top, breadth, inset, sprawl=0.1 * length, squareness=squareness)
    raised = PEOPLE["on a slope"], PEOPLE["aloft"]
    return [
        usual._replace(prior=1.0),
        *(_scaled(usual, math.exp(sigmas * deviation)) for sigmas in (-3, 3)),
        *(usual._replace(prior=f.prior, slope=f.slope, rise=f.rise, legs=0.0) for f in raised),
    ]


def _of_any_size() -> list[Form]:
    """A person, or anything from a ball to a house: the ground decides wherever it can."""
    ladder = [
        Form(
            5 * ODD / max(top / 2, 1) ** 4,
            (top, 0.35 * top),
            (0.7 * top, 0.7 * top),
            (min(top, 2) / 10, 0.05),
        )
        for top in (0.1 * 2.0 ** np.arange(7)).tolist()
    ]
    return [_ADULT._replace(prior=0.3), *ladder, PEOPLE["aloft"]]


def _scaled(form: Form, factor: float) -> Form:
    top, breadth, inset, base = ((factor * mean, factor * spread) for mean, spread in form[1:5])
    return form._replace(top=top, breadth=breadth, inset=inset, base=base)
