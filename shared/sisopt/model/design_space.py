"""The designs that a search chooses from."""

import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from sisopt.model.case import Case
from sisopt.model.design import Choice
from sisopt.model.plant import Subsystem
from sisopt.model.schedule import are_nested, is_multiple
from sisopt.model.structure import leaves
from sisopt.model.units import ROUNDING
from sisopt.model.voting_group import Round


class StopPattern(NamedTuple):
    """What ties a design's subsystems together. Given one, each can be chosen by itself."""

    shared_interval_hours: float | None
    """Of the subsystems that do not choose their own; None if all do."""
    stop_interval_hours: float | None
    """The shortest parallel interval, which some subsystem has and the others are multiples of.
    None if no test is parallel."""

    def admits(self, interval_hours: float, *, stops_plant: bool, is_own: bool) -> bool:
        if not is_own and interval_hours != self.shared_interval_hours:
            return False
        stop = self.stop_interval_hours
        return not stops_plant or (stop is not None and is_multiple(interval_hours, stop))


def listed_intervals(case: Case, subsystem: Subsystem) -> list[float]:
    """The intervals that the case lists for a subsystem, shortest first."""
    return sorted(subsystem.test_intervals_hours or case.maintenance.test_intervals_hours)


def joint_intervals(case: Case, members: Sequence[Subsystem]) -> Iterator[tuple[float, ...]]:
    """The intervals that subsystems may have together.

    The longest come first, since of options with equal figures a search keeps the first.
    """
    is_own = [case.chooses_own_interval(each) for each in members]
    shared = [0.0] if all(is_own) else sorted(case.maintenance.test_intervals_hours, reverse=True)
    for hours in shared:
        yield from itertools.product(
            *(
                listed_intervals(case, s)[::-1] if own else [hours]
                for s, own in zip(members, is_own, strict=True)
            )
        )


def is_within_stretch(case: Case, subsystem: Subsystem, interval_hours: float) -> bool:
    stretch, today = case.maintenance.max_stretch, subsystem.installed_interval_hours
    return not (stretch and today) or interval_hours <= stretch * today * (1 + ROUNDING)


def is_allowed(case: Case, choice: Choice) -> bool:
    """Whether a search may test this choice at its interval."""
    hours = choice.test_interval_hours
    is_short_enough = choice.keeps_certificate and is_within_stretch(case, choice.subsystem, hours)
    return choice.tests_fit and is_short_enough


def can_share(case: Case, choice: Choice) -> bool:
    """Whether a search may choose this, where all subsystems have its interval."""
    turnaround = case.maintenance.overhaul_interval_hours
    stops = [choice.test_interval_hours] if choice.policy.stops_plant else []
    return is_allowed(case, choice) and (not turnaround or keeps_stop_rule(stops, turnaround))


def crowded_vote(case: Case, joint: Sequence[Choice]) -> list[Choice]:
    """Of one voting set's choices, the members of a vote whose bypasses would have to overlap."""
    if len(joint) == 1 or round_of(joint).fits:
        return []
    chosen = {each.name: each for each in joint}
    votes = (vote for name in chosen for f in case.functions_of[name] for vote in f.votes)
    members = ([chosen[name] for name in leaves(vote) if name in chosen] for vote in votes)
    return next((each for each in members if not round_of(each).fits), [])


def round_of(choices: Sequence[Choice]) -> Round:
    return Round.of(
        (c.architecture.channels * (c.subsystem.test_time_hours or 0), c.test_interval_hours)
        for c in choices
        if not c.policy.stops_plant
    )


def shared_intervals(case: Case) -> list[float]:
    """Those that have an overhaul interval and suit every subsystem at once, shortest first."""
    timings = [
        replace(each, devices=each.devices[:1], separations=each.separations[:1])
        for each in case.subsystems
    ]
    return [
        hours
        for hours in sorted(case.maintenance.test_intervals_hours)
        if case.overhaul_intervals(hours)
        and all(any(can_share(case, c) for c in offered_choices(each, hours)) for each in timings)
    ]


def keeps_stop_rule(parallel_intervals_hours: Collection[float], overhaul_hours: float) -> bool:
    """Whether all are multiples of the shortest, and that falls in with the overhauls."""
    stop = min(parallel_intervals_hours, default=overhaul_hours)
    return are_nested(stop, overhaul_hours) and all(
        is_multiple(hours, stop) for hours in parallel_intervals_hours
    )


