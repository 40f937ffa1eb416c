"""The least that crews can cost, as rows beside a programme's columns.

Every calendar with its roster keeps these rows, so the programme's bound holds for real designs.
They count the year's hours, and the crews of each week whose work is known before start weeks
are: the plant's stops, and the steady work of every week.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from sisopt.model.calendar import cycle_weeks
from sisopt.model.programme import CrewNeeds, Floats, Integers
from sisopt.model.schedule import planned_weeks
from sisopt.model.units import WEEKS_PER_PLANNING_YEAR as YEAR
from sisopt.validation.limits import MAX_CREWS
from sisopt_scheduling.calendar.linear import LinearModel
from sisopt_scheduling.calendar.own_crews import OwnCrews, add_own_crews
from sisopt_scheduling.calendar.site import Site
from sisopt_scheduling.demand import crews_for_tests

_LONGEST_RUN_WEEKS = 1_000_000
_FEW_GROUPS = 150
"""With more subsystems than this, their hours ask for more visits than any one of them does."""


class Cover(NamedTuple):
    model: LinearModel
    links: csr_array
    """Each row, times the programme's columns, is at most the model's column in `linked`."""
    linked: Integers
    staff: int
    peak: int
    """The model's columns for the own people, and for the crews of the busiest week."""


def crew_cover(needs: CrewNeeds, groups: Integers, spare_hours: float = 0) -> Cover:
    builder = _Builder(needs, groups)
    own = builder.by_hours(spare_hours) if needs.works else builder.by_the_week()
    links = csr_array(vstack(builder.links))
    return Cover(builder.model, links, np.array(builder.linked), own.staff, builder.peak)


