"""The decisions that make a design: where a front agrees, and how two designs differ."""

from collections import Counter
from collections.abc import Iterator, Sequence

from sisopt.model.advice import AGREEMENT, Aspect, Change, Share, Tally
from sisopt.model.case import Case
from sisopt.model.design_space import listed_intervals
from sisopt.model.results import DesignResult
from sisopt.wording import duration_text

Decision = tuple[str, Aspect]
"""A subsystem's name, or nothing for the whole design, and what is decided of it."""


def tallies(case: Case, designs: Sequence[DesignResult]) -> tuple[Tally, ...]:
    """One for each decision: each subsystem's in the case's order, then the whole design's."""
    own = {each.name for each in case.subsystems if case.chooses_own_interval(each)}
    counts: dict[Decision, Counter[str]] = {}
    for (decision, value), count in Counter(
        item for design in designs for item in _decisions(design, own).items()
    ).items():
        counts.setdefault(decision, Counter())[value] = count
    given = {decision for decision, count in _alternatives(case) if count == 1}
    found = []
    for decision, values in counts.items():
        shares = tuple(Share(value, n / values.total()) for value, n in values.most_common())
        is_given = decision in given and len(shares) == 1
        found.append(Tally(*decision, shares, is_given, settled=shares[0].share >= AGREEMENT))
    return tuple(found)


def changes(before: DesignResult, after: DesignResult) -> tuple[Change, ...]:
    is_mixed = any(len(each.design.test_intervals_hours) > 1 for each in (before, after))
    own = set(before.design.by_subsystem) if is_mixed else set()
    old, new = _decisions(before, own), _decisions(after, own)
    return tuple(
        Change(*decision, value, new[decision])
        for decision, value in old.items()
        if new.get(decision, value) != value
    )


def _alternatives(case: Case) -> Iterator[tuple[Decision, int]]:
    for each in case.subsystems:
        yield (each.name, Aspect.DEVICE), len(each.devices)
        yield (each.name, Aspect.ARCHITECTURE), len(each.architectures)
        yield (each.name, Aspect.SEPARATION), len(each.separations) or 1
        yield (each.name, Aspect.POLICY), len(each.policies)
        yield (each.name, Aspect.TEST_INTERVAL), len(listed_intervals(case, each))
    yield ("", Aspect.TEST_INTERVAL), len(case.maintenance.test_intervals_hours)
    yield ("", Aspect.OVERHAUL_INTERVAL), 1 if case.maintenance.overhaul_interval_hours else 0


def _decisions(result: DesignResult, with_own_interval: set[str]) -> dict[Decision, str]:
    values: dict[Decision, str] = {}
    shared = {}
    for choice in result.design.choices:
        name, interval = choice.name, duration_text(choice.test_interval_hours)
        values[name, Aspect.DEVICE] = choice.device.name
        values[name, Aspect.ARCHITECTURE] = str(choice.architecture)
        values[name, Aspect.SEPARATION] = choice.separation_name
        values[name, Aspect.POLICY] = choice.policy.value
        if name in with_own_interval:
            values[name, Aspect.TEST_INTERVAL] = interval
        else:
            shared["", Aspect.TEST_INTERVAL] = interval
    values |= shared
    values["", Aspect.OVERHAUL_INTERVAL] = duration_text(result.overhaul_interval_hours)
    if result.staff is not None:
        values["", Aspect.STAFF] = str(result.staff)
    return values
