"""A case's designs as multiple-choice programmes: pick one column of each group, and add up.

Given a stop pattern, a design's figures are sums over its subsystems. So each pattern is one
programme, with a group of options for each subsystem and a last group of overhaul intervals.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields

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
from sisopt.model.plant import Subsystem
from sisopt.model.programme import (
    COST,
    DOWNTIME,
    FIRST_FUNCTION,
    PROCUREMENT,
    RISK,
    STAFF,
    CrewNeeds,
    Floats,
    Integers,
    Mask,
    Programme,
)
from sisopt_optimiser.backends import Backends, StopPlan
from sisopt_optimiser.evaluation.options import Option, distinct, option_figures
from sisopt_optimiser.search.figures import option_rows
from sisopt_optimiser.search.offers import Offer


@dataclass(frozen=True, eq=False)
class DesignProgramme(Programme):
    """A programme with what its columns stand for."""

    choices: Sequence[Option | float]
    """An option, or in the last group the hours between overhauls.

    Subsystems that are alike share their options, which name the first of them.
    """
    pfds: Floats

    def design(self, case: Case, columns: Integers) -> Design:
        *options, overhaul = (self.choices[column] for column in columns)
        assert not isinstance(overhaul, Option)
        choices = [
            option.choice._replace(subsystem=subsystem)
            for option, subsystem in zip(options, case.subsystems, strict=True)
            if isinstance(option, Option)
        ]
        return case.design("", choices, overhaul)


def programmes(case: Case, offers: Sequence[Offer], backends: Backends) -> list[DesignProgramme]:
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
        # Many of a plant's subsystems differ only in name, and their options are made once.
        _, kinds = distinct(
            (_all_but_name(subsystem), *(each[1:] for each in offer.choices))
            for subsystem, offer in zip(case.subsystems, offers, strict=True)
        )
        firsts = np.unique(kinds, return_index=True)[1]
        offered = [list(_options(case, offers[first], overhauls)) for first in firsts]
        self._options = options = list(itertools.chain(*offered))
        ends = np.cumsum([0, *map(len, offered)])
        self._option_of = np.concatenate([np.arange(ends[k], ends[k + 1]) for k in kinds])
        self._groups = np.repeat(np.arange(len(offers)), np.diff(ends)[kinds])

        self._renewals = np.array([o.overhaul_interval_hours for o in options])[self._option_of]
        self._timings, timing_of = distinct(
            (c.test_interval_hours, c.policy.stops_plant, case.chooses_own_interval(c.subsystem))
            for c, _ in options
        )
        self._timing_of = timing_of[self._option_of]
        self._members = _members(case)
        self._rows = rows = option_rows(option_figures(case, options, backends))[:, self._option_of]
        self._pfds = rows[RISK].copy()
        rows[RISK] *= (np.array(prices.cost_per_pfd) @ self._members)[self._groups]
        rows[COST] += rows[RISK] + prices.cost_per_downtime_hour * rows[DOWNTIME]
        self._works, work_of = distinct(c.work for c, _ in options if case.has_calendar)
        self._loads, load_of = distinct(
            c.crew_load for c, _ in options if case.books_crews_by_the_week
        )
        self._need_of = np.concatenate([work_of, load_of])

    def admitted(self, pattern: StopPattern) -> tuple[Mask, Mask]:
        """The options that fit the pattern, and those among them that set its stops."""
        fits = [pattern.admits(h, stops_plant=stops, is_own=own) for h, stops, own in self._timings]
        sets = [stops and h == pattern.stop_interval_hours for h, stops, _ in self._timings]
        return np.array(fits)[self._timing_of], np.logical_and(fits, sets)[self._timing_of]

    def programme(
        self, pattern: StopPattern, admitted: tuple[Mask, Mask], overhauls: list[float]
    ) -> DesignProgramme | None:
        fits, sets_stops = admitted
        kept = np.flatnonzero(fits & np.isin(self._renewals, (0, overhauls[0])))
        count = len(self._case.subsystems)
        has_stops = pattern.stop_interval_hours is None or sets_stops[kept].any()
        if len(np.unique(self._groups[kept])) < count or not has_stops:
            return None
        rows = np.hstack([self._rows[:, kept], self._overhaul_rows(pattern, overhauls)])
        extra = (0, len(overhauls))
        groups = np.pad(self._groups[kept], extra, constant_values=count)
        pfds = np.pad(self._pfds[kept], extra)
        by_function = self._members[:, groups.clip(max=count - 1)].multiply(pfds)
        staff = np.zeros((FIRST_FUNCTION - STAFF, len(groups)))
        figures = csr_array(vstack([csr_array(np.vstack([rows, staff])), by_function]))
        figures.eliminate_zeros()
        choices: list[Option | float] = [self._options[i] for i in self._option_of[kept].tolist()]
        choices += overhauls
        crews = self._crew_needs(kept, overhauls)
        stops = np.pad(sets_stops[kept], extra)
        return DesignProgramme(groups, figures, stops, crews, choices, pfds)

    def _crew_needs(self, kept: Integers, overhauls: list[float]) -> CrewNeeds | None:
        if not (workforce := self._case.workforce):
            return None
        used, rows = np.unique(self._need_of[self._option_of[kept]], return_inverse=True)
        shape = len(used), len(kept) + len(overhauls)
        return CrewNeeds(
            workforce,
            self._case.lifecycle,
            tuple(self._works[index] for index in used if self._works),
            tuple(self._loads[index] for index in used if self._loads),
            csr_array((np.ones(len(kept)), (rows, np.arange(len(kept)))), shape=shape),
            tuple(overhauls),
        )

    def _overhaul_rows(self, pattern: StopPattern, overhauls: list[float]) -> Floats:
        """With each overhaul interval, all that a design has whatever its options."""
        plans = [StopPlan(pattern.stop_interval_hours, hours) for hours in overhauls]
        rows = np.zeros((STAFF, len(overhauls)))
        rows[DOWNTIME] = self._backends.evaluate_plant_stops(self._case, plans)
        rows[PROCUREMENT] = self._prices.startup_cost
        rows[COST] = [self._overhaul_costs[hours] for hours in overhauls]
        rows[COST] += rows[PROCUREMENT] + self._prices.cost_per_downtime_hour * rows[DOWNTIME]
        return rows


def _all_but_name(subsystem: Subsystem) -> tuple[object, ...]:
    return tuple(getattr(subsystem, f.name) for f in fields(subsystem) if f.name != "name")


def _members(case: Case) -> csr_array:
    """A row for each function, with 1 for each of its subsystems."""
    places = {subsystem.name: index for index, subsystem in enumerate(case.subsystems)}
    cells = [(row, places[name]) for row, f in enumerate(case.functions) for name in f.subsystems]
    shape = len(case.functions), len(places)
    return csr_array((np.ones(len(cells)), tuple(np.array(cells).T)), shape=shape)


def _options(case: Case, offer: Offer, overhauls: list[float]) -> Iterator[Option]:
    subsystem = offer.choices[0].subsystem
    # The longest first, since of options with equal figures the first is kept.
    for hours in reversed(listed_intervals(case, subsystem)):
        for choice in (each.every(hours) for each in offer.choices):
            if is_allowed(case, choice):
                renewals = overhauls if subsystem.renewed_at_overhaul else [0.0]
                yield from (Option(choice, overhaul) for overhaul in renewals)
