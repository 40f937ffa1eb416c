"""How long a function takes to act, from the response times of its subsystems."""

from typing import NamedTuple

from sisopt.model.case import Case
from sisopt.model.equipment import Role
from sisopt.model.specification import FunctionSheet
from sisopt.model.units import ROUNDING


class Response(NamedTuple):
    sheet: FunctionSheet
    steps: tuple[tuple[str, float], ...]
    """The subsystems that add up to the longest path, each with its hours."""
    untimed: tuple[str, ...]
    """Subsystems without a response time. With any, `hours` is only a lower bound."""

    @property
    def hours(self) -> float:
        return sum(hours for _, hours in self.steps)

    @property
    def is_too_slow(self) -> bool:
        allowed = self.sheet.response_time_hours
        return allowed is not None and self.hours > allowed * (1 + ROUNDING)

    @property
    def comes_too_late(self) -> bool:
        """Whether the time that it takes, or may take, uses up the process safety time."""
        available = self.sheet.process_safety_time_hours
        longest = max(self.hours, self.sheet.response_time_hours or 0)
        return available is not None and longest >= available * (1 - ROUNDING)


def responses(case: Case) -> dict[str, Response]:
    """By function: its slowest sensor, each of its logic solvers, and its slowest final element.

    Sensors measure side by side and final elements move together, but a signal passes through
    one logic solver after another.
    """
    roles = {each.name: each.role for each in case.subsystems}
    times = {name: sheet.response_time_hours for name, sheet in case.subsystem_sheets.items()}
    found = {}
    for function in case.functions:
        names = list(dict.fromkeys(function.subsystems))
        timed = [(name, hours) for name in names if (hours := times[name]) is not None]
        steps: list[tuple[str, float]] = []
        for role in Role:
            own = [step for step in timed if roles[step[0]] is role]
            steps += own if role is Role.LOGIC_SOLVER or not own else [max(own, key=lambda s: s[1])]
        untimed = tuple(name for name in names if times[name] is None)
        found[function.name] = Response(case.function_sheets[function.name], tuple(steps), untimed)
    return found
