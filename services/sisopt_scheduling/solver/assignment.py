"""Puts people onto a crew plan's trips by local search.

Nobody is ever given trips that clash. Take two people: their trips fall into chains that clash with
each other, and the two can swap any chain (a Kempe exchange). Swaps first remove every breach of
the yearly rules, then even out the load.
"""

import copy
import itertools
import random
from collections.abc import Iterator
from typing import NamedTuple

from sisopt_scheduling.solver.effort import Effort
from sisopt_scheduling.solver.problem import CrewPlan, People, Terms
from sisopt_scheduling.solver.trip_substitutes import trip_substitutes
from sisopt_scheduling.solver.years import Seat, Year, seat_on, year_of

_CHAINS_TRIED = 10


class _Swap(NamedTuple):
    """What changes for the first of two people."""

    span: int
    toggled: int
    weeks: int
    ticks: int


class Assignment:
    """Trips shared among `staff` people, and stand-ins for the trips that fit nobody."""

    def __init__(self, terms: Terms, trips: People, staff: int, rng: random.Random) -> None:
        self._terms = terms
        self._staff = staff
        self._rng = rng
        self._all_weeks = (1 << terms.year_weeks) - 1
        self._ticks_per_week = max(kind.work_ticks / kind.weeks for kind in terms.kinds) or 1
        self._years = [year_of([seat_on(terms, trip) for trip in person]) for person in trips]
        self._years += [year_of([]) for _ in range(staff - len(trips))]

    def copy(self) -> "Assignment":
        other = copy.copy(self)
        other._years = list(self._years)
        return other

    def total_fault(self) -> float:
        return sum(map(self._fault, range(len(self._years))))

    def people(self) -> People:
        return [sorted(seat.trip for seat in year.seats) for year in self._years if year.seats]

    def repair(self, patience: int, effort: Effort) -> bool:
        """Swap until every rule holds, or `patience` tries in a row gain nothing. True if so."""
        faults = [self._fault(person) for person in range(len(self._years))]
        faulty = [person for person, fault in enumerate(faults) if fault]
        step = 0
        while faulty and step < patience and not effort.is_past(2):
            step += 1
            # Swaps between people without a fault change what they can offer to those with one.
            first = self._rng.choice(faulty) if step % 4 < 3 else self._rng.randrange(self._staff)
            second = self._rng.randrange(self._staff)
            if first == second:
                continue
            effort.count_swap(len(self._years[first].seats) + len(self._years[second].seats))
            before = faults[first] + faults[second]
            self._lessen_faults(first, second, before)
            for person in (first, second):
                was_faulty, faults[person] = faults[person] > 0, self._fault(person)
                if was_faulty and not faults[person]:
                    faulty.remove(person)
                elif faults[person] and not was_faulty:
                    faulty.append(person)
            if faults[first] + faults[second] < before:
                step = 0
        return not faulty

    def substitute_a_trip(self, budget: float) -> float | None:
        """Re-plan one trip of somebody who breaks a rule. Give its extra cost, if within budget."""
        people = sorted(range(len(self._years)), key=self._fault, reverse=True)
        options = [
            (seat.trip, substitute)
            for seat in self._years[people[0]].seats
            for substitute in trip_substitutes(self._terms, seat.trip.kind)
            if substitute.extra_cost < budget
        ]
        if not options:
            return None
        trip, substitute = min(options, key=lambda each: each[1].extra_cost * self._rng.random())
        crew = [each for each in people if trip in (s.trip for s in self._years[each].seats)]
        for person in crew[: trip.kind.crew_size]:
            self._years[person] = year_of([s for s in self._years[person].seats if s.trip != trip])
        for piece in substitute.trips(self._terms, trip.start):
            for _ in range(piece.kind.crew_size):
                self._place(seat_on(self._terms, piece))
        return substitute.extra_cost

    def hire(self, people: int) -> None:
        self._years[self._staff : self._staff] = [year_of([])] * people
        self._staff += people

    def hire_enough(self) -> None:
        """Employ the stand-ins, and more people for the trips that take anyone over a limit."""
        spare = []
        for person in range(len(self._years)):
            while self._breach(*self._years[person][2:]):
                seats = sorted(self._years[person].seats, key=lambda seat: seat.weeks)
                spare.append(seats[0])
                self._years[person] = year_of(seats[1:])
        for seat in spare:
            self._place(seat)
        self._staff = len(self._years)

    def balance(self) -> None:
        """Even out weeks away, then hours, between people whose years keep every rule."""
        years = self._years = [year for year in self._years if year.seats]
        shortest = min(seat.weeks for year in years for seat in year.seats)
        for _ in range(8):
            order = sorted(range(len(years)), key=lambda i: (years[i].weeks, years[i].ticks))
            light, heavy = order[: len(order) // 2], order[len(order) // 2 :][::-1]
            improved = False
            for turn in range(min(3, len(heavy))):
                for low, high in zip(light, heavy[turn:] + heavy[:turn], strict=False):
                    weeks = abs(years[high].weeks - years[low].weeks)
                    ticks = abs(years[high].ticks - years[low].ticks)
                    if weeks > 1 or ticks > shortest * self._ticks_per_week:
                        improved |= self._even_out(low, high)
            if not improved:
                break

    def _place(self, seat: Seat) -> None:
        """Give it to the first who can take it within the rules, or else to a new stand-in."""
        for person, year in enumerate(self._years):
            if not year.blocked & seat.blocked and not self._breach(
                year.away | seat.away, year.weeks + seat.weeks, year.ticks + seat.ticks
            ):
                self._years[person] = year_of([*year.seats, seat])
                return
        self._years.append(year_of([seat]))

    def _lessen_faults(self, first: int, second: int, fault: float) -> None:
        one, two = self._years[first], self._years[second]
        stand_in = first >= self._staff
        best = None
        for swap in self._swaps(one, two):
            after = self._breach(
                two.away ^ swap.toggled, two.weeks - swap.weeks, two.ticks - swap.ticks
            )
            if after > fault:
                continue
            if stand_in:
                after += 2 * (one.weeks + swap.weeks)
            else:
                after += self._breach(
                    one.away ^ swap.toggled, one.weeks + swap.weeks, one.ticks + swap.ticks
                )
            if after < fault or (after == fault and best is None):
                best, fault = swap, after
                if not fault:
                    break
        if best:
            self._apply(first, second, best)

    def _even_out(self, first: int, second: int) -> bool:
        one, two = self._years[first], self._years[second]
        weeks, ticks = one.weeks - two.weeks, one.ticks - two.ticks
        best, least = None, (abs(weeks), abs(ticks))
        for swap in self._swaps(one, two):
            spread = (abs(weeks + 2 * swap.weeks), abs(ticks + 2 * swap.ticks))
            if spread < least and not (
                self._breach(
                    one.away ^ swap.toggled, one.weeks + swap.weeks, one.ticks + swap.ticks
                )
                or self._breach(
                    two.away ^ swap.toggled, two.weeks - swap.weeks, two.ticks - swap.ticks
                )
            ):
                best, least = swap, spread
        if best:
            self._apply(first, second, best)
        return best is not None

    def _swaps(self, one: Year, two: Year) -> Iterator[_Swap]:
        """Yield the swaps of one chain, then of two, in random order."""
        chains = [_Swap(seat.blocked, seat.away, -seat.weeks, -seat.ticks) for seat in one.seats]
        for blocked, away, weeks, ticks, _ in two.seats:
            span, apart = blocked, []
            for chain in chains:
                if chain.span & blocked:
                    span |= chain.span
                    away ^= chain.toggled
                    weeks += chain.weeks
                    ticks += chain.ticks
                else:
                    apart.append(chain)
            chains = [*apart, _Swap(span, away, weeks, ticks)]
        chains = [chain for chain in chains if chain.toggled or chain.ticks]
        self._rng.shuffle(chains)
        yield from chains
        for a, b in itertools.combinations(chains[:_CHAINS_TRIED], 2):
            yield _Swap(
                a.span | b.span, a.toggled | b.toggled, a.weeks + b.weeks, a.ticks + b.ticks
            )

    def _apply(self, first: int, second: int, swap: _Swap) -> None:
        one, two = self._years[first].seats, self._years[second].seats
        for person, own, other in ((first, one, two), (second, two, one)):
            kept = [seat for seat in own if not seat.blocked & swap.span]
            self._years[person] = year_of(
                kept + [seat for seat in other if seat.blocked & swap.span]
            )

    def _fault(self, person: int) -> float:
        year = self._years[person]
        if person >= self._staff:
            return 2 * year.weeks
        return self._breach(year.away, year.weeks, year.ticks)

    def _breach(self, away: int, weeks: int, ticks: int) -> float:
        """By how many weeks a year misses the rules on time away, hours and vacation."""
        terms = self._terms
        breach: float = max(0, weeks - terms.max_weeks_away)
        if terms.max_work_ticks is not None and ticks > terms.max_work_ticks:
            # In 64ths, so that sums of breaches compare exactly.
            breach += -(64 * (terms.max_work_ticks - ticks) // self._ticks_per_week) / 64
        free = self._all_weeks & ~away
        free |= free << terms.year_weeks
        for missing in range(terms.vacation_weeks, 0, -1):
            if not free:
                return breach + missing
            free &= free >> 1
        return breach


def deal(terms: Terms, plan: CrewPlan, staff: int, rng: random.Random) -> Assignment:
    """Give each trip in turn to the least loaded people who are free for it."""
    seats = [seat_on(terms, trip) for trip in plan]
    occupied = [
        sum(
            plan[seat.trip] * seat.trip.kind.crew_size for seat in seats if seat.blocked >> week & 1
        )
        for week in range(terms.year_weeks)
    ]
    # The year has no beginning. Starting where it is fullest leaves the most room to close it.
    fullest = occupied.index(max(occupied))
    seats.sort(
        key=lambda seat: (
            not seat.blocked >> fullest & 1,
            (seat.trip.start - fullest) % terms.year_weeks,
            -seat.weeks,
        )
    )
    people: People = [[] for _ in range(staff)]
    blocked = [0] * staff
    load = [rng.random() for _ in range(staff)]
    for seat in seats:
        wanted = plan[seat.trip] * seat.trip.kind.crew_size
        free = [person for person, weeks in enumerate(blocked) if not weeks & seat.blocked]
        while len(free) < wanted:
            free.append(len(people))
            people.append([])
            blocked.append(0)
            load.append(0)
        for person in sorted(free, key=lambda each: (each >= staff, load[each]))[:wanted]:
            people[person].append(seat.trip)
            blocked[person] |= seat.blocked
            load[person] += seat.weeks
    return Assignment(terms, people, staff, rng)
