"""What is wrong with a file, and where."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from sisctl.errors import BadInputError
from sisctl.reading.limits import MAX_PROBLEMS
from sisctl.terminal import printable

_LONGEST_VALUE_SHOWN = 60


class Place(NamedTuple):
    file: str
    line: int = 0
    """From 1; 0 stands for the whole file. In a sheet, the row."""
    sheet: str = ""
    column: str = ""

    def __str__(self) -> str:
        if self.sheet:
            cell = f", cell {self.column}{self.line}" if self.column else f", row {self.line}"
            return f"{self.file}, sheet '{self.sheet}'{cell if self.line else ''}"
        return f"{self.file}:{self.line}" if self.line else self.file


class Origin(NamedTuple):
    """Where something was written, and how."""

    place: Place
    label: str = ""
    """The keys that lead to it, such as `devices.LT1.du_rate`."""
    written: str = ""


@dataclass(frozen=True)
class Problem:
    origin: Origin
    cause: str

    def __str__(self) -> str:
        place, label, written = self.origin
        if len(written) > _LONGEST_VALUE_SHOWN:
            written = written[: _LONGEST_VALUE_SHOWN - 1] + "…"
        subject = " = ".join(part for part in (label, written) if part)
        line = ": ".join(part for part in (str(place), subject, self.cause) if part)
        return printable(line).replace("\n", "\\n")


class CaseError(BadInputError):
    """A case that cannot be used. Its text has one line for each problem."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = in_file_order(problems)[:MAX_PROBLEMS]
        super().__init__("\n".join(problem_lines(self.problems)))


class UnreadableError(ValueError):
    """One value that cannot be read. The text gives the cause and a mend, but not the place."""


def refusal(place: Place, cause: str) -> CaseError:
    return CaseError([Problem(Origin(place), cause)])


def in_file_order(problems: Iterable[Problem]) -> list[Problem]:
    return sorted(dict.fromkeys(problems), key=lambda problem: _order(problem.origin.place))


def _order(place: Place) -> tuple[str, str, int]:
    return place.file, place.sheet, place.line


def problem_lines(problems: list[Problem]) -> list[str]:
    lines = [str(problem) for problem in problems[:MAX_PROBLEMS]]
    if len(problems) >= MAX_PROBLEMS:
        lines.append(f"Only the first {MAX_PROBLEMS} are listed.")
    return lines
