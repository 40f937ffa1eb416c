"""What a search refuses before it starts."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sisopt.model.case import Case, Method
from sisopt.model.design import Choice
from sisopt.model.design_space import (
    can_share,
    choice_counts,
    crowded_vote,
    design_space_size,
    is_allowed,
    joint_intervals,
    listed_intervals,
    offered_choices,
    option_count,
    option_counts,
    round_of,
    shared_intervals,
)
from sisopt.model.plant import Subsystem
from sisopt.model.search import SearchKind, SearchOptions
from sisopt.validation import limits
from sisopt.validation.violations import Checks
from sisopt.wording import duration_text, listed

DEFAULT_POPULATION = 300
MIN_POPULATION = 8
MAX_POPULATION = 2000
MAX_OPTIONS_PER_INTERVAL = 200_000
MAX_TIMINGS = 100_000
"""Pairs of a test interval and an overhaul interval."""
MAX_PROGRAMME_OPTIONS = 500_000
MAX_JOINT_OPTIONS = 50_000
"""Of the subsystems that votes link, at all their intervals."""


def check_search(case: Case, options: SearchOptions) -> None:
    """Check a request whose case is valid for a search. Paths start `options.` or `case.`."""
    checks = Checks()
    at_options, at_case = checks.at("options"), checks.at("case")
    if cause := _why_it_cannot_serve(case, options):
        at_options.fail("search", cause)
    if options.method is Method.PUBLISHED and any(each.min_confidence for each in case.functions):
        cause = "the published method cannot keep to min_confidence; use the standard method"
        at_options.fail("method", cause)
    if options.population is not None:
        at_options.number("population", options.population, MIN_POPULATION, MAX_POPULATION)
    if options.time_limit_seconds is not None:
        at_options.positive("time_limit_seconds", options.time_limit_seconds)
    if _check_stretch(at_case, case) and _check_votes(at_case, case):
        is_rostered = case.books_crews_by_the_week
        (_check_rostered_size if is_rostered else _check_programme_size)(at_case, case)
    checks.raise_if_any()


def _why_it_cannot_serve(case: Case, options: SearchOptions) -> str:
    if case.books_crews_by_the_week and options.search is SearchKind.PROGRAMME:
        return (
            "the programme needs work in hours; use auto, or set workforce.crew_hours or "
            "workforce.hourly_cost"
        )
    if not case.books_crews_by_the_week and options.search in (SearchKind.EXACT, SearchKind.NSGA2):
        return (
            f"{options.search} is for the paper's crew model and one test interval; with work in "
            "hours or no workforce, use programme or auto"
        )
    if options.search is SearchKind.EXACT and options.method is Method.PUBLISHED:
        return (
            "the exact search needs the standard method, since the published method's indicator is "
            "not a sum over subsystems; use nsga2 or auto"
        )
    return ""


def _check_stretch(checks: Checks, case: Case) -> bool:
    known = len(checks.violations)
    for index, subsystem in enumerate(case.subsystems):
        stretch, today = case.maintenance.max_stretch, subsystem.installed_interval_hours
        if stretch and today and not choice_counts(case, subsystem):
            checks.at("subsystems", index).fail(
                "installed.test_interval_hours",
                f"max_stretch allows it {duration_text(stretch * today)} at most, and no interval "
                "on offer within that fits its tests (the shortest is "
                f"{duration_text(listed_intervals(case, subsystem)[0])}); offer a shorter one",
            )
    return len(checks.violations) == known


def _check_votes(checks: Checks, case: Case) -> bool:
    if not any(each.votes for each in case.functions):
        return True
    known = len(checks.violations)
    shared = shared_intervals(case) if case.books_crews_by_the_week else []
    for members, count in zip(case.voting_sets, option_counts(case), strict=True):
        if len(members) == 1:
            continue
        at_first = checks.at("subsystems", case.subsystems.index(members[0]))
        if count > MAX_JOINT_OPTIONS:
            at_first.fail(
                "",
                f"votes link {listed([each.name for each in members], 6)}, so a search chooses "
                f"them together, from {count:,} joint options; at most {MAX_JOINT_OPTIONS:,}, so "
                "offer them fewer devices, architectures, policies or intervals",
            )
        elif crowded := _least_crowded(case, _joint_timings(case, members, shared)):
            hours, interval = round_of(crowded)
            at_first.fail(
                "",
                f"{listed([each.name for each in crowded], 6)} vote together, so their bypasses "
                "follow one another, but these fit in no test interval on offer: at best they take "
                f"{hours:g} h of {interval:g} h; allow parallel tests, or a longer interval",
            )
    return len(checks.violations) == known


def _joint_timings(
    case: Case, members: Sequence[Subsystem], shared_hours: Sequence[float]
) -> Iterator[tuple[Choice, ...]]:
    """Each way that a search may test them together. `shared_hours` is for the paper's crews."""
    timings = [replace(s, devices=s.devices[:1], separations=s.separations[:1]) for s in members]
    is_offered = can_share if case.books_crews_by_the_week else is_allowed
    for intervals in joint_intervals(case, members):
        if not case.books_crews_by_the_week or intervals[0] in shared_hours:
            offers = map(offered_choices, timings, intervals)
            yield from itertools.product(*([c for c in o if is_offered(case, c)] for o in offers))


