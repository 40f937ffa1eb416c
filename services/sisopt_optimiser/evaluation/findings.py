"""What goes with a design's figures: assumptions, misses and omissions."""

from collections.abc import Iterator, Sequence

from sisopt.model.case import Case, Limits
from sisopt.model.design import Design
from sisopt.model.equipment import Device, Role
from sisopt.model.findings import DESIGN, DEVICES, Code, Finding, finding
from sisopt.model.results import DesignResult
from sisopt.model.workforce import Roster, RosterStatus
from sisopt.roster_wording import roster_findings, rosters_considered
from sisopt.wording import listed
from sisopt_optimiser.evaluation.crew_findings import crew_findings
from sisopt_optimiser.evaluation.function_limits import FunctionLimits
from sisopt_optimiser.evaluation.integrity_findings import (
    doubts,
    missed_targets,
    mostly_dangerous_failures,
    scope,
)
from sisopt_optimiser.evaluation.missing_inputs import NAMES_IN_A_FINDING, MissingInputs
from sisopt_optimiser.evaluation.uncertainty.findings import confidence_findings, contradicted_rates

INDICATOR = finding(
    Code.PUBLISHED_INDICATOR,
    DESIGN,
    "The published method's indicator (accident_probability) is not a PFDavg and backs no SIL "
    "claim. Downtime and cost follow that method; PFDavg and SIL follow IEC 61508.",
)
_OVERHAUL_FORCED = finding(
    Code.OVERHAUL_FORCED,
    DESIGN,
    "The published method overhauls at every parallel test, so the overhaul interval is the test "
    "interval.",
)


class Auditor:
    """Works out the findings of one case's designs."""

    def __init__(
        self, case: Case, missing: MissingInputs, *, with_cost: bool, searched: bool
    ) -> None:
        self._case = case
        self._missing = missing
        self._with_cost = with_cost
        self._searched = searched
        self._function_limits = FunctionLimits(case)
        self._by_devices: dict[tuple[Device, ...], list[Finding]] = {}

    def findings(
        self, result: DesignResult, roster: Roster | None, *, overhaul_forced: bool
    ) -> Iterator[Finding]:
        functions = list(zip(self._case.functions, result.functions, strict=True))
        if roster and not roster.is_found:
            yield _unstaffed(self._case, roster)
        if roster and (workforce := self._case.workforce):
            yield from roster_findings(roster, self._case.currency)
            yield from crew_findings(workforce, self._case.plant, result, roster)
        for function, figures in functions:
            yield from missed_targets(function, figures, result)
        yield from confidence_findings(self._case, result)
        for function, figures in functions:
            yield from doubts(function, figures, result)
        yield from mostly_dangerous_failures(self._case, result)
        yield from _exceeded_limits(self._case.limits, result)
        yield from self._function_limits.findings(result)
        if result.accident_probability is not None:
            yield INDICATOR
        if overhaul_forced:
            yield _OVERHAUL_FORCED
        if (devices := result.design.devices) not in self._by_devices:
            explained = self._missing.explained(devices, with_cost=self._with_cost)
            self._by_devices[devices] = [
                *contradicted_rates(devices),
                *explained,
                *perfect_tests(devices),
                scope(self._case, devices),
            ]
        yield from self._by_devices[devices]
        if self._searched:
            yield from final_elements_tested_running(result.design)


def perfect_tests(devices: Sequence[Device]) -> Iterator[Finding]:
    parts = (part for device in devices for part in device.plain_parts)
    if names := list({part.name: None for part in parts if part.coverage_is_assumed}):
        yield finding(
            Code.PERFECT_TESTS_ASSUMED,
            DEVICES,
            f"Proof-test coverage was left at 100% for {listed(names, NAMES_IN_A_FINDING)}. "
            "Real tests seldom reach it, so PFDavg may be too low.",
        )


def final_elements_tested_running(design: Design) -> Iterator[Finding]:
    """For a design that a search chose. The case's own designs state their policies."""
    for choice in design.choices:
        is_final = choice.subsystem.role is Role.FINAL_ELEMENT
        is_stated = choice.policy in choice.subsystem.stated_policies
        if (
            is_final
            and not choice.policy.stops_plant
            and not (is_stated or choice.subsystem.certified)
        ):
            yield finding(
                Code.FINAL_ELEMENT_TESTED_RUNNING,
                choice.name,
                f"{choice.name} is tested with the plant running, but a full stroke usually stops "
                "the process. State its policies to confirm that, or to rule it out.",
            )


def _unstaffed(case: Case, roster: Roster) -> Finding:
    is_certain = roster.status is RosterStatus.INFEASIBLE
    verdict = "the design cannot be staffed" if is_certain else "no roster was found"
    message = f"Staff and cost are left out, since {verdict}: {roster.reason.rstrip('.')}."
    if is_certain and case.workforce:
        message += f" That holds for {rosters_considered(case.workforce)}."
    return finding(Code.NO_ROSTER, DESIGN, message)


def _exceeded_limits(limits: Limits, design: DesignResult) -> Iterator[Finding]:
    procurement = design.costs.procurement if design.costs else None
    for field, words, figure in (
        ("max_lifecycle_cost", "lifecycle cost", design.lifecycle_cost),
        ("max_procurement_cost", "procurement cost", procurement),
        ("max_downtime_hours", "downtime", design.downtime_hours),
        ("max_spurious_trips_per_year", "spurious trips", design.spurious_trips_per_year),
    ):
        if (limit := getattr(limits, field)) is None:
            continue
        if figure is None:
            message = f"The limit on {words} is not checked: that figure is left out."
            yield finding(Code.LIMIT_NOT_CHECKED, f"limits.{field}", message)
        elif figure > limit:
            excess = f", by {figure / limit - 1:.1%}" if limit else ""
            message = f"It is above the case's limit on {words}{excess}."
            yield finding(Code.LIMIT_EXCEEDED, f"limits.{field}", message)
