"""Equations 2 to 11 of Redutskiy, Balycheva and Dybdahl (2022), doi:10.2478/emj-2022-0028."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar, assert_never

import numpy as np

from sisopt.model.schedule import Policy
from sisopt.model.voting_group import VotingGroup
from sisopt_reliability.arrays import Checkpoint, Floats

_SHORTEST_STAY_HOURS = 1e-12
"""Stands in for an instant repair or restoration."""

_FEWEST_DOUBLINGS = 14
_MATRIX_ENTRIES_PER_BATCH = 200_000

_RUNNING, _UNDETECTED, _ACCIDENT, _FIRST_STOP = range(4)

Item = TypeVar("Item")


class EquivalentRates(NamedTuple):
    """A subsystem's failures per hour as a whole (equation 8)."""

    undetected: float
    detected: float
    spurious: float


class LifecycleChain(NamedTuple):
    """The chain of Table 3, with the states that are left in the same way merged.

    All undetected failures end in an accident at the demand rate, and stops that are equally
    long return to running alike, so merging them changes neither result.
    """

    test_interval: float
    demand_rate: float
    undetected_rate: float
    stops: tuple[tuple[float, float], ...]
    """The mean hours and the rate of each kind of stop."""


class LifecycleMeans(NamedTuple):
    """Probabilities, as means over a test interval (equation 11)."""

    accident: float
    stopped: float


def equivalent_rates(
    groups: Iterable[VotingGroup], checkpoint: Checkpoint = lambda: None
) -> dict[VotingGroup, EquivalentRates]:
    """Solve each group's three chains over one test interval. An unknown λS counts as 0."""
    rates: dict[VotingGroup, EquivalentRates] = {}
    for some in _batches(
        groups, lambda g: (g.required, g.channels, g.policy), lambda g: g.fault_tolerance + 2
    ):
        checkpoint()
        interval = np.array([group.test_interval for group in some])
        ends = (
            _undetected_at_end(some, interval),
            _repaired_at_end(some, [group.dd_rate for group in some], interval),
            _repaired_at_end(some, [group.spurious_rate or 0.0 for group in some], interval),
        )
        columns = [(_cumulative_hazard(end) / interval).tolist() for end in ends]
        rates.update(zip(some, map(EquivalentRates, *columns), strict=True))
    return rates


def lifecycle_chain(
    subsystems: Sequence[tuple[VotingGroup, EquivalentRates]],
    protecting: Iterable[int],
    demand_rate: float,
    restoration_time: float,
) -> LifecycleChain:
    """Build a system's chain. `protecting` indexes the subsystems that the function needs."""
    stops = defaultdict(float, {restoration_time: demand_rate})
    for group, rates in subsystems:
        stops[group.repair_time] += rates.detected + rates.spurious
    undetected = sum(subsystems[place][1].undetected for place in protecting)
    interval = subsystems[0][0].test_interval
    return LifecycleChain(interval, demand_rate, undetected, tuple(stops.items()))


def lifecycle_means(
    chains: Iterable[LifecycleChain], checkpoint: Checkpoint = lambda: None
) -> dict[LifecycleChain, LifecycleMeans]:
    """Solve equation 10 from "running" over one test interval."""
    means: dict[LifecycleChain, LifecycleMeans] = {}
    for some in _batches(chains, lambda c: len(c.stops), lambda c: _FIRST_STOP + len(c.stops)):
        checkpoint()
        stops = np.array([chain.stops for chain in some])
        size = _FIRST_STOP + stops.shape[1]
        rates = np.zeros((len(some), size, size))
        rates[:, _RUNNING, _UNDETECTED] = [chain.undetected_rate for chain in some]
        rates[:, _UNDETECTED, _ACCIDENT] = [chain.demand_rate for chain in some]
        rates[:, _RUNNING, _FIRST_STOP:] = stops[..., 1]
        rates[:, _FIRST_STOP:, _RUNNING] = 1 / np.maximum(stops[..., 0], _SHORTEST_STAY_HOURS)
        _, mean = _evolve(rates, np.array([chain.test_interval for chain in some]))
        columns = mean[:, _ACCIDENT].tolist(), mean[:, _FIRST_STOP:].sum(axis=1).tolist()
        means.update(zip(some, map(LifecycleMeans, *columns), strict=True))
    return means


