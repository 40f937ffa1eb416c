"""What one person can do in a year, as linear limits on the counts of their trips.

Summed over the staff, these limits hold for every valid roster. That is what makes a bound on
crews a true bound on people.
"""

import functools
import math
from typing import NamedTuple

from sisopt_scheduling.solver.problem import Terms, TripKind

_MAX_ROUNDINGS = 12


class YearlyLimit(NamedTuple):
    """For each person, Σ uses[kind] · (trips of that kind) ≤ total."""

    uses: tuple[int, ...]
    total: int


def why_unusable(terms: Terms, kind: TripKind) -> str:
    """Name the rule that even one such trip a year would break, if there is one."""
    if kind.weeks > terms.max_weeks_away:
        return "is longer than max_time_away"
    if kind.weeks + terms.vacation_weeks > terms.year_weeks:
        return "leaves no room for the vacation"
    if kind.weeks + kind.rest_weeks > terms.year_weeks:
        return "leaves no room for the rest after it"
    if terms.max_work_ticks is not None and kind.work_ticks > terms.max_work_ticks:
        return "holds more hours than max_average_weekly_hours allows in a year"
    if terms.max_staff is not None and kind.crew_size > terms.max_staff:
        return f"needs {kind.crew_size} people; max_staff is {terms.max_staff}"
    return ""


@functools.lru_cache(maxsize=64)
def usable_kinds(terms: Terms) -> tuple[TripKind, ...]:
    return tuple(kind for kind in terms.kinds if not why_unusable(terms, kind))


def vacation_beyond_rest(terms: Terms) -> int:
    """Weeks of the vacation that cannot double as the rest after a trip."""
    return max(0, terms.vacation_weeks - max(kind.rest_weeks for kind in usable_kinds(terms)))


def rule_limits(terms: Terms) -> list[YearlyLimit]:
    """The rules that add up over a person's trips, in the order of `usable_kinds`."""
    kinds = usable_kinds(terms)
    rules = [
        YearlyLimit(tuple(kind.weeks for kind in kinds), terms.max_weeks_away),
        YearlyLimit(
            tuple(kind.weeks + kind.rest_weeks for kind in kinds),
            terms.year_weeks - vacation_beyond_rest(terms),
        ),
        YearlyLimit(tuple(kind.weeks for kind in kinds), terms.year_weeks - terms.vacation_weeks),
    ]
    if terms.max_work_ticks is not None:
        rules.append(YearlyLimit(tuple(kind.work_ticks for kind in kinds), terms.max_work_ticks))
    return [_divided(rule, math.gcd(*rule.uses)) for rule in rules]


@functools.lru_cache(maxsize=64)
def yearly_limits(terms: Terms) -> tuple[YearlyLimit, ...]:
    """The rules with their Chvátal–Gomory roundings: 26 weeks hold only six 4-week trips."""
    found: set[YearlyLimit] = set()
    for rule in rule_limits(terms):
        divisors = sorted(set(rule.uses))[:_MAX_ROUNDINGS]
        found.update(_divided(rule, divisor) for divisor in [1, *divisors])
    kept: list[YearlyLimit] = []
    for limit in sorted(found, key=lambda each: (-sum(each.uses) / each.total, each)):
        if not any(_implies(other, limit) for other in kept):
            kept.append(limit)
    return tuple(kept)


def _divided(limit: YearlyLimit, divisor: int) -> YearlyLimit:
    return YearlyLimit(tuple(use // divisor for use in limit.uses), limit.total // divisor)


def _implies(strong: YearlyLimit, weak: YearlyLimit) -> bool:
    pairs = zip(strong.uses, weak.uses, strict=True)
    return all(a * weak.total >= b * strong.total for a, b in pairs)