def offered_choices(subsystem: Subsystem, interval_hours: float) -> list[Choice]:
    """By device, architecture, separation, then policy: those whose tests fit in the interval."""
    combinations = itertools.product(
        subsystem.devices,
        subsystem.architectures,
        subsystem.separations or [None],
        subsystem.policies,
    )
    choices = (Choice(subsystem, *each, interval_hours) for each in combinations)
    # Redundancy without a separation would have no common cause, which flatters it.
    return [c for c in choices if (c.separation or c.architecture.channels == 1) and c.tests_fit]


def choice_counts(
    case: Case, subsystem: Subsystem, intervals_hours: Sequence[float] = ()
) -> Counter[tuple[float, bool]]:
    """How many choices a search has, by interval and by whether their tests stop the plant."""
    counts: Counter[tuple[float, bool]] = Counter()
    # Every device has the same choices, so only one device's are listed.
    with_one_device = replace(subsystem, devices=subsystem.devices[:1])
    for hours in intervals_hours or listed_intervals(case, subsystem):
        for choice in offered_choices(with_one_device, hours):
            if is_allowed(case, choice):
                counts[hours, choice.policy.stops_plant] += len(subsystem.devices)
    return counts


def stop_patterns(case: Case) -> Iterator[StopPattern]:
    """Each pattern that the listed intervals could make. Some may hold no design."""
    own = [each for each in case.subsystems if case.chooses_own_interval(each)]
    own_stops = {
        hours
        for subsystem in own
        if any(policy.stops_plant for policy in subsystem.policies)
        for hours in listed_intervals(case, subsystem)
    }
    shared: Sequence[float | None] = sorted(case.maintenance.test_intervals_hours)
    for hours in shared if len(own) < len(case.subsystems) else [None]:
        for stop in (None, *sorted(own_stops | ({hours} if hours else set()))):
            yield StopPattern(hours, stop)


def overhaul_intervals(case: Case, pattern: StopPattern) -> list[float]:
    """Multiples of a test interval, or the fixed turnaround, that fall in with the stops."""
    own = (each for each in case.subsystems if case.chooses_own_interval(each))
    bases = {hours for subsystem in own for hours in listed_intervals(case, subsystem)}
    bases |= {pattern.shared_interval_hours} if pattern.shared_interval_hours else set()
    # Keyed by a rounded figure, so that 3 × 4 months and 12 months are one.
    distinct = {round(h, 6): h for base in sorted(bases) for h in case.overhaul_intervals(base)}
    stop = pattern.stop_interval_hours
    return sorted(hours for hours in distinct.values() if stop is None or are_nested(hours, stop))


def option_count(case: Case) -> int:
    """Of all voting sets."""
    return sum(option_counts(case))


def option_counts(case: Case) -> list[int]:
    """By voting set: at all intervals, and at each overhaul interval where that renews it."""
    overhauls = {h for pattern in stop_patterns(case) for h in overhaul_intervals(case, pattern)}
    counts = []
    for members in case.voting_sets:
        own = [choice_counts(case, s) for s in members if case.chooses_own_interval(s)]
        shared = [choice_counts(case, s) for s in members if not case.chooses_own_interval(s)]
        count = math.prod(each.total() for each in own)
        if shared:
            count *= sum(
                math.prod(each[hours, False] + each[hours, True] for each in shared)
                for hours in case.maintenance.test_intervals_hours
            )
        counts.append(
            count * (len(overhauls) if any(s.renewed_at_overhaul for s in members) else 1)
        )
    return counts


def design_space_size(case: Case) -> int:
    counts = [
        (choice_counts(case, each), case.chooses_own_interval(each)) for each in case.subsystems
    ]
    size = 0
    for pattern in stop_patterns(case):
        admitted = [
            sum(
                count
                for (hours, stops), count in by_timing.items()
                if pattern.admits(hours, stops_plant=stops, is_own=is_own)
            )
            if is_own
            else _shared_count(by_timing, pattern)
            for by_timing, is_own in counts
        ]
        designs = math.prod(admitted)
        if designs and (stop := pattern.stop_interval_hours):
            designs -= math.prod(
                total
                - by_timing[stop, True] * pattern.admits(stop, stops_plant=True, is_own=is_own)
                for total, (by_timing, is_own) in zip(admitted, counts, strict=True)
            )
        if designs:
            size += designs * len(overhaul_intervals(case, pattern))
    return size


def _shared_count(by_timing: Counter[tuple[float, bool]], pattern: StopPattern) -> int:
    hours = pattern.shared_interval_hours or 0.0
    may_stop = pattern.admits(hours, stops_plant=True, is_own=False)
    return by_timing[hours, False] + by_timing[hours, True] * may_stop
