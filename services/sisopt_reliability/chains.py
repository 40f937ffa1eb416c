"""The multi-phase Markov chain of one part: working → failed → in repair → working.

Every array has one row for each voting group of a batch, and no row's result depends on another.
Small probabilities are only added and multiplied, so they keep their relative accuracy.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from sisopt_reliability.arrays import Floats, Indices

_SHORTEST_REPAIR_HOURS = 1e-30
"""Stands in for an instant repair, whose rate would be infinite."""

_LEAK = 1e-30
"""A chance of returning to work from any state, so that underflow cannot split a chain."""

_TESTS_AT_ONCE = 1000
"""Bounds the memory of a chain with very many tests."""


class Passage(NamedTuple):
    """What becomes of a part in some time without a test."""

    working_to_failed: Floats
    repair_to_repair: Floats
    repair_to_failed: Floats
    repair_to_working: Floats


class State(NamedTuple):
    failed: Floats
    in_repair: Floats


def repair_rate(repair_time: Floats) -> Floats:
    return 1 / np.maximum(repair_time, _SHORTEST_REPAIR_HOURS)


def passage(failure_rate: Floats, repair_rate: Floats, hours: Floats) -> Passage:
    """Solve the chain between two tests in closed form, also where the two rates are equal."""
    failing = -np.expm1(-failure_rate * hours)
    apart = np.maximum(np.abs(repair_rate - failure_rate), 1e-100)
    # (e^−λt − e^−μt) / (μ − λ)
    kernel = np.exp(-np.minimum(failure_rate, repair_rate) * hours) * (
        np.expm1(-apart * hours) / -apart
    )
    return Passage(
        working_to_failed=failing,
        repair_to_repair=np.exp(-repair_rate * hours),
        repair_to_failed=np.maximum(failing - failure_rate * kernel, 0),
        repair_to_working=repair_rate * kernel,
    )


@dataclass(frozen=True)
class Part:
    """A part in periodic steady state, known by its state just after each test of a period."""

    failure_rate: Floats
    repair_rate: Floats
    period: Floats
    test_times: Floats
    after_tests: State

    def age_before(self, rows: Indices, time: Floats, lead: Floats) -> tuple[Indices, Floats]:
        """Return the last test, and the hours since it `lead` hours before `time`.

        No test may lie between the two. Naming a test's moment by a later one keeps rounding from
        placing it before the test.
        """
        period = self.period[rows]
        time = time - period * np.floor(time / period)
        last = self._last_test(rows, time)
        return last, np.maximum(time - lead - self.test_times[rows, last] + period * (last < 0), 0)

    def state_after(self, rows: Indices, last: Indices, age: Floats) -> State:
        """Return the state `age` hours after the test `last`."""
        since = passage(self.failure_rate[rows], self.repair_rate[rows], age)
        failed, in_repair = (share[rows, last] for share in self.after_tests)
        return State(
            failed
            + (1 - failed - in_repair) * since.working_to_failed
            + in_repair * since.repair_to_failed,
            in_repair * since.repair_to_repair,
        )

    def _last_test(self, rows: Indices, time: Floats) -> Indices:
        """Return the index of the last test up to `time`; −1 is the previous period's last."""
        count, tests = self.test_times.shape
        if tests == 1:
            return np.where(time >= self.test_times[rows, 0], 0, -1)
        # Complex numbers sort by real part first, which searches every row in one call.
        keys = (np.arange(count)[:, None] + 1j * self.test_times).ravel()
        last: Indices = np.searchsorted(keys, rows + 1j * time, side="right") - rows * tests - 1
        return last


