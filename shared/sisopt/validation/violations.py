"""Faults in input, each tied to the field that holds it."""

import math
from collections.abc import Iterable, Sized
from dataclasses import dataclass, field

MAX_BATCH = 5000
"""Most entries in one list of a request; it keeps every reply under gRPC's 4 MiB."""


@dataclass(frozen=True)
class Violation:
    field: str
    """Path in the message, such as `devices[3].du_rate_per_hour`."""
    description: str


class InvalidInputError(Exception):
    """Input that cannot be used. A service answers it with INVALID_ARGUMENT."""

    def __init__(self, violations: Iterable[Violation]) -> None:
        self.violations = list(violations)
        super().__init__("; ".join(f"{v.field}: {v.description}" for v in self.violations))


@dataclass(frozen=True)
class Checks:
    """Collects the violations found under one path of a message."""

    path: str = ""
    violations: list[Violation] = field(default_factory=list)

    def at(self, name: str, index: int | None = None) -> "Checks":
        """Return checks for a nested field, which report to the same list."""
        suffix = "" if index is None else f"[{index}]"
        return Checks(self._path_of(name) + suffix, self.violations)

    def fail(self, name: str, description: str) -> None:
        self.violations.append(Violation(self._path_of(name), description))

    def require(self, holds: bool, name: str, description: str) -> bool:
        if not holds:
            self.fail(name, description)
        return holds

    def number(self, name: str, value: float, low: float = 0, high: float = math.inf) -> bool:
        """Require a finite number from `low` to `high`."""
        if math.isfinite(value) and low <= value <= high:
            return True
        allowed = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        self.fail(name, f"must be a number {allowed}, not {value:g}")
        return False

    def positive(self, name: str, value: float, high: float = math.inf) -> bool:
        if value <= 0:
            self.fail(name, f"must be above 0, not {value:g}")
            return False
        return self.number(name, value, high=high)

    def count(self, name: str, items: Sized, most: int = MAX_BATCH) -> bool:
        return self.require(len(items) <= most, name, f"has {len(items)} entries; at most {most}")

    def raise_if_any(self) -> None:
        if self.violations:
            raise InvalidInputError(self.violations)

    def _path_of(self, name: str) -> str:
        return ".".join(part for part in (self.path, name) if part)
