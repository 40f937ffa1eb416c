"""Chooses start weeks: fill the crews that are there anyway, and call in as few more as possible.

It is best-fit bin packing, where a test takes room in every week in which it recurs. On a manned
site that levels the work, and on an empty one it bundles the work into visits.
"""

from collections.abc import Sequence

import numpy as np

from sisopt.model.calendar import SubsystemWork
from sisopt.model.units import WEEKS_PER_PLANNING_YEAR as YEAR
from sisopt_scheduling.calendar.site import Floats, Integers, Site
from sisopt_scheduling.calendar.work import Visits, visits_of, weekly_hours
from sisopt_scheduling.solver.yearly_limits import usable_kinds

_MOST_MOVES = 1200
"""Of the passes that take each test out and place it again. Large plants pack well at once."""
_MOST_PASSES = 4


def start_weeks(works: Sequence[SubsystemWork], weeks: int, site: Site) -> list[int]:
    """Each subsystem's, from 1. Those that are given are kept, and parallel tests start in 1."""
    together: dict[int, list[int]] = {}
    for index, work in enumerate(works):
        together.setdefault(work.start_group or -index - 1, []).append(index)
    starts, free = [0] * len(works), []
    for members in together.values():
        fixed = [_fixed_start(works[index]) for index in members]
        for index, own in zip(members, fixed, strict=True):
            shared = max(fixed) and (max(fixed) - 1) % works[index].period_weeks + 1
            starts[index] = own or shared
        free += [] if any(fixed) else [members]

    jobs = [
        visits_of((works[index] for index in members), weeks, is_manned=site.is_manned)
        for members in free
    ]
    packing = _Packing(weekly_hours(works, starts, weeks, is_manned=site.is_manned), site)
    for members, start in zip(free, packing.placed(jobs), strict=True):
        for index in members:
            starts[index] = start + 1
    return starts


def _fixed_start(work: SubsystemWork) -> int:
    return 1 if work.policy.stops_plant else work.start_week or 0


class _Packing:
    """Arrays by week have one more entry, for the fillers in `Visits`."""

    def __init__(self, fixed_hours: Floats, site: Site) -> None:
        self._site = site
        self._hours = np.append(fixed_hours, 0.0)
        crews = site.crews_for(self._hours)
        # Stops are hired for, so they say nothing of when own crews should come.
        self._stop_peak = np.maximum(0, crews - max(1, crews[:-1].min())) * site.can_hire
        self._levels = crews
        self._trip_weeks, self._rest_weeks = _usual_trip(site)

    def placed(self, jobs: Sequence[Visits]) -> list[int]:
        """Each job's start, from 0. Frequent and long tests are hardest to fit, and go first."""
        order = sorted(
            range(len(jobs)), key=lambda i: (-jobs[i].weeks.shape[1], -jobs[i].hours.max())
        )
        starts = [0] * len(jobs)
        self._limit_levels(sum(float(job.hours[0].sum()) for job in jobs))
        for index in order:
            starts[index] = self._add(jobs[index], self._cheapest(jobs[index]))
        for _ in range(min(_MOST_PASSES, _MOST_MOVES // max(1, len(jobs)))):
            before = list(starts)
            for index in order:
                self._remove(jobs[index], starts[index])
                starts[index] = self._add(jobs[index], self._cheapest(jobs[index]))
            if starts == before:
                break
        paid = self._paid_crews()
        for index in order:
            self._remove(jobs[index], starts[index])
            starts[index] = self._add(jobs[index], self._quietest(jobs[index], paid, starts[index]))
        return starts

    def _limit_levels(self, test_hours: float) -> None:
        """Spread evenly, the work takes some crews every week. No week should get more."""
        site, weeks = self._site, len(self._hours) - 1
        level = site.crews_for(np.array([self._hours[:-1].min() + test_hours / weeks]))[0]
        # A busy site's stops take all its own crews, so more work there is all hired for.
        is_full = (self._stop_peak > 0) & (level > 1)
        self._levels = np.where(is_full, 0, level + self._stop_peak)

    def _add(self, job: Visits, start: int) -> int:
        self._hours[job.weeks[start]] += job.hours[start]
        return start

    def _remove(self, job: Visits, start: int) -> None:
        self._hours[job.weeks[start]] -= job.hours[start]

    def _paid_crews(self) -> Integers:
        """Without hired crews, those of one year's week come in every year."""
        crews = self._site.crews_for(self._hours)
        if not self._site.can_hire:
            by_year = crews[:-1].reshape(-1, YEAR)
            by_year[:] = by_year.max() if self._site.terms.rotation else by_year.max(axis=0)
        return crews

    def _cheapest(self, job: Visits) -> int:
        paid, hours = self._paid_crews(), self._hours[job.weeks] + job.hours
        crews = np.maximum(self._site.crews_for(hours), paid[job.weeks])
        added = crews - paid[job.weeks]
        room = ((crews * self._site.crew_hours - hours) * (job.hours > 0)).sum(axis=1).round(6)
        if (fits := ~added.any(axis=1)).any():
            return int(np.where(fits, room, np.inf).argmin())

        own = paid - self._stop_peak
        yearly = np.tile(own[:-1].reshape(-1, YEAR).max(axis=0), (len(crews), 1))
        rows = np.arange(len(crews))[:, None]
        np.maximum.at(yearly, (rows, job.weeks % YEAR), (own[job.weeks] + added) * (added > 0))
        most = self._site.most_crews
        criteria = [
            np.minimum(added, np.maximum(0, crews - most)).sum(axis=1) if most is not None else 0,
            np.minimum(added, np.maximum(0, crews - self._levels[job.weeks])).sum(axis=1),
            added.sum(axis=1) if self._site.can_hire else 0,
            yearly.max(axis=1) if self._site.terms.rotation else 0,
            yearly.sum(axis=1),
            self._teams(yearly),
            np.maximum(0, yearly - np.roll(yearly, 1, axis=1)).sum(axis=1),
        ]
        return int(np.lexsort(np.broadcast_arrays(*criteria)[::-1])[0])

    def _teams(self, yearly: Integers) -> Integers:
        """The fewest crews that can take turns at these weeks, with a rest after each trip."""
        turn = range(self._trip_weeks + self._rest_weeks)
        busiest = np.sum([np.roll(yearly, week, axis=1) for week in turn], axis=0).max(axis=1)
        teams: Integers = np.maximum(yearly.max(axis=1), -(-busiest // self._trip_weeks))
        return teams

    def _quietest(self, job: Visits, paid: Integers, start: int) -> int:
        """Within the crews that are paid for, where they are least busy."""
        before, crews = self._hours[job.weeks], paid[job.weeks]
        fits = (self._site.crews_for(before + job.hours) <= crews).all(axis=1)
        # Spare hours of hired crews are not worth keeping them for.
        busy = before / np.maximum(1, crews) + self._site.crew_hours * (
            self._stop_peak[job.weeks] > 0
        )
        load = (busy * job.hours).sum(axis=1) / np.maximum(1e-9, job.hours.sum(axis=1))
        return int(np.where(fits, load.round(6), np.inf).argmin()) if fits.any() else start


def _usual_trip(site: Site) -> tuple[int, int]:
    """The weeks on site and at home of the trip on which a crew's week costs least."""
    terms = site.terms
    if terms.rotation or not (kinds := usable_kinds(terms)):
        return 1, 0
    best = min(kinds, key=lambda kind: terms.trip_cost(kind) * kind.crew_size / kind.weeks)
    return best.weeks, best.rest_weeks
