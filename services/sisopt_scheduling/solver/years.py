"""One person's year. Sets of weeks are bit masks."""

from typing import NamedTuple

from sisopt_scheduling.solver.problem import Terms, Trip


class Seat(NamedTuple):
    """One person's place on a trip."""

    blocked: int
    """The weeks of the trip and of the rest after it."""
    away: int
    weeks: int
    ticks: int
    trip: Trip


class Year(NamedTuple):
    seats: list[Seat]
    blocked: int
    away: int
    weeks: int
    ticks: int


def year_of(seats: list[Seat]) -> Year:
    blocked = away = weeks = ticks = 0
    for seat in seats:
        blocked |= seat.blocked
        away |= seat.away
        weeks += seat.weeks
        ticks += seat.ticks
    return Year(seats, blocked, away, weeks, ticks)


def vacation_start(terms: Terms, trips: list[Trip]) -> int:
    """The first week of the longest time at home."""
    ordered = sorted(trips)
    homecomings = [trip.start + trip.kind.weeks for trip in ordered]
    departures = [trip.start for trip in ordered[1:]] + [ordered[0].start + terms.year_weeks]
    home, _ = max(zip(homecomings, departures, strict=True), key=lambda gap: gap[1] - gap[0])
    return home % terms.year_weeks


def seat_on(terms: Terms, trip: Trip) -> Seat:
    def mask(weeks: int) -> int:
        run = ((1 << weeks) - 1) << trip.start
        return (run | run >> terms.year_weeks) & ((1 << terms.year_weeks) - 1)

    kind = trip.kind
    return Seat(
        mask(kind.weeks + kind.rest_weeks), mask(kind.weeks), kind.weeks, kind.work_ticks, trip
    )