def _least_crowded(case: Case, joints: Iterator[tuple[Choice, ...]]) -> list[Choice]:
    """If each of them has a vote whose bypasses do not fit, the one that comes nearest."""
    found = []
    for joint in joints:
        if not (crowded := crowded_vote(case, joint)):
            return []
        found.append((round_of(crowded), crowded))
    return min(found, key=lambda e: e[0].hours / e[0].shortest_interval)[1] if found else []


def _check_programme_size(checks: Checks, case: Case) -> None:
    if not checks.require(
        design_space_size(case) > 0,
        "maintenance",
        "no choice of intervals suits every subsystem: tests must fit in their interval, parallel "
        "ones must all be multiples of the shortest, and that must divide the overhaul interval or "
        "be a multiple of it",
    ):
        return
    options = option_count(case)
    checks.require(
        options <= MAX_PROGRAMME_OPTIONS,
        "subsystems",
        f"have {options:,} options over all intervals; at most {MAX_PROGRAMME_OPTIONS:,}, so offer "
        "fewer devices, architectures or intervals",
    )


def _check_rostered_size(checks: Checks, case: Case) -> None:
    intervals = shared_intervals(case)
    if not checks.require(
        bool(intervals),
        "maintenance",
        "no test interval both fits every subsystem's tests and lies within the longest overhaul "
        "interval; allow parallel tests or a longer overhaul interval",
    ):
        return
    mend = "offer fewer test intervals, or set a shorter max_overhaul_interval"
    timings = sum(len(case.overhaul_intervals(hours)) for hours in intervals)
    checks.require(
        timings <= MAX_TIMINGS,
        "maintenance",
        f"allows {timings:,} pairs of test and overhaul interval; at most {MAX_TIMINGS:,}, "
        f"so {mend}",
    )
    options = sum(choice_counts(case, each, intervals[-1:]).total() for each in case.subsystems)
    checks.require(
        options <= MAX_OPTIONS_PER_INTERVAL,
        "subsystems",
        f"have {options:,} options at one test interval; at most {MAX_OPTIONS_PER_INTERVAL:,}, so "
        "offer fewer devices or architectures",
    )
    checks.require(
        options * timings <= limits.MAX_SEARCH_OPTIONS
        or not any(subsystem.renewed_at_overhaul for subsystem in case.subsystems),
        "maintenance",
        f"with renewal at each overhaul, the subsystems have {options * timings:,} options over "
        f"all intervals; at most {limits.MAX_SEARCH_OPTIONS:,}, so {mend}",
    )
