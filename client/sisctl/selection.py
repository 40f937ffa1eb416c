"""Narrows a front to the designs that a user asks about, and orders them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sisctl.errors import BadInputError
from sisctl.figure import Figure
from sisopt.model.case import Case
from sisopt.model.design_space import listed_intervals
from sisopt.model.plant import Subsystem
from sisopt.model.results import DesignResult
from sisopt.model.schedule import Policy
from sisopt.model.units import HOURS_PER_MONTH
from sisopt.validation.fields import quoted, suggestion
from sisopt.wording import counted, duration_text

_READERS: dict[Figure, Callable[[DesignResult], float | None]] = {
    Figure.COST: lambda design: design.lifecycle_cost,
    Figure.PFD: lambda design: design.pfd_avg,
    Figure.LOSS: lambda design: design.costs.risk if design.costs else None,
    Figure.DOWNTIME: lambda design: design.downtime_hours,
    Figure.TRIPS: lambda design: design.spurious_trips_per_year,
    Figure.STAFF: lambda design: design.staff,
}


class Wish(NamedTuple):
    """A subsystem shall have this device, architecture, separation, policy or interval."""

    subsystem: str
    value: str


def read_wish(text: str, case: Case) -> Wish:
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


def check_design_names(case: Case, names: Sequence[str]) -> None:
    known = [design.name for design in case.designs]
    for name in names:
        if name not in known:
            raise _unknown(f"--design: the case has no design {quoted(name)}", name, known)


def detailed_functions(case: Case, names: Sequence[str], *, every: bool) -> set[str]:
    known = [function.name for function in case.functions]
    for name in names:
        if name not in known:
            raise _unknown(f"--function: the case has no function {quoted(name)}", name, known)
    return set(known if every else names)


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
        if all((_READERS[figure](design) or 0) <= most for figure, most in ceilings.items())
        and all(_grants(design, wish) for wish in wishes)
    )
    return sorted(kept, key=lambda design: (_READERS[order](design) or 0, design.objectives))


def _grants(design: DesignResult, wish: Wish) -> bool:
    choice = design.design.by_subsystem[wish.subsystem]
    words = choice.device.name, str(choice.architecture), choice.separation_name, choice.policy
    return wish.value in (*words, *_spellings(choice.test_interval_hours))


def _values_open_to(subsystem: Subsystem, case: Case) -> list[str]:
    names = [each.name for each in subsystem.devices] + [each.name for each in case.separations]
    intervals = [word for hours in listed_intervals(case, subsystem) for word in _spellings(hours)]
    policies = [each.value for each in Policy]
    return [*names, *map(str, subsystem.architectures), *policies, *dict.fromkeys(intervals)]


def _spellings(hours: float) -> list[str]:
    """As it is shown, and in months, as test plans often have it."""
    months = hours / HOURS_PER_MONTH
    return [duration_text(hours), *([counted(int(months), "month")] if months.is_integer() else [])]


def _unknown(fault: str, word: str, known: list[str]) -> BadInputError:
    hint = suggestion(word, known)
    return BadInputError(f"{fault}; {hint}" if hint else fault)