def _batches(
    items: Iterable[Item], shape: Callable[[Item], Hashable], states: Callable[[Item], int]
) -> Iterator[list[Item]]:
    by_shape = defaultdict(list)
    for item in dict.fromkeys(items):
        by_shape[shape(item)].append(item)
    for alike in by_shape.values():
        size = max(1, _MATRIX_ENTRIES_PER_BATCH // states(alike[0]) ** 2)
        yield from (alike[first : first + size] for first in range(0, len(alike), size))


def _failure_rates(groups: Sequence[VotingGroup], channel_rates: Sequence[float]) -> Floats:
    """Return the transition rates of equation 3, between 0 … N − M + 1 failed channels."""
    channels, top = groups[0].channels, groups[0].fault_tolerance + 1
    rate, beta = np.array(channel_rates), np.array([group.beta for group in groups])
    rates = np.zeros((len(groups), top + 1, top + 1))
    for failed in range(top):
        rates[:, failed, failed + 1] = (channels - failed) * (1 - beta) * rate
        rates[:, failed, top] += beta * rate
    return rates


def _repaired_at_end(
    groups: Sequence[VotingGroup], channel_rates: Sequence[float], interval: Floats
) -> Floats:
    """Solve equation 7, with one repair at a time."""
    rates = _failure_rates(groups, channel_rates)
    repair_rate = 1 / np.maximum([group.repair_time for group in groups], _SHORTEST_STAY_HOURS)
    for failed in range(1, rates.shape[1] - 1):
        rates[:, failed, failed - 1] = repair_rate
    return _evolve(rates, interval)[0][:, 0]


def _undetected_at_end(groups: Sequence[VotingGroup], interval: Floats) -> Floats:
    """Solve equation 2, with the tests of equations 5 and 6."""
    channels, policy = groups[0].channels, groups[0].policy
    rates = _failure_rates(groups, [group.du_rate for group in groups])
    match policy:
        case Policy.PARALLEL:
            return _evolve(rates, interval)[0][:, 0]
        case Policy.SEQUENTIAL:
            test_time = np.array([group.test_time for group in groups])
            before_tests = [_evolve(rates, test_time)[0]] * (channels - 1)
            last = _evolve(rates, interval - (channels - 1) * test_time)[0]
        case Policy.STAGGERED:
            last = _evolve(rates, interval / (2 * channels))[0]
            before_tests = [last] + [last @ last] * (channels - 1)
        case _:
            assert_never(policy)
    size = rates.shape[1]
    mended = np.append(np.arange(size - 1) / channels, 1)
    test = np.diag(1 - mended) + np.diag(mended[1:], -1)
    state = np.eye(1, size)[None]
    for gap in before_tests:
        state = state @ gap @ test
    end: Floats = (state @ last)[:, 0]
    return end


def _cumulative_hazard(distribution: Floats) -> Floats:
    """Return −log(1 − p) of the last state, accurately whether p is near 0 or near 1."""
    failed = distribution[:, -1]
    surviving = np.maximum(distribution[:, :-1].sum(axis=1), np.finfo(float).tiny)
    return np.where(failed < 0.5, -np.log1p(-np.minimum(failed, 0.5)), -np.log(surviving))


def _evolve(rates: Floats, hours: Floats) -> tuple[Floats, Floats]:
    """Return each chain's transition matrix over `hours`, and its mean distribution from state 0.

    A very short step is doubled again and again. Unlike a general matrix exponential, this only
    adds and multiplies probabilities, so the smallest keep their relative accuracy.
    """
    identity = np.eye(rates.shape[1])
    leaving = rates.sum(axis=2)
    doublings = _FEWEST_DOUBLINGS + np.maximum(0, np.frexp(leaving.max(axis=1) * hours)[1])
    step = (rates - leaving[..., None] * identity) * np.ldexp(hours, -doublings)[:, None, None]
    mean_over_step = identity + step @ (identity + step / 3) / 2
    matrices, mean = identity + step @ mean_over_step, mean_over_step[:, :1].copy()
    for done in range(doublings.max()):
        rows = np.flatnonzero(doublings > done)
        half = matrices[rows]
        mean[rows] = (mean[rows] + mean[rows] @ half) / 2
        whole = half @ half
        matrices[rows] = whole / whole.sum(axis=2, keepdims=True)
    return matrices, mean[:, 0]
