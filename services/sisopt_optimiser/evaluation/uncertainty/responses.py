"""A block's figure as a function of its uncertain rates, fitted to a few exact evaluations.

Rates come as logarithms, in arrays with a row for each device and a column for each draw.
"""

import functools
import itertools
from collections.abc import Callable, Sequence

import numpy as np

from sisopt.model.programme import Floats

Response = Callable[[Floats], Floats]
Paths = Sequence[Sequence[int]]
"""The rows of the devices that are in series with each other, for each such run in a block."""

_SCORES = (-4.2, -3, -2.1, -1.4, -0.7, 0, 0.6, 1.2, 1.8, 2.5, 3.3, 4.2)
_TRIALS_PER_RATE = 20
_MOST_TRIALS = 240
_MOST_RATES_IN_TRIPLES = 6
_MOST_RATES_IN_PAIRS = 30
_DRAWS_AT_ONCE = 4096
_KERNEL_ENTRIES_AT_ONCE = 50_000
"""Both keep arrays in the processor's cache."""
_MOST_ROUNDING = 1e-4
"""Of a figure, relative. Where single precision could add more, the kernel is in double."""
_TINY = 1e-100


@functools.cache
def trial_levels(rates: int) -> Floats:
    """The quantiles at which to evaluate a block that has this many uncertain rates."""
    from scipy.special import ndtr, ndtri

    if rates < 2:
        return np.array([ndtr(_SCORES)]) if rates else np.empty((0, 1))
    from scipy.stats import qmc

    cube = qmc.Halton(rates, seed=0).random(min(_TRIALS_PER_RATE * (rates - 1), _MOST_TRIALS)).T
    # Wider and higher than the rates themselves, since targets are missed in the upper tail.
    levels: Floats = np.clip(ndtr(0.3 + 1.3 * ndtri(cube)), 1e-4, 1 - 1e-4)
    return levels


def fitted(log_rates: Floats, figures: Floats, paths: Paths) -> Response:
    figures = np.maximum(figures, _TINY)
    if len(log_rates) == 1:
        return _spline(log_rates[0], figures)
    return _corrected(_sum_of_products(log_rates, figures), log_rates, figures, paths)


def _spline(log_rates: Floats, figures: Floats) -> Response:
    from scipy.interpolate import CubicSpline

    nodes, firsts = np.unique(log_rates, return_index=True)
    if len(nodes) == 1:
        return lambda at: np.full(at.shape[1], figures[0])
    spline = CubicSpline(nodes, np.log(figures[firsts]))
    return lambda at: np.exp(spline(at[0]))


def _sum_of_products(log_rates: Floats, figures: Floats) -> Response:
    """Cut sets make a figure nearly such a sum, with no negative term. It is fitted to the odds,
    which keep growing where a probability levels off."""
    from scipy.optimize import nnls

    centre = np.median(log_rates, axis=1, keepdims=True)
    powers = _powers(len(log_rates))
    odds = figures / np.maximum(1 - figures, 1e-3)
    trust = np.maximum(1 - figures, 0.03) ** 2
    terms = np.exp(powers @ (log_rates - centre)).T * (trust / odds)[:, None]
    norms = np.linalg.norm(terms, axis=0)
    weights = nnls(terms / norms, trust, maxiter=100 * len(powers))[0] / norms
    powers, weights = powers[weights > 0], weights[weights > 0]

    def response(at: Floats) -> Floats:
        odds: Floats = weights @ np.exp(powers @ (at - centre))
        return odds / (1 + odds)

    return response


@functools.cache
def _powers(rates: int) -> Floats:
    """A row for each term: products of rates, and their geometric means for common causes."""
    unit = np.eye(rates)
    most = 1 + (rates <= _MOST_RATES_IN_PAIRS) + (rates <= _MOST_RATES_IN_TRIPLES)
    products = [
        np.sum(factors, axis=0)
        for degree in range(1, most + 1)
        for factors in itertools.combinations_with_replacement(unit, degree)
    ]
    means = [each / each.sum() for each in products]
    return np.unique([np.zeros(rates), *products, *means, *unit / 2], axis=0)


def _corrected(rough: Response, log_rates: Floats, figures: Floats, paths: Paths) -> Response:
    """Interpolate what a rough response misses by, with a Matérn 3/2 kernel."""

    def features(at: Floats, estimates: Floats) -> Floats:
        # Scaled so that a step of 1 in any of them changes the miss about equally.
        rows = [np.log(estimates) / 6, 2 * np.sqrt(estimates)]
        for path in paths:
            rates = np.exp(at[list(path)])
            total = rates.sum(axis=0)
            rows += [*(rates / total), np.log(total) / 5]
        return np.array(rows).T

    estimates = rough(log_rates)
    known = features(log_rates, estimates)
    centre = known.mean(axis=0)
    known -= centre
    against = _against(known)
    smoothed = _kernel(_lifted(known) @ against) + 1e-5 * np.eye(len(known))
    weights = np.linalg.solve(smoothed, np.log(figures / estimates))
    # The kernel is most of the work, and is three times faster in single precision.
    reach = 1 + np.square(known).sum(axis=1)
    rounding = np.finfo(np.float32).eps * np.linalg.norm(weights * reach)
    precision = np.float32 if rounding < _MOST_ROUNDING else np.float64
    against, weights = against.astype(precision), weights.astype(precision)

    def of_some(at: Floats) -> Floats:
        estimates = rough(at)
        points = _lifted(features(at, estimates) - centre).astype(precision)
        lots = np.array_split(points, -(-len(points) * len(known) // _KERNEL_ENTRIES_AT_ONCE))
        misses: Floats = np.concatenate([_kernel(lot @ against) @ weights for lot in lots])
        return estimates * np.exp(misses)

    def response(at: Floats) -> Floats:
        lots = np.array_split(at, -(-at.shape[1] // _DRAWS_AT_ONCE), axis=1)
        return np.concatenate([of_some(lot) for lot in lots])

    return response


def _lifted(points: Floats) -> Floats:
    """`_lifted(a) @ _against(b)` holds the squared distances between the rows of a and of b."""
    return np.column_stack([points, np.square(points).sum(axis=1), np.ones(len(points))])


def _against(points: Floats) -> Floats:
    return np.vstack([-2 * points.T, np.ones(len(points)), np.square(points).sum(axis=1)])


def _kernel(squared_distances: Floats) -> Floats:
    """Overwrites them. Rounding can leave one just below 0."""
    distances = np.sqrt(np.abs(squared_distances, out=squared_distances), out=squared_distances)
    kernel: Floats = np.exp(-distances)
    distances += 1
    kernel *= distances
    return kernel
