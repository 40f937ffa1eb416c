"""A case's designs as multiple-choice programmes: pick one column of each group, and add up.

Given a stop pattern, a design's figures are sums over its subsystems. So each pattern is one
programme, with a group of options for each subsystem and a last group of overhaul intervals.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from sisopt.model.case import Case
from sisopt.model.design import Design
from sisopt.model.design_space import (
    StopPattern,
    is_allowed,
    listed_intervals,
    overhaul_intervals,
    stop_patterns,
)
from sisopt_optimiser.backends import Backends, StopPlan
from sisopt_optimiser.evaluation.options import Option, distinct, option_figures
from sisopt_optimiser.search import pareto
from sisopt_optimiser.search.figures import (
    COST,
    DOWNTIME,
    FIRST_FUNCTION,
    PROCUREMENT,
    RISK,
    STAFF,
    Floats,
    Goal,
    Integers,
    Mask,
    option_rows,
)
from sisopt_optimiser.search.offers import Offer


@dataclass(frozen=True, eq=False)
class Programme:
    """Each array has an entry for each column. Columns are in the order of their groups."""

    choices: Sequence[Option | float]
    """An option, or in the last group the hours between overhauls."""
    groups: Integers
    figures: csr_array
    """What a column adds to each figure of `figures.py`. RISK is the expected loss, in money."""
    pfds: Floats
    sets_stops: Mask
    """Parallel at the pattern's stop interval. A design needs one, if there are any."""

    @property
    def group_starts(self) -> Integers:
        return np.flatnonzero(np.diff(self.groups, prepend=-1))

    def sums(self, columns: Integers) -> Floats:
        return np.asarray(self.figures[:, columns].sum(axis=1))

    def design(self, case: Case, columns: Integers) -> Design:
        *options, overhaul = (self.choices[column] for column in columns)
        assert not isinstance(overhaul, Option)
        return case.design("", [o.choice for o in options if isinstance(o, Option)], overhaul)


def programmes(case: Case, offers: Sequence[Offer], backends: Backends) -> list[Programme]:
    """One for each stop pattern that holds a design.

    Where overhauls renew equipment, options' figures depend on them, so each interval gets its own.
    """
    is_renewed = any(each.renewed_at_overhaul for each in case.subsystems)
    patterns = {pattern: overhaul_intervals(case, pattern) for pattern in stop_patterns(case)}
    overhauls = sorted(set(itertools.chain(*patterns.values())))
    table = _OptionTable(case, offers, overhauls, backends)
    found = []
    for pattern, intervals in patterns.items():
        admitted = table.admitted(pattern)
        for some in [[hours] for hours in intervals] if is_renewed else [intervals]:
            if some and (programme := table.programme(pattern, admitted, some)):
                found.append(programme)
    return found


class _OptionTable:
    """Every option of every subsystem, with what it adds to a design."""

    def __init__(
        self, case: Case, offers: Sequence[Offer], overhauls: list[float], backends: Backends
    ) -> None:
        self._case = case
        self._backends = backends
        self._prices = prices = backends.price_parts(case, (), overhauls)
        self._overhaul_costs = dict(zip(overhauls, prices.overhaul_costs, strict=True))
        offered = [list(_options(case, offer, overhauls)) for offer in offers]
        self._options = options = list(itertools.chain(*offered))
        self._groups = np.repeat(np.arange(len(offers)), [len(each) for each in offered])
        self._renewals = np.array([each.overhaul_interval_hours for each in options])
        self._timings, self._timing_of = distinct(
            (c.test_interval_hours, c.policy.stops_plant, case.chooses_own_interval(c.subsystem))
            for c, _ in options
        )
        self._members = csr_array(
            [[float(s.name in f.subsystems) for s in case.subsystems] for f in case.functions]
        )
        self._rows = rows = option_rows(option_figures(case, options, backends))
        self._pfds = rows[RISK].copy()
        rows[RISK] *= (np.array(prices.cost_per_pfd) @ self._members)[self._groups]
        rows[COST] += rows[RISK] + prices.cost_per_downtime_hour * rows[DOWNTIME]

    def admitted(self, pattern: StopPattern) -> tuple[Mask, Mask]:
        """The options that fit the pattern, and those among them that set its stops."""
        fits = [pattern.admits(h, stops_plant=stops, is_own=own) for h, stops, own in self._timings]
        sets = [stops and h == pattern.stop_interval_hours for h, stops, _ in self._timings]
        return np.array(fits)[self._timing_of], np.logical_and(fits, sets)[self._timing_of]

    def programme(
        self, pattern: StopPattern, admitted: tuple[Mask, Mask], overhauls: list[float]
    ) -> Programme | None:
        fits, sets_stops = admitted
        kept = np.flatnonzero(fits & np.isin(self._renewals, (0, overhauls[0])))
        count = len(self._case.subsystems)
        has_stops = pattern.stop_interval_hours is None or sets_stops[kept].any()
        if len(np.unique(self._groups[kept])) < count or not has_stops:
            return None
        # An option that sets the stops may be needed for that, however poor it is otherwise.
        limited = (each for each in Goal.of(self._case).limited if each < STAFF)
        compared = self._rows[sorted({DOWNTIME, COST, *limited})][:, kept]
        criteria = np.vstack([self._pfds[kept], compared, ~sets_stops[kept]])
        kept = kept[pareto.nondominated(criteria, self._groups[kept])]

        rows = np.hstack([self._rows[:, kept], self._overhaul_rows(pattern, overhauls)])
        extra = (0, len(overhauls))
        groups = np.pad(self._groups[kept], extra, constant_values=count)
        pfds = np.pad(self._pfds[kept], extra)
        by_function = self._members[:, groups.clip(max=count - 1)].multiply(pfds)
        staff = np.zeros((FIRST_FUNCTION - STAFF, len(groups)))
        figures = csr_array(vstack([csr_array(np.vstack([rows, staff])), by_function]))
        choices: list[Option | float] = [*(self._options[index] for index in kept), *overhauls]
        return Programme(choices, groups, figures, pfds, np.pad(sets_stops[kept], extra))

    def _overhaul_rows(self, pattern: StopPattern, overhauls: list[float]) -> Floats:
        """With each overhaul interval, all that a design has whatever its options."""
        plans = [StopPlan(pattern.stop_interval_hours, hours) for hours in overhauls]
        rows = np.zeros((STAFF, len(overhauls)))
        rows[DOWNTIME] = self._backends.evaluate_plant_stops(self._case, plans)
        rows[PROCUREMENT] = self._prices.startup_cost
        rows[COST] = [self._overhaul_costs[hours] for hours in overhauls]
        rows[COST] += rows[PROCUREMENT] + self._prices.cost_per_downtime_hour * rows[DOWNTIME]
        return rows


def _options(case: Case, offer: Offer, overhauls: list[float]) -> Iterator[Option]:
    subsystem = offer.choices[0].subsystem
    # The longest first, since of options with equal figures the first is kept.
    for hours in reversed(listed_intervals(case, subsystem)):
        for choice in (each.every(hours) for each in offer.choices):
            if is_allowed(case, choice):
                renewals = overhauls if subsystem.renewed_at_overhaul else [0.0]
                yield from (Option(choice, overhaul) for overhaul in renewals)
