"""Asks the reliability and costing services for each option's figures in each regime."""

import time
from collections.abc import Generator, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from sisopt.model.case import Case
from sisopt.model.design_space import can_share, crowded_vote
from sisopt.model.programme import STAFF, Floats, Integers, Mask
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.evaluation.joint_options import JointOption, VotingSets
from sisopt_optimiser.evaluation.options import Option, distinct
from sisopt_optimiser.search.figures import option_rows
from sisopt_optimiser.search.offers import JointChoice

_OPTIONS_AT_ONCE = 5000


class Regime(NamedTuple):
    """Timings that give every option the same figures: one TI, and one OP if that matters."""

    test_hours: float
    overhaul_hours: float
    """That of its first timing."""
    timings: range


def table_height(case: Case, sets: VotingSets) -> int:
    """`option_rows`, the further terms' measures, and in high demand all bypasses and PFDavg."""
    return STAFF + sets.rows - 1 + 2 * sets.rows * case.has_high_demand


def option_tables(
    case: Case,
    sets: VotingSets,
    choices: Sequence[JointChoice],
    regimes: Sequence[Regime],
    backends: Backends,
    deadline: float | None,
) -> Generator[Floats, None, None]:
    """Each regime's table. Past the deadline, only the first is awaited.

    A choice that cannot be tested at the regime's interval has NaN.
    """
    scope = backends.scoped()
    fetcher = _Fetcher(case, sets, choices, regimes, scope)
    size = max(1, _OPTIONS_AT_ONCE // len(choices))
    numbers = range(len(regimes))
    lots = [numbers[:1], *(numbers[start : start + size] for start in numbers[1::size])]
    # Two lots at once keep the reliability service busy while this process builds requests.
    threads = ThreadPoolExecutor(2)
    fetched = [threads.submit(fetcher.tables, lot) for lot in lots]
    previous = np.empty((STAFF, 0))
    try:
        for lot in lots:
            timeout = deadline - time.monotonic() if deadline and lot.start else None
            for number, table in zip(lot, fetched.pop(0).result(timeout), strict=True):
                if fetcher.repeats_interval(number):
                    table[:, ~fetcher.is_renewed] = previous[:, ~fetcher.is_renewed]
                previous = table
                yield table
    except TimeoutError:
        return
    finally:
        scope.cancel()
        threads.shutdown(cancel_futures=True)


class _Fetcher:
    def __init__(
        self,
        case: Case,
        sets: VotingSets,
        choices: Sequence[JointChoice],
        regimes: Sequence[Regime],
        backends: Backends,
    ) -> None:
        self._case = case
        self._sets = sets
        self._choices = choices
        self._regimes = regimes
        self._backends = backends
        self.is_renewed = np.array(
            [any(c.subsystem.renewed_at_overhaul for c in each) for each in choices]
        )
        joints = (
            _joint(each, each[0].test_interval_hours, regimes[-1].overhaul_hours)
            for each in choices
        )
        # For each choice, the first that no service can tell from it, and the first timed alike.
        self._twins = _firsts(distinct(map(self._as_services_see, joints))[1])
        self._timing_twins = _firsts(
            distinct(
                tuple((c.name, c.architecture.channels, c.policy) for c in each) for each in choices
            )[1]
        )

    def repeats_interval(self, regime: int) -> bool:
        """If so, only what is renewed at each overhaul differs from the regime before."""
        return (
            regime > 0 and self._regimes[regime].test_hours == self._regimes[regime - 1].test_hours
        )

    def tables(self, lot: range) -> Floats:
        rows, columns = np.nonzero([self._wanted(regime) for regime in lot])
        count = len(self._choices)
        keys, places = np.unique(rows * count + self._twins[columns], return_inverse=True)
        options = []
        for row, column in (divmod(key, count) for key in keys.tolist()):
            test_hours, overhaul_hours, _ = self._regimes[lot[row]]
            options.append(_joint(self._choices[column], test_hours, overhaul_hours))
        height, found = (
            table_height(self._case, self._sets),
            self._sets.figures(options, self._backends),
        )
        tables = np.full((len(lot), height, count), np.nan)
        parts = option_rows(found), found.measures[1:], found.bypassed, found.pfd_avgs
        tables[rows, :, columns] = np.vstack(parts)[:height].T[places]
        return tables

    def _as_services_see(self, joint: JointOption) -> Hashable:
        kind = self._sets.kind(self._sets.set_of[joint[0].choice.name])
        return kind, *((o.voting_group, o.equipment, o.overhaul_interval_hours) for o in joint)

    def _wanted(self, regime: int) -> Mask:
        hours = self._regimes[regime].test_hours
        fits = np.zeros(len(self._choices), dtype=bool)
        for index in np.unique(self._timing_twins).tolist():
            timed = [each.every(hours) for each in self._choices[index]]
            can_all = all(can_share(self._case, each) for each in timed)
            fits[index] = can_all and not crowded_vote(self._case, timed)
        fits = fits[self._timing_twins]
        return fits & self.is_renewed if self.repeats_interval(regime) else fits


def _joint(choices: JointChoice, test_hours: float, overhaul_hours: float) -> JointOption:
    return tuple([Option.of(each.every(test_hours), overhaul_hours) for each in choices])


def _firsts(kinds: Integers) -> Integers:
    """For each entry, the index of the first of its kind."""
    firsts: Integers = np.unique(kinds, return_index=True)[1][kinds]
    return firsts
