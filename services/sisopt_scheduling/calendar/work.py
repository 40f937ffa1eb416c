"""The hours that subsystems add to each week of a cycle. Weeks count from 0 here."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from sisopt.model.calendar import SubsystemWork
from sisopt_scheduling.calendar.site import Floats, Integers


class Visits(NamedTuple):
    """A row for each start week. Rows are filled up with no hours, in the week after the cycle."""

    weeks: Integers
    hours: Floats


def weekly_hours(
    works: Sequence[SubsystemWork], start_weeks: Iterable[int], weeks: int, *, is_manned: bool
) -> Floats:
    """`start_weeks` count from 1. A subsystem with 0 there adds its steady hours and no tests."""
    hours = np.full(weeks, sum(work.steady_hours(is_manned=is_manned) for work in works), float)
    for work, start in zip(works, start_weeks, strict=True):
        for offset, visit_hours in work.visits(is_manned=is_manned) if start else ():
            period = work.period_weeks
            hours[(start - 1 + offset) % period :: period] += visit_hours
    return hours


def visits_of(works: Iterable[SubsystemWork], weeks: int, *, is_manned: bool) -> Visits:
    """The tests of subsystems that share their start week."""
    rounds = ((work.period_weeks, work.visits(is_manned=is_manned)) for work in works)
    return _visits(tuple(rounds), weeks)


@functools.lru_cache(maxsize=1024)
def _visits(rounds: tuple[tuple[int, tuple[tuple[int, float], ...]], ...], weeks: int) -> Visits:
    rows: list[dict[int, float]] = []
    for start in range(min(period for period, _ in rounds)):
        rows.append(defaultdict(float))
        for period, visits in rounds:
            for offset, hours in visits:
                for week in range((start + offset) % period, weeks, period):
                    rows[-1][week] += hours
    shape = len(rows), max(1, *map(len, rows))
    table = Visits(np.full(shape, weeks), np.zeros(shape))
    for start, row in enumerate(rows):
        table.weeks[start, : len(row)] = list(row)
        table.hours[start, : len(row)] = list(row.values())
    return table
