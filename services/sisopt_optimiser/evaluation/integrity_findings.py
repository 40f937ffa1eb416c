"""Where a function misses its target, and where its SIL rests on something doubtful."""

from collections.abc import Iterator, Sequence

from sisopt.model.case import Case
from sisopt.model.equipment import Device, Role
from sisopt.model.findings import DESIGN, Code, Finding, finding
from sisopt.model.plant import SafetyFunction
from sisopt.model.results import DesignResult, FunctionReliability
from sisopt.model.sil import DemandMode, FaultToleranceRule
from sisopt.model.structure import single_points
from sisopt.model.units import HOURS_PER_YEAR, ROUNDING
from sisopt.wording import duration_text, limit_text, listed, number_text, pfd_text, share_text
from sisopt_optimiser.evaluation.missing_inputs import NAMES_IN_A_FINDING

_LITTLE_MARGIN = 0.1


def scope(case: Case, devices: Sequence[Device]) -> Finding:
    """What the SILs of designs made of these devices cover."""
    measures = listed(sorted({each.mode.measure_name for each in case.functions}), conjunction="or")
    certified = {each.devices[0] for each in case.subsystems if each.certified}
    parts = {
        part.name: part for each in devices if each not in certified for part in each.plain_parts
    }
    unstated = [name for name, part in parts.items() if not part.systematic_capability]
    if len(unstated) == len(parts) and not certified:
        message = (
            f"SIL covers {measures} and hardware fault tolerance. Systematic capability and the "
            "quality of the failure data are not assessed."
        )
    else:
        gap = f" None is stated for {listed(unstated, NAMES_IN_A_FINDING)}." if unstated else ""
        message = (
            f"SIL covers {measures}, hardware fault tolerance and stated systematic capability."
            f"{gap} The quality of the failure data is not assessed."
        )
    return finding(Code.SIL_SCOPE, DESIGN, message)


def missed_targets(
    function: SafetyFunction, result: FunctionReliability, design: DesignResult
) -> Iterator[Finding]:
    name, limit, target = function.name, function.limit, function.target_sil or 0
    if result.measure >= limit:
        missed = f"SIL {target}" if result.band_sil < target else f"its {result.mode.limit_key}"
        yield finding(
            Code.PFH_TARGET_MISSED if result.mode.uses_pfh else Code.PFD_TARGET_MISSED,
            name,
            f"{name} misses {missed}: its {result.measure_name} of "
            f"{pfd_text(result.measure, limit)} is not below {limit_text(limit)}.",
        )
    if result.fault_tolerance_sil < target:
        yield finding(
            Code.FAULT_TOLERANCE_TOO_LOW,
            name,
            f"{name} misses SIL {target}: its hardware fault tolerance "
            f"allows only SIL {result.fault_tolerance_sil}.",
        )
    if result.capability_sil and result.capability_sil < target:
        weak = [each for each, sil in design.capable_sils(function).items() if sil < target]
        yield finding(
            Code.CAPABILITY_TOO_LOW,
            name,
            f"{name} misses SIL {target}: the systematic capability or certificate of "
            f"{listed(weak, NAMES_IN_A_FINDING)} allows only SIL {result.capability_sil}.",
        )


def doubts(
    function: SafetyFunction, result: FunctionReliability, design: DesignResult
) -> Iterator[Finding]:
    name, limit, chosen = function.name, function.limit, design.design.by_subsystem
    if (1 - _LITTLE_MARGIN) * limit <= result.measure < limit:
        yield finding(
            Code.NEAR_LIMIT,
            name,
            f"{name} is within {_LITTLE_MARGIN:.0%} of its limit: its {result.measure_name} of "
            f"{pfd_text(result.measure, limit)} must stay below {limit_text(limit)}.",
        )
    if function.mode is DemandMode.LOW_DEMAND:
        outpaced = {
            each: hours
            for each in function.subsystems
            if 2 * (hours := chosen[each].test_interval_hours) * function.demand_rate_per_hour
            > 1 + ROUNDING
        }
        if outpaced:
            yearly = number_text(function.demand_rate_per_hour * HOURS_PER_YEAR)
            yield finding(
                Code.DEMANDS_OUTPACE_TESTS,
                name,
                f"{name} has {yearly} demands a year. Low demand assumes at least two proof "
                f"tests between demands, but the test interval of "
                f"{listed(list(outpaced), NAMES_IN_A_FINDING)} is up to "
                f"{duration_text(max(outpaced.values()))}. "
                "Demands may then find faults before tests do; "
                "consider mode: high-demand.",
            )
    elif bypassed := [
        each
        for each in single_points(function.structure)
        if design.by_subsystem[each].reliability.bypassed_share
    ]:
        counted = function.demand_rate_per_hour > 0
        yield finding(
            Code.BYPASS_DEFEATS_FUNCTION,
            name,
            f"{name} cannot act while {listed(bypassed, NAMES_IN_A_FINDING, 'or')} is bypassed for "
            "a test. PFH leaves that out"
            + (", and its accidents count it." if counted else ", so test in a stop."),
        )


def mostly_dangerous_failures(case: Case, design: DesignResult) -> Iterator[Finding]:
    """The 2003 table for field devices presumes that most failures are safe or detected."""
    for choice in design.design.choices:
        subsystem = choice.subsystem
        rule = subsystem.fault_tolerance or case.fault_tolerance
        if rule is not FaultToleranceRule.IEC61511_2003 or subsystem.role is Role.LOGIC_SOLVER:
            continue
        parts = (part for part in choice.device.plain_parts if part.du_rate_per_hour)
        least = min((part.element.safe_failure_fraction for part in parts), default=1.0)
        if least <= 0.5:
            yield finding(
                Code.MOSTLY_DANGEROUS_FAILURES,
                choice.name,
                f"Only {share_text(least)} of the failures of a device in {choice.name} are known "
                "to be safe or detected. IEC 61511:2003 then asks for one more channel, which its "
                "SIL does not allow for.",
            )
