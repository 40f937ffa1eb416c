"""The decisions that make a design: where a front agrees, and how two designs differ."""

import enum
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from sisopt.case.names import POLICY_NAMES, architecture_name
from sisopt.v1 import case_pb2
from sisopt.v1.results_pb2 import DesignResult

AGREEMENT = 0.9
"""The share of designs that must make the same choice for a decision to count as agreed."""


class Aspect(enum.Enum):
    DEVICE = "device"
    ARCHITECTURE = "architecture"
    SEPARATION = "separation"
    POLICY = "test policy"
    TEST_INTERVAL = "proof-test interval"
    OVERHAUL_INTERVAL = "overhaul interval"
    STAFF = "staff"


Value = str | float
"""A name for a subsystem's aspects, hours for an interval, and people for staff."""


@dataclass(frozen=True)
class Decision:
    subsystem: str
    """Empty for the intervals and the staff, which belong to the whole design."""
    aspect: Aspect


@dataclass(frozen=True)
class Vote:
    """How the designs of a front take one decision."""

    decision: Decision
    shares: dict[Value, float]
    """Each value's share of the designs, the most common first."""
    fixed: bool
    """True if the case offers no alternative, so that agreement tells nothing."""

    @property
    def favourite(self) -> Value:
        return next(iter(self.shares))

    @property
    def agreed(self) -> bool:
        return self.shares[self.favourite] >= AGREEMENT


@dataclass(frozen=True)
class Change:
    decision: Decision
    before: Value
    after: Value


def decisions_of(design: DesignResult) -> dict[Decision, Value]:
    """Each subsystem's four decisions in the case's order, then the intervals and the staff."""
    return {Decision(*key): value for key, value in _values(design).items()}


def votes(case: case_pb2.Case, designs: Sequence[DesignResult]) -> list[Vote]:
    """One vote for each decision, in the order of `decisions_of`."""
    counts: dict[tuple[str, Aspect], Counter[Value]] = {}
    for (key, value), count in Counter(
        item for design in designs for item in _values(design).items()
    ).items():
        counts.setdefault(key, Counter())[value] = count
    fixed = {key for key, count in _options_offered(case) if count == 1}
    return [
        Vote(
            Decision(*key),
            {value: n / tally.total() for value, n in tally.most_common()},
            fixed=key in fixed and len(tally) == 1,
        )
        for key, tally in counts.items()
    ]


def changes(before: DesignResult, after: DesignResult) -> list[Change]:
    old, new = decisions_of(before), decisions_of(after)
    return [
        Change(decision, value, new[decision])
        for decision, value in old.items()
        if new.get(decision, value) != value
    ]


def separation_of(choice: case_pb2.SubsystemChoice) -> str:
    """Empty for a single channel, which has no other to be kept apart from."""
    return choice.separation if choice.architecture.channels > 1 else ""


def as_design(result: DesignResult) -> case_pb2.Design:
    """A result's choices as an entry of a case's `designs`."""
    return case_pb2.Design(
        name=result.name,
        test_interval_hours=result.test_interval_hours,
        overhaul_interval_hours=result.overhaul_interval_hours,
        subsystems=[subsystem.choice for subsystem in result.subsystems],
    )


def with_designs(case: case_pb2.Case, designs: Iterable[case_pb2.Design]) -> case_pb2.Case:
    """A copy of the case that holds these designs in place of its own."""
    copy = case_pb2.Case()
    copy.CopyFrom(case)
    del copy.designs[:]
    copy.designs.extend(designs)
    return copy


def _options_offered(case: case_pb2.Case) -> Iterator[tuple[tuple[str, Aspect], int]]:
    for subsystem in case.subsystems:
        equipment = {
            Aspect.DEVICE: len(subsystem.devices),
            Aspect.ARCHITECTURE: len(subsystem.architectures),
            Aspect.SEPARATION: len(subsystem.separations or case.separations) or 1,
        }
        for aspect, count in equipment.items():
            yield (subsystem.name, aspect), 1 if subsystem.HasField("installed") else count
        yield (subsystem.name, Aspect.POLICY), len(subsystem.policies or POLICY_NAMES)
    yield ("", Aspect.TEST_INTERVAL), len(case.maintenance.test_intervals_hours)


def _values(design: DesignResult) -> dict[tuple[str, Aspect], Value]:
    values: dict[tuple[str, Aspect], Value] = {}
    for subsystem in design.subsystems:
        choice = subsystem.choice
        values[choice.name, Aspect.DEVICE] = choice.device
        values[choice.name, Aspect.ARCHITECTURE] = architecture_name(choice.architecture)
        values[choice.name, Aspect.SEPARATION] = separation_of(choice)
        values[choice.name, Aspect.POLICY] = POLICY_NAMES[choice.policy]
    values["", Aspect.TEST_INTERVAL] = design.test_interval_hours
    values["", Aspect.OVERHAUL_INTERVAL] = design.overhaul_interval_hours
    if design.HasField("staff"):
        values["", Aspect.STAFF] = design.staff
    return values
