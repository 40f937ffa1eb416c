"""Narrows a front to the designs that a user asks about, and orders them."""

import enum
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sisctl.decision.shortlist import objectives, shortlist
from sisopt.case.fields import quoted, suggestion
from sisopt.case.names import POLICY_NAMES, architecture_name
from sisopt.v1 import case_pb2
from sisopt.v1.results_pb2 import DesignResult


class Figure(enum.StrEnum):
    COST = "cost"
    PFD = "pfd"
    DOWNTIME = "downtime"
    TRIPS = "trips"
    STAFF = "staff"


_READERS: dict[Figure, Callable[[DesignResult], float]] = {
    Figure.COST: lambda design: design.lifecycle_cost,
    Figure.PFD: lambda design: design.pfd_avg,
    Figure.DOWNTIME: lambda design: design.downtime_hours,
    Figure.TRIPS: lambda design: design.spurious_trips_per_year,
    Figure.STAFF: lambda design: design.staff,
}


@dataclass(frozen=True)
class Wish:
    """A subsystem shall have this device, architecture, separation or policy."""

    subsystem: str
    value: str


def read_wish(text: str, case: case_pb2.Case) -> Wish:
    """Read SUBSYSTEM=VALUE. Raises ValueError, with a hint, if the case knows neither."""
    subsystems = {subsystem.name: subsystem for subsystem in case.subsystems}
    # Names may hold "=" themselves, so the longest name that fits decides where to split.
    name = max((n for n in subsystems if text.startswith(f"{n}=")), key=len, default=None)
    if name is None:
        if "=" not in text:
            raise ValueError(f"{quoted(text)} is not of the form SUBSYSTEM=CHOICE")
        unknown = text.partition("=")[0]
        raise ValueError(_unknown(f"unknown subsystem {quoted(unknown)}", unknown, [*subsystems]))
    value = text.removeprefix(f"{name}=")
    known = _values_open_to(subsystems[name], case)
    if value not in known:
        raise ValueError(_unknown(f"{name} has no choice {quoted(value)}", value, known))
    return Wish(name, value)


def find_design(name: str, front: Sequence[DesignResult]) -> DesignResult | None:
    """The design with this name, or with this place on the shortlist, such as "least-downtime"."""
    for design in front:
        if design.name == name:
            return design
    label = name.replace("-", " ")
    return next((pick.design for pick in shortlist(front) if label in pick.labels), None)


def select(
    designs: Sequence[DesignResult],
    ceilings: dict[Figure, float],
    wishes: Sequence[Wish],
    order: Figure,
) -> list[DesignResult]:
    """The designs at or below every ceiling that grant every wish, lowest `order` first."""
    kept = (
        design
        for design in designs
        if all(_READERS[figure](design) <= ceiling for figure, ceiling in ceilings.items())
        and all(_grants(design, wish) for wish in wishes)
    )
    return sorted(kept, key=lambda design: (_READERS[order](design), objectives(design)))


def _grants(design: DesignResult, wish: Wish) -> bool:
    choice = next(s.choice for s in design.subsystems if s.choice.name == wish.subsystem)
    architecture, policy = architecture_name(choice.architecture), POLICY_NAMES[choice.policy]
    return wish.value in (choice.device, architecture, choice.separation, policy)


def _values_open_to(subsystem: case_pb2.Subsystem, case: case_pb2.Case) -> list[str]:
    devices, architectures = list(subsystem.devices), list(subsystem.architectures)
    if subsystem.HasField("installed"):
        devices.append(subsystem.installed.device)
        architectures.append(subsystem.installed.architecture)
    separations = [separation.name for separation in case.separations]
    return [*devices, *map(architecture_name, architectures), *separations, *POLICY_NAMES.values()]


def _unknown(fault: str, word: str, known: list[str]) -> str:
    hint = suggestion(word, known)
    return f"{fault}; {hint}" if hint else fault
