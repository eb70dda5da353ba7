"""Which measurement is which track's, and how surely."""

import numpy as np
from scipy.special import expit

from vot_tracking.arrays import Array
from vot_tracking.tracking.assignment import assign
from vot_tracking.tracking.classes import may_be_one
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.sensors.observation import Candidates, Observation
from vot_tracking.world.update import MISS, Pairs

CONFUSION = 0.05
"""Assumed: the likelihood ratio of a measurement that names another class than its track's."""
_TIE_BREAK = 0.05
"""A weight that is small enough to put a pair behind any that has its full one."""


def with_classes(observation: Observation, tracks: LiveTracks, *, strict: bool) -> Candidates:
    """The observation's candidates, with the classes among the cues. No class fits any."""
    rows, columns, cues = observation.candidates(tracks)
    own, names = tracks.classes[rows], observation.found.classes[columns]
    other = ((own != names) & (own != "") & (names != "")).nonzero()[0]
    cues = cues + np.zeros(len(rows))
    cues[other] += np.where(
        may_be_one(own[other], names[other]) & (not strict), np.log(CONFUSION), -np.inf
    )
    # Legs that have not walked yet are mostly furniture, and would give a detection a poor start.
    possible = (cues > -np.inf) & (
        (tracks.recognised | (tracks.odds > 0))[rows] | (not observation.recognises)
    )
    return Candidates(rows[possible], columns[possible], cues[possible])


def choose(pairs: Pairs, tracks: LiveTracks, observation: Observation) -> tuple[Array, Array]:
    """The pairs of the likeliest assignment, and all pairs' chances."""
    existence = expit(tracks.odds)[pairs.rows]
    ratios = observation.eagerness * existence * pairs.evidence / (1 - existence * (1 - MISS))
    # Legs may be those of someone who was lost, so any known track that fits goes first.
    junior = ~tracks.recognised & (observation.recognises | (tracks.ids == 0))
    good = (ratios > 1).nonzero()[0]
    gains = np.log(ratios[good]) * np.where(junior[pairs.rows[good]], _TIE_BREAK, 1.0)
    rows, columns = assign(pairs.rows[good], pairs.columns[good], gains, pairs.shape)
    taken = np.full(len(tracks), -1)
    taken[rows] = columns
    # Likelihoods of four edges are too sharp to be believed in a crowd, so their roots are used.
    chances = marginals(pairs.rows, pairs.columns, np.sqrt(ratios))
    return good[taken[pairs.rows[good]] == pairs.columns[good]], chances


def outbid(pairs: Pairs, chosen: Array) -> tuple[Array, Array]:
    """The tracks that got nothing though a measurement fitted them, and those that got it."""
    takers, served = np.full(pairs.shape[1], -1), np.zeros(pairs.shape[0], dtype=bool)
    takers[pairs.columns[chosen]], served[pairs.rows[chosen]] = pairs.rows[chosen], True
    lost = (takers[pairs.columns] >= 0) & ~served[pairs.rows] & (pairs.evidence > MISS)
    return pairs.rows[lost], takers[pairs.columns[lost]]


def marginals(rows: Array, columns: Array, ratios: Array) -> Array:
    """The probability of each pair over all assignments, whose odds are products of `ratios`.

    This is belief propagation (Williams and Lau, 2014), which is exact where there is no loop.
    """

    def others(groups: Array, values: Array) -> Array:
        return 1 + (np.bincount(groups, values)[groups] - values).clip(0)

    bids = ratios
    for _ in range(4):
        bids = ratios / others(columns, ratios / others(rows, bids))
    return bids / (others(rows, bids) + bids)
