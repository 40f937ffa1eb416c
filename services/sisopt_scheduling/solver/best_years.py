"""The most valuable years that one person can work, by dynamic programming.

A year is read from the end of its vacation, which may be any week. From there it is a path through
the weeks, whose state is the time away and the hours used so far.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sisopt_scheduling.solver.effort import Effort
from sisopt_scheduling.solver.problem import Terms, TripKind
from sisopt_scheduling.solver.yearly_limits import usable_kinds, vacation_beyond_rest

Floats = NDArray[np.float64]
Pattern = tuple[int, ...]
"""One person's trips in a year, as ascending indices into `TripModel.trips`."""

_MAX_TRANSITIONS = 3000
"""States × kinds of trip. Beyond this one pricing takes too long to be of use."""


class ValuedPattern(NamedTuple):
    value: float
    pattern: Pattern


def can_price(terms: Terms) -> bool:
    return _transitions(terms) is not None


def best_years(terms: Terms, values: Floats, count: int, effort: Effort) -> list[ValuedPattern]:
    """The best year of all, then the best with other vacations. `values` has one for each trip."""
    kinds, year, following = usable_kinds(terms), terms.year_weeks, _transitions(terms)
    assert following is not None
    by_week = np.tile(values.reshape(len(kinds), year), 2)
    useful = [k for k in range(len(kinds)) if by_week[k].max() > 0]
    steps = [
        (k, kinds[k].weeks + kinds[k].rest_weeks, _last_start(terms, kinds[k])) for k in useful
    ]
    # [weeks since the vacation, state, week in which it ends]. The last state breaks a rule.
    to_come = np.zeros((year + 1, following.shape[1] + 1, year))
    to_come[:, -1] = -np.inf
    for offset in reversed(range(year)):
        best = to_come[offset, :-1]
        best[:] = to_come[offset + 1, :-1]
        for k, length, last_start in steps:
            if offset <= last_start:
                taken = to_come[offset + length].take(following[k], axis=0)
                taken += by_week[k, offset : offset + year]
                np.maximum(best, taken, out=best)
    effort.count_pricing(year * len(steps), year * following.shape[1], count)

    def traced(first: int) -> Pattern:
        table, trips, offset, state = to_come[:, :, first], [], 0, 0
        while (value := table.item(offset, state)) > 0:
            for k, length, last_start in steps:
                after = following.item(k, state)
                if offset <= last_start and value == table.item(
                    offset + length, after
                ) + by_week.item(k, first + offset):
                    trips.append(k * year + (first + offset) % year)
                    offset, state = offset + length, after
                    break
            else:
                offset += 1
        return tuple(sorted(trips))

    totals = to_come[0, 0]
    firsts = np.argsort(-totals, kind="stable")[: 2 * count : 2].tolist()
    found = {traced(first): float(totals[first]) for first in firsts}
    return [ValuedPattern(value, pattern) for pattern, value in found.items()]


def fullest_year(terms: Terms, kind: TripKind) -> list[int]:
    """The start weeks of as many such trips as one person can make, from week 0."""
    most = terms.max_weeks_away // kind.weeks
    if terms.max_work_ticks is not None:
        most = min(most, terms.max_work_ticks // kind.work_ticks)
    return list(range(0, _last_start(terms, kind) + 1, kind.weeks + kind.rest_weeks))[:most]


def _last_start(terms: Terms, kind: TripKind) -> int:
    return terms.year_weeks - kind.weeks - max(kind.rest_weeks, terms.vacation_weeks)


@functools.lru_cache(maxsize=16)
def _transitions(terms: Terms) -> NDArray[np.intp] | None:
    """[kind, state]: the state after such a trip. A limit that no year can reach is left out."""
    kinds = usable_kinds(terms)
    room = terms.year_weeks - vacation_beyond_rest(terms)
    limits = [([kind.weeks for kind in kinds], terms.max_weeks_away)]
    if terms.max_work_ticks is not None:
        limits.append(([kind.work_ticks for kind in kinds], terms.max_work_ticks))
    lengths = [kind.weeks + kind.rest_weeks for kind in kinds]
    binding = [(uses, most) for uses, most in limits if _most_used(uses, lengths, room) > most]
    states = [(0,) * len(binding)]
    places, columns = {states[0]: 0}, []
    for state in states:
        if len(states) * len(kinds) > _MAX_TRANSITIONS:
            return None
        column = []
        for k in range(len(kinds)):
            after = tuple(used + uses[k] for used, (uses, _) in zip(state, binding, strict=True))
            if any(used > most for used, (_, most) in zip(after, binding, strict=True)):
                column.append(-1)
                continue
            if after not in places:
                places[after] = len(states)
                states.append(after)
            column.append(places[after])
        columns.append(column)
    return np.ascontiguousarray(np.array(columns, dtype=np.intp).T % (len(states) + 1))


def _most_used(uses: list[int], lengths: list[int], room: int) -> int:
    """The unbounded knapsack: the most that trips with their rest can use in `room` weeks."""
    most = [0]
    for weeks in range(1, room + 1):
        fitting = zip(uses, lengths, strict=True)
        most.append(max([most[-1], *(use + most[weeks - n] for use, n in fitting if n <= weeks)]))
    return most[-1]
