"""Narrows a front to the designs that a user asks about, and orders them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sisctl.decision.decisions import separation_of, with_designs
from sisctl.decision.figure import Figure
from sisctl.decision.recommendation import Evaluate
from sisctl.decision.shortlist import objectives, shortlist
from sisctl.errors import BadInputError
from sisopt.case.fields import quoted, suggestion
from sisopt.case.names import POLICY_NAMES, architecture_name
from sisopt.v1 import case_pb2
from sisopt.v1.results_pb2 import DesignResult
from sisopt.wording import listed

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
    """Read SUBSYSTEM=VALUE. What the case does not know is refused with a hint."""
    subsystems = {subsystem.name: subsystem for subsystem in case.subsystems}
    # Names may hold "=" themselves, so the longest name that fits decides where to split.
    name = max((n for n in subsystems if text.startswith(f"{n}=")), key=len, default=None)
    if name is None:
        if "=" not in text:
            raise BadInputError(f"--with: {quoted(text)} is not of the form SUBSYSTEM=CHOICE")
        unknown = text.partition("=")[0]
        raise _unknown(f"--with: unknown subsystem {quoted(unknown)}", unknown, [*subsystems])
    value = text.removeprefix(f"{name}=")
    known = _values_open_to(subsystems[name], case)
    if value not in known:
        raise _unknown(f"--with: {name} has no choice {quoted(value)}", value, known)
    return Wish(name, value)


def find_design(
    name: str,
    case: case_pb2.Case,
    front: Sequence[DesignResult],
    method: case_pb2.Method.ValueType,
    evaluate: Evaluate,
) -> DesignResult:
    """A design of the front, else one of the case's own, else a place such as "least-downtime"."""
    places = {label.replace(" ", "-"): p.design for p in shortlist(front) for label in p.labels}
    if found := next((design for design in front if design.name == name), None):
        return found
    if any(design.name == name for design in case.designs):
        return evaluate(own_designs_named(case, [name]), method=method, reliability_only=False)[0]
    if name in places:
        return places[name]
    others = listed([*places, *(design.name for design in case.designs[:3])], conjunction="or")
    raise BadInputError(
        f"--design: {quoted(name)} is not among the designs; give a name that "
        f"`sisctl show JOB --list` lists, such as {front[0].name}, or else {others}"
    )


def own_designs_named(case: case_pb2.Case, names: Sequence[str]) -> case_pb2.Case:
    """A copy of the case with only these of its designs, in the case's order."""
    known = [design.name for design in case.designs]
    for name in names:
        if name not in known:
            raise _unknown(f"--design: the case has no design {quoted(name)}", name, known)
    return with_designs(case, (design for design in case.designs if design.name in names))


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
    return wish.value in (choice.device, architecture, separation_of(choice), policy)


def _values_open_to(subsystem: case_pb2.Subsystem, case: case_pb2.Case) -> list[str]:
    devices, architectures = list(subsystem.devices), list(subsystem.architectures)
    if subsystem.HasField("installed"):
        devices.append(subsystem.installed.device)
        architectures.append(subsystem.installed.architecture)
    separations = [separation.name for separation in case.separations]
    return [*devices, *map(architecture_name, architectures), *separations, *POLICY_NAMES.values()]


def _unknown(fault: str, word: str, known: list[str]) -> BadInputError:
    hint = suggestion(word, known)
    return BadInputError(f"{fault}; {hint}" if hint else fault)
