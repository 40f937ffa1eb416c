"""Gauss rules on panels that follow the two time scales of PFD(t): repair and failure."""

import math
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np

from sisopt_reliability.arrays import Floats, Indices

_GROWTH = 3.5
"""Each panel ends this many times later than the one before."""

_REPAIR_TIMES_TO_SETTLE = 16
"""After this many mean repair times a repair transient is too small to need panels."""

_FAILURE_PANELS = 13
"""Enough to reach 25 years from the first edge of 16 channels that fail once an hour."""


def panel_edges(repair_time: Floats, failure_rate: Floats, degree: int) -> Floats:
    """Return for each row the hours after a test at which a panel ends, from 0 to infinity.

    `degree` is the number of channels that must fail; their joint repair transient decays that
    many times faster than one channel's. `failure_rate` is that of all channels together.
    """
    first = 2.5 / degree
    repair_panels = 1 + math.ceil(math.log(_REPAIR_TIMES_TO_SETTLE / first, _GROWTH))
    repair = repair_time[:, None] * (first * _GROWTH ** np.arange(repair_panels))
    failure = (2 / np.maximum(failure_rate, 1e-30))[:, None] * _GROWTH ** np.arange(_FAILURE_PANELS)
    ends = np.broadcast_to([0, np.inf], (len(repair_time), 2))
    return np.sort(np.concatenate([ends, repair, failure], axis=1), axis=1)


def joint_panel_edges(repair_times: list[float], failure_rate: float, degree: int) -> Floats:
    """The same for one product of several groups' PFD(t), each with its own repair time."""
    edges = [0.0, np.inf]
    if slow := [hours for hours in repair_times if hours]:
        first = 2.5 / degree * min(slow)
        panels = 1 + math.ceil(math.log(_REPAIR_TIMES_TO_SETTLE * max(slow) / first, _GROWTH))
        edges += list(first * _GROWTH ** np.arange(panels))
    if failure_rate:
        # From a fixed scale, so that groups with similar rates get the same panels.
        first_power = math.floor(math.log(2 / failure_rate, _GROWTH))
        edges += list(_GROWTH ** (first_power + np.arange(_FAILURE_PANELS + 2.0)))
    return np.sort(edges)


def split(lengths: Floats, edges: Floats) -> tuple[Indices, Floats, Floats]:
    """Cut each phase at its own edges; return every panel's phase, start and width."""
    starts = edges[:, :-1]
    widths = np.minimum(edges[:, 1:], lengths[:, None]) - starts
    phase, panel = np.nonzero(widths > 0)
    return phase, starts[phase, panel], widths[phase, panel]


def node_count(degree: int) -> int:
    """PFD(t) grows like t^degree; this integrates eight or more powers beyond that exactly."""
    return 5 + degree // 2


@cache
def gauss_legendre(nodes: int) -> tuple[Floats, Floats]:
    """Return nodes and weights on [0, 1]."""
    points, weights = np.polynomial.legendre.leggauss(nodes)
    return (points + 1) / 2, weights / 2


def mean_over_windows(windows: Floats, edges: Floats, nodes: int) -> tuple[Floats, Floats]:
    """Return nodes and weights for the mean of a smooth f(k) over k = 0 … windows − 1.

    `edges` are in windows. The first window, which holds the renewal, is always a node. Rows are
    padded with weights of 0.
    """
    cuts = np.clip(np.ceil(edges), 1, windows[:, None]).astype(int).tolist()
    rules = [_summation_rule(tuple(sorted({0, 1, *row})), nodes) for row in cuts]
    padded = np.zeros((2, len(rules), max(rule.shape[1] for rule in rules)))
    for row, rule in enumerate(rules):
        padded[:, row, : rule.shape[1]] = rule
    return padded[0], padded[1] / windows[:, None]


@lru_cache(maxsize=4096)
def _summation_rule(cuts: tuple[int, ...], nodes: int) -> Floats:
    """Return Gauss nodes and weights for a sum over whole numbers, panel by panel.

    They come from the recurrence of the discrete Chebyshev polynomials (Golub and Welsch).
    """
    panels = []
    for start, end in pairwise(cuts):
        terms = end - start
        if terms <= nodes:
            panels.append(np.array([np.arange(start, end), np.ones(terms)]))
            continue
        k = np.arange(1, nodes)
        recurrence = np.sqrt(k**2 * (terms**2 - k**2) / (4 * (4 * k**2 - 1)))
        points, vectors = np.linalg.eigh(np.diag(recurrence, -1))
        panels.append(np.array([start + (terms - 1) / 2 + points, terms * vectors[0] ** 2]))
    return np.concatenate(panels, axis=1)