def solve_part(
    failure_rate: Floats,
    repair_rate: Floats,
    period: Floats,
    test_times: Floats,
    channels_to_reveal: int = 1,
) -> Part:
    """Find the periodic steady state under `test_times`, indexed by row, channel and test.

    A failure goes to repair once `channels_to_reveal` different channels have been tested. The
    states are working, failed with 0, 1, … channels tested since, and in repair.
    """
    count, _, tests_per_channel = test_times.shape
    times = test_times.reshape(count, -1) % period[:, None]
    order = np.argsort(times, axis=1, kind="stable")
    times = np.take_along_axis(times, order, axis=1)
    gaps = np.diff(times, axis=1, prepend=times[:, -1:] - period[:, None])

    between = passage(failure_rate[:, None], repair_rate[:, None], gaps)
    others = np.zeros(times.shape, np.intp)
    if channels_to_reveal > 1:
        others = _others_tested_since(order // tests_per_channel)

    cycle = reduce(np.matmul, _steps(between, others, channels_to_reveal))
    state = _stationary(cycle)[:, None]
    states = np.empty((*times.shape, channels_to_reveal + 2))
    for test, step in enumerate(_steps(between, others, channels_to_reveal)):
        states[:, test : test + 1] = state = state @ step
    after_tests = State(states[..., 1:-1].sum(axis=-1), states[..., -1].copy())
    return Part(failure_rate, repair_rate, period, times, after_tests)


def _steps(between: Passage, others: Indices, channels_to_reveal: int) -> Iterator[Floats]:
    """Yield, test by test, the transition matrices of the wait for that test and of the test."""
    for first in range(0, others.shape[1], _TESTS_AT_ONCE):
        some = np.s_[:, first : first + _TESTS_AT_ONCE]
        steps = _waiting(Passage(*(chance[some] for chance in between)), channels_to_reveal)
        for tested in reversed(range(channels_to_reveal)):
            # The channels tested since a failure are always the most recently tested ones.
            moved = steps[..., 1 + tested] * (others[some] >= tested)[..., None]
            steps[..., 1 + tested] -= moved
            steps[..., 2 + tested] += moved
        yield from steps.swapaxes(0, 1)


def _waiting(gaps: Passage, failed_states: int) -> Floats:
    """Return the transition matrix of each gap between tests."""
    size = failed_states + 2
    matrices = np.zeros((*gaps.working_to_failed.shape, size, size))
    matrices[..., range(1, size - 1), range(1, size - 1)] = 1
    matrices[..., 0, 0] = 1 - gaps.working_to_failed
    matrices[..., 0, 1] = gaps.working_to_failed
    matrices[..., -1, 0] = gaps.repair_to_working
    matrices[..., -1, 1] = gaps.repair_to_failed
    matrices[..., -1, -1] = gaps.repair_to_repair
    return matrices


def _others_tested_since(channel_of_test: Indices) -> Indices:
    """Count, for each test of a cycle, the other channels tested since this one last was."""
    tests = channel_of_test.shape[1]
    twice = np.tile(channel_of_test, 2)
    is_tested = twice[:, None, :] == np.arange(twice.max() + 1)[:, None]
    latest = np.maximum.accumulate(is_tested * np.arange(2 * tests), axis=2)[..., tests - 1 : -1]
    own = np.take_along_axis(latest, channel_of_test[:, None, :], axis=1)
    others: Indices = (latest > own).sum(axis=1)
    return others


def _stationary(transitions: Floats) -> Floats:
    """Return stationary distributions by Grassmann, Taksar and Heyman's state reduction."""
    reduced = transitions.copy()
    reduced[:, :, 0] += _LEAK
    size = reduced.shape[1]
    for last in range(size - 1, 0, -1):
        reduced[:, :last, last] /= reduced[:, last, :last].sum(axis=1, keepdims=True)
        reduced[:, :last, :last] += reduced[:, :last, last, None] * reduced[:, None, last, :last]
    weights = np.ones((len(reduced), size))
    for state in range(1, size):
        weights[:, state] = (weights[:, :state] * reduced[:, :state, state]).sum(axis=1)
    distribution: Floats = weights / weights.sum(axis=1, keepdims=True)
    return distribution
