"""A design at a glance: one row for each function and for each subsystem, for every view."""

import math
from typing import NamedTuple

from sisopt.model.case import Case
from sisopt.model.plant import SafetyFunction
from sisopt.model.results import DesignResult, FunctionReliability, SubsystemResult
from sisopt.wording import (
    confidence_text,
    counted,
    factor_text,
    limit_text,
    listed,
    measure_text,
    share_text,
    sil_text,
)

MARGIN_LEGEND = (
    "Margin is the highest PFDavg or PFH that the target allows, divided by the one achieved: "
    "below 1, the target is missed. Limited by names the subsystem with the largest share of it."
)
CONFIDENCE_LEGEND = (
    "Confidence is the chance that the target is met, given what is known of the failure rates."
)
TIGHTEST_LEGEND = (
    "A subsystem's tightest function is the first that would miss its target if the subsystem "
    "got worse."
)
_NAMED = 4


class Standing(NamedTuple):
    """How one function stands to its target."""

    function: SafetyFunction
    result: FunctionReliability
    shares: dict[str, float]
    """Each subsystem's share of what it achieves."""
    too_little_redundancy: list[str]
    """The subsystems and votes whose fault tolerance does not allow the target SIL."""
    too_little_capability: list[str]

    @property
    def achieved(self) -> float:
        return self.result.measure

    @property
    def limit(self) -> float | None:
        return self.function.limit if self.function.has_target else None

    @property
    def margin(self) -> float | None:
        """None without a target, or for a function that never fails."""
        return self.limit / self.achieved if self.limit and self.achieved else None

    @property
    def target_text(self) -> str:
        """As in "SIL 2, <5e-3". Empty without a target."""
        sil, most = self.function.target_sil, self.function.own_limit
        parts = (sil_text(sil) if sil else "", f"<{limit_text(most)}" if most else "")
        return ", ".join(filter(None, parts))

    @property
    def achieved_text(self) -> str:
        return measure_text(self.result, self.limit)

    @property
    def margin_text(self) -> str:
        return factor_text(self.margin) if self.margin else ""

    @property
    def confidence_text(self) -> str:
        """Rounded down. Empty where no failure rate is uncertain."""
        chance = self.result.confidence
        return "" if chance is None else confidence_text(chance, self.function.min_confidence)

    @property
    def limited_by(self) -> str:
        if self.too_little_redundancy:
            return f"fault tolerance of {listed(self.too_little_redundancy, 2)}"
        if self.too_little_capability:
            return f"capability of {listed(self.too_little_capability, 2)}"
        if self.function.lacks_confidence(self.result.confidence) and (self.margin or 0) > 1:
            return f"uncertainty of {self.result.uncertain_devices[0].name}"
        name = max(self.shares, key=self.shares.__getitem__)
        return f"{name}, {share_text(self.shares[name])}" if self.achieved else ""


class SubsystemRow(NamedTuple):
    result: SubsystemResult
    tightest_function: str
    """Empty if none of its functions has a target."""


def standings(case: Case, design: DesignResult) -> list[Standing]:
    """Worst first: those that miss, then by margin, then those without a target."""
    rows = []
    for function, result in zip(case.functions, design.functions, strict=True):
        target = function.target_sil or 0
        intolerant, incapable = (
            [name for name, sil in allowed.items() if sil < target]
            for allowed in (design.tolerated_sils(function), design.capable_sils(function))
        )
        shares = design.subsystem_shares(function)
        rows.append(Standing(function, result, shares, intolerant, incapable))
    return sorted(
        rows, key=lambda row: (not row.result.misses_target, row.margin or math.inf, -row.achieved)
    )


def subsystem_rows(design: DesignResult, functions: list[Standing]) -> list[SubsystemRow]:
    """In the case's order. `functions` are the design's standings."""
    tightest: dict[str, tuple[float, str]] = {}
    for row in functions:
        for name, share in row.shares.items():
            if row.margin and share:
                # By this share the subsystem's part may grow before the function misses.
                room = ((row.margin - 1) / share, row.function.name)
                tightest[name] = min(room, tightest.get(name, room))
    return [
        SubsystemRow(each, tightest.get(each.choice.name, (0, ""))[1]) for each in design.subsystems
    ]


def overall_text(functions: list[Standing]) -> str:
    """As in "All 12 functions meet their targets. The tightest is …". Empty without targets."""
    judged = [row for row in functions if row.result.meets_target is not None]
    if not judged:
        return ""
    among = counted(len(judged), "function") + " with a target" * (len(judged) < len(functions))
    if missed := [row.function.name for row in judged if row.result.misses_target]:
        verb = "misses its target" if len(missed) == 1 else "miss their targets"
        if len(judged) == 1:
            return f"{missed[0]} {verb}."
        return f"Of {among}, {len(missed):,} {verb}: {listed(missed, _NAMED)}."
    first = judged[0]
    margin = f", with a margin of {first.margin_text}" if first.margin else ""
    if len(judged) == 1:
        return f"{first.function.name} meets its target{margin}."
    verdict = f"{'Both' if len(judged) == 2 else 'All'} {among.removeprefix('2 ')}"
    return f"{verdict} meet their targets. The tightest is {first.function.name}{margin}."