class _Builder:
    def __init__(self, needs: CrewNeeds, groups: Integers) -> None:
        self._needs, self._groups = needs, groups
        self._site = Site.of(needs.workforce, needs.lifecycle)
        self.model = LinearModel()
        self.links: list[csr_array] = []
        self.linked: list[int] = []
        self.peak = self.model.column(high=MAX_CREWS)

    def by_the_week(self) -> OwnCrews:
        """The paper's model: the larger of the repair cover and the tests, plus staggered tests."""
        model, loads, workforce = self.model, self._needs.loads, self._needs.workforce
        testing, staggered = np.array([crews_for_tests([load]) for load in loads]).transpose(
            1, 2, 0
        )
        repairs = [each.repair_effort_hours / workforce.max_repair_time_hours for each in loads]
        continuous = self._crews(self._quantity(np.array(repairs)), low=workforce.min_crews)
        own = add_own_crews(model, self._site, ())
        kinds, kind_of_week = np.unique(
            np.hstack([testing, staggered]), axis=0, return_inverse=True
        )
        for kind, (tests, spread) in enumerate(map(np.split, kinds, [2] * len(kinds))):
            extra, all_tests = self._quantity(spread), self._quantity(tests + spread)
            for week in np.flatnonzero(kind_of_week == kind).tolist():
                model.at_least({own.crews[week]: 1, continuous: -1, extra: -1})
                model.at_least({own.crews[week]: 1, all_tests: -1})
        for week in range(YEAR):
            model.at_least({self.peak: 1, own.crews[week]: -1})
            self._keep_beds(own, week, {})
        return own

    def by_hours(self, spare_hours: float) -> OwnCrews:
        model, site, works = self.model, self._site, self._needs.works
        periods = np.array([work.period_weeks for work in works])
        stops_plant = np.array([work.policy.stops_plant for work in works])
        every_period = [
            *periods.tolist(),
            *map(planned_weeks, self._needs.overhaul_intervals_hours),
        ]
        weeks = cycle_weeks(every_period, site.lifecycle_hours)
        # Where the plant's life cuts the cycle short, a late start week saves one round of tests.
        late_rounds = weeks // periods / weeks * YEAR
        rounds = np.where(stops_plant, YEAR / periods, late_rounds)
        partial = [work.partial_visits(is_manned=site.is_manned) for work in works]
        partial_tests = np.array([sum(each.values()) for each in partial]) / site.crew_hours
        tests = np.array([w.channels * w.test_effort_hours for w in works]) / site.crew_hours
        steady = np.array([w.steady_hours(is_manned=site.is_manned) for w in works])
        steady /= site.crew_hours

        stops = _stops(sorted(set(periods[stops_plant].tolist())), weeks)
        own = add_own_crews(model, site, {week for week, _ in stops})
        every_week = self._quantity(steady)
        base = self._crews(every_week, low=site.min_crews)
        due = {
            period: self._quantity(tests * stops_plant * (periods == period))
            for period in set(periods[stops_plant].tolist())
        }
        in_stop = {
            some: self._crews(every_week, *(due[period] for period in some), low=site.min_crews)
            for some in sorted({some for _, some in stops})
        }
        hired: dict[int, float] = {}
        for week in range(YEAR):
            shares = {in_stop[some]: share for (at, some), share in stops.items() if at == week}
            for need, share in [*shares.items(), (base, max(0.0, 1 - sum(shares.values())))]:
                hired[self._hired_beside(own, week, need)] = share

        own_weeks = model.column(is_whole=True)
        # On a rotation, one column stands for every week.
        model.at_least({own_weeks: -1} | Counter(own.crews))
        years, repeats = weeks // YEAR, all(weeks % period == 0 for period in every_period)
        hired_weeks = model.column(
            (site.hired_week_cost or 0) / years,
            high=math.inf if site.can_hire else 0,
            is_whole=repeats,
        )
        model.at_least({hired_weeks: 1 / years} | {each: -share for each, share in hired.items()})
        supply = {own_weeks: 1.0, hired_weeks: 1 / years}
        crew_weeks = rounds * tests + late_rounds * partial_tests + YEAR * steady
        yearly = self._quantity(crew_weeks / (1 - spare_hours))
        model.at_least(supply | {yearly: -1})
        model.at_least({self.peak: YEAR, yearly: -1})
        if not site.is_manned and self._groups[-1] < _FEW_GROUPS:
            proof = [set(w.visit_offsets if w.hours_per_visit else ()) for w in works]
            further = [len(each.keys() - taken) for each, taken in zip(partial, proof, strict=True)]
            visits = rounds * list(map(len, proof)) + late_rounds * further
            model.at_least(supply | {self._largest(visits): -1})
        if site.most_crews is not None or not site.can_hire:
            self._hold_the_longest_visit(own, weeks)
        return own

    def _hold_the_longest_visit(self, own: OwnCrews, weeks: int) -> None:
        site, works = self._site, self._needs.works
        # A test that is rarer than the plant's life can start after it has ended.
        is_due = [work.period_weeks <= weeks or work.policy.stops_plant for work in works]
        hours = np.array([work.hours_per_visit for work in works]) * is_due
        crews = self._largest(site.crews_for(hours).astype(float))
        self.model.at_least({self.peak: 1, crews: -1})
        if site.most_crews is not None:
            self.model.at_most({self.peak: 1}, site.most_crews)
        if not site.can_hire:
            self.model.at_least({own.staff: 1, self.peak: -site.terms.hired_crew_size})

    def _hired_beside(self, own: OwnCrews, week: int, need: int) -> int:
        hired = self.model.column(high=math.inf if self._site.can_hire else 0)
        self.model.at_least({hired: 1, own.crews[week]: 1, need: -1})
        self._keep_beds(own, week, {hired: self._site.terms.hired_crew_size})
        return hired

    def _keep_beds(self, own: OwnCrews, week: int, others: dict[int, float]) -> None:
        if (beds := self._site.terms.max_on_site) is not None:
            self.model.at_most(own.people_on_site[week] | others, beds)

    def _crews(self, *quantities: int, low: int) -> int:
        """Whole crews for the sum of some quantities."""
        crews = self.model.column(low=low, is_whole=True)
        self.model.at_least({crews: 1} | dict.fromkeys(quantities, -1))
        self.model.at_least({self.peak: 1, crews: -1})
        return crews

    def _quantity(self, by_work: Floats) -> int:
        """A column of the model that holds a sum over the design."""
        return self._link(csr_array((by_work @ self._needs.counts)[None]))

    def _largest(self, by_work: Floats) -> int:
        """A column of the model that holds the largest value in the design."""
        held = csr_array((self._needs.counts > 0).multiply(by_work[:, None]))
        values, groups = held.max(axis=0).toarray().ravel(), self._groups
        return self._link(csr_array((values, (groups, np.arange(len(groups))))))

    def _link(self, rows: csr_array) -> int:
        rows.eliminate_zeros()
        self.links.append(rows)
        self.linked += [self.model.column()] * rows.shape[0]
        return self.linked[-1]


def _stops(periods: list[int], cycle: int) -> dict[tuple[int, tuple[int, ...]], float]:
    """By week of the year and the parallel periods that fall due: the least share of years.

    A design's own cycle is this one, or else it repeats and has the shares of the long run.
    """
    if not periods:
        return {}
    run = math.lcm(YEAR, *periods)
    if run > _LONGEST_RUN_WEEKS:
        return {(0, tuple(periods)): YEAR / run}
    shares = []
    for weeks in (cycle, run):
        stops = sorted({week for period in periods for week in range(0, weeks, period)})
        counts = Counter((at % YEAR, tuple(p for p in periods if at % p == 0)) for at in stops)
        shares.append({kind: count * YEAR / weeks for kind, count in counts.items()})
    return {kind: min(share, shares[1][kind]) for kind, share in shares[0].items()}
