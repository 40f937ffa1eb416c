"""The limit on people on site, for a free roster."""

from collections.abc import Iterable

from sisopt.wording import counted
from sisopt_scheduling.solver.problem import Beds, CrewDemand, Terms, Trip
from sisopt_scheduling.solver.yearly_limits import usable_kinds


def beds_left(terms: Terms, hired_crews: CrewDemand) -> Beds:
    if terms.max_on_site is None:
        return ()
    hired = hired_crews or (0,) * terms.year_weeks
    return tuple(terms.max_on_site - terms.hired_crew_size * crews for crews in hired)


def people_on_site(terms: Terms, trips: Iterable[Trip]) -> list[int]:
    """`trips` has an entry for each person on each trip."""
    people = [0] * terms.year_weeks
    for start, kind in trips:
        for week in terms.weeks_of(start, kind.weeks):
            people[week] += 1
    return people


def crowded_week(terms: Terms, demand: CrewDemand, hired_crews: CrewDemand = ()) -> str:
    """The week that needs most beds, if even the smallest crews and no surplus have too few."""
    if terms.max_on_site is None:
        return ""
    size = min((kind.crew_size for kind in usable_kinds(terms)), default=0)
    hired = [terms.max_on_site - beds for beds in beds_left(terms, hired_crews)]
    needs = [size * crews + others for crews, others in zip(demand, hired, strict=True)]
    if max(needs) <= terms.max_on_site:
        return ""
    week = needs.index(max(needs))
    causes = [f"{counted(demand[week], 'crew')} of {size}"] if demand[week] else []
    causes += [f"{hired[week]} hired"] if hired[week] else []
    return (
        f"week {week + 1} needs {needs[week]} beds ({', and '.join(causes)}); "
        f"max_on_site is {terms.max_on_site}"
    )


def overlap_reason(terms: Terms, beds: Beds, trips: Iterable[Trip]) -> str:
    """The fullest week of the trips that exceed the beds by least."""
    assert terms.max_on_site is not None
    excess = [own - left for own, left in zip(people_on_site(terms, trips), beds, strict=True)]
    return (
        "trips of the listed lengths cannot cover a year of 52 weeks without surplus crews: "
        f"at best, week {excess.index(max(excess)) + 1} needs {terms.max_on_site + max(excess)} "
        f"beds; max_on_site is {terms.max_on_site}"
    )
