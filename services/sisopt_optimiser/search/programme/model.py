"""A case's designs as multiple-choice programmes: pick one column of each group, and add up.

Given a stop pattern, a design's figures are sums over its voting sets. So each pattern is one
programme, with a group of joint options for each set and a last group of overhaul intervals.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields

import numpy as np
from scipy.sparse import csr_array, vstack

from sisopt.model.case import Case
from sisopt.model.design import Choice, Design
from sisopt.model.design_space import (
    StopPattern,
    crowded_vote,
    is_allowed,
    joint_intervals,
    overhaul_intervals,
    stop_patterns,
)
from sisopt.model.plant import Subsystem, mean_pfd_weights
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
from sisopt_optimiser.evaluation.joint_options import JointOption, VotingSets
from sisopt_optimiser.evaluation.options import Option, distinct
from sisopt_optimiser.search.figures import option_rows, term_members
from sisopt_optimiser.search.offers import Offer


@dataclass(frozen=True, eq=False)
class DesignProgramme(Programme):
    """A programme with what its columns stand for."""

    choices: Sequence[JointOption | float]
    """A joint option, or in the last group the hours between overhauls.

    Sets that are alike share their options, which name the first of them.
    """
    mean_pfds: Floats
    """What each column adds to a design's mean PFDavg."""

    def design(self, case: Case, columns: Integers) -> Design:
        *joints, overhaul = (self.choices[column] for column in columns)
        assert not isinstance(overhaul, tuple)
        chosen = {
            subsystem: option.choice._replace(subsystem=subsystem)
            for joint, members in zip(joints, case.voting_sets, strict=True)
            if isinstance(joint, tuple)
            for option, subsystem in zip(joint, members, strict=True)
        }
        return case.design("", [chosen[each] for each in case.subsystems], overhaul)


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
    """Every joint option of every voting set, with what it adds to a design."""

    def __init__(
        self, case: Case, offers: Sequence[Offer], overhauls: list[float], backends: Backends
    ) -> None:
        self._case = case
        self._backends = backends
        self._prices = prices = backends.price_parts(case, (), overhauls)
        self._overhaul_costs = dict(zip(overhauls, prices.overhaul_costs, strict=True))
        sets = VotingSets(case)
        # Many of a plant's sets differ only in name, and their options are made once.
        _, kinds = distinct(
            (
                sets.kind(number),
                *map(_all_but_name, members),
                *(c[1:] for j in offer.choices for c in j),
            )
            for number, (members, offer) in enumerate(zip(sets.members, offers, strict=True))
        )
        firsts = np.unique(kinds, return_index=True)[1]
        offered = [list(_options(case, offers[first], overhauls)) for first in firsts]
        self._options = options = list(itertools.chain(*offered))
        ends = np.cumsum([0, *map(len, offered)])
        self._option_of = np.concatenate([np.arange(ends[k], ends[k + 1]) for k in kinds])
        self._groups = np.repeat(np.arange(len(offers)), np.diff(ends)[kinds])

        renewals = [max(each.overhaul_interval_hours for each in joint) for joint in options]
        self._renewals = np.array(renewals)[self._option_of]
        self._timings, timing_of = distinct(tuple(_timing(case, c) for c, _ in j) for j in options)
        self._timing_of = timing_of[self._option_of]
        figures = sets.figures(options, backends)
        self._members = term_members(case, sets)
        self._measures = figures.measures[:, self._option_of]
        self._rows = rows = option_rows(figures)[:, self._option_of]
        # Outside low demand, each demand that comes during a bypass is an accident too.
        per_pfd = np.array(prices.cost_per_pfd)
        per_bypass = per_pfd * [each.demand_rate_per_hour for each in case.functions]
        rows[RISK] = self._weighted(per_pfd, figures.measures)
        rows[RISK] += self._weighted(per_bypass, figures.bypassed)
        weights = np.array(mean_pfd_weights(case.functions))
        self._mean_pfds = self._weighted(weights, figures.pfd_avgs)
        rows[COST] += rows[RISK] + prices.cost_per_downtime_hour * rows[DOWNTIME]
        choices = [choice for joint in options for choice, _ in joint]
        self._works, work_of = distinct(c.work for c in choices if case.has_calendar)
        self._loads, load_of = distinct(
            c.crew_load for c in choices if case.books_crews_by_the_week
        )
        if len(need_of := np.concatenate([work_of, load_of])):
            owners = np.repeat(np.arange(len(options)), list(map(len, options)))
            self._needs = csr_array(
                (np.ones(len(owners)), (owners, need_of)), shape=(len(options), need_of.max() + 1)
            )

    def admitted(self, pattern: StopPattern) -> tuple[Mask, Mask]:
        """The options that fit the pattern, and those among them that set its stops."""
        fits = [
            all(pattern.admits(h, stops_plant=stops, is_own=own) for h, stops, own in timings)
            for timings in self._timings
        ]
        sets = [
            any(stops and h == pattern.stop_interval_hours for h, stops, _ in timings)
            for timings in self._timings
        ]
        return np.array(fits)[self._timing_of], np.logical_and(fits, sets)[self._timing_of]

    def programme(
        self, pattern: StopPattern, admitted: tuple[Mask, Mask], overhauls: list[float]
    ) -> DesignProgramme | None:
        fits, sets_stops = admitted
        kept = np.flatnonzero(fits & np.isin(self._renewals, (0, overhauls[0])))
        count = len(self._case.voting_sets)
        has_stops = pattern.stop_interval_hours is None or sets_stops[kept].any()
        if len(np.unique(self._groups[kept])) < count or not has_stops:
            return None
        rows = np.hstack([self._rows[:, kept], self._overhaul_rows(pattern, overhauls)])
        extra = (0, len(overhauls))
        groups = np.pad(self._groups[kept], extra, constant_values=count)
        first, *others = (
            members[:, groups.clip(max=count - 1)].multiply(np.pad(measures[kept], extra))
            for members, measures in zip(self._members, self._measures, strict=True)
        )
        by_function = sum(others, first)
        staff = np.zeros((FIRST_FUNCTION - STAFF, len(groups)))
        figures = csr_array(vstack([csr_array(np.vstack([rows, staff])), by_function]))
        figures.eliminate_zeros()
        choices: list[JointOption | float] = [
            self._options[i] for i in self._option_of[kept].tolist()
        ]
        choices += overhauls
        crews = self._crew_needs(kept, overhauls)
        stops = np.pad(sets_stops[kept], extra)
        mean_pfds = np.pad(self._mean_pfds[kept], extra)
        return DesignProgramme(groups, figures, stops, crews, choices, mean_pfds)

    def _weighted(self, by_function: Floats, by_term: Floats) -> Floats:
        """What each option adds to a weighted sum over the functions."""
        total = np.zeros(len(self._groups))
        for members, figures in zip(self._members, by_term, strict=True):
            total += (by_function @ members)[self._groups] * figures[self._option_of]
        return total

    def _crew_needs(self, kept: Integers, overhauls: list[float]) -> CrewNeeds | None:
        if not (workforce := self._case.workforce):
            return None
        needs = self._needs[self._option_of[kept]].tocoo()
        used, rows = np.unique(needs.col, return_inverse=True)
        shape = len(used), len(kept) + len(overhauls)
        return CrewNeeds(
            workforce,
            self._case.lifecycle,
            tuple(self._works[index] for index in used if self._works),
            tuple(self._loads[index] for index in used if self._loads),
            csr_array((needs.data, (rows, needs.row)), shape=shape),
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
    own = "name", "voting_set"
    return tuple(getattr(subsystem, f.name) for f in fields(subsystem) if f.name not in own)


def _timing(case: Case, choice: Choice) -> tuple[float, bool, bool]:
    is_own = case.chooses_own_interval(choice.subsystem)
    return choice.test_interval_hours, choice.policy.stops_plant, is_own


def _options(case: Case, offer: Offer, overhauls: list[float]) -> Iterator[JointOption]:
    members = [each.subsystem for each in offer.choices[0]]
    renewals = overhauls if any(each.renewed_at_overhaul for each in members) else [0.0]
    for intervals in joint_intervals(case, members):
        for joint in offer.choices:
            timed = list(map(Choice.every, joint, intervals))
            if all(is_allowed(case, each) for each in timed) and not crowded_vote(case, timed):
                yield from (tuple(Option.of(each, hours) for each in timed) for hours in renewals)
