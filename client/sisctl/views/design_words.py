"""What there is to say of one design, as plain text for the terminal and for reports."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from sisctl.views.advice_words import margin_text
from sisctl.views.experience import confidence_rows
from sisopt.model.advice import FEW_FUNCTIONS
from sisopt.model.case import Case
from sisopt.model.design import Choice
from sisopt.model.equipment import DetectedFaultAction
from sisopt.model.findings import Code, Finding, Severity
from sisopt.model.lost_production import lost_production
from sisopt.model.plant import SafetyFunction
from sisopt.model.results import DesignResult, FunctionReliability
from sisopt.model.sil import HIGHEST_SIL, Constraint
from sisopt.model.structure import block_text
from sisopt.wording import (
    amount_text,
    confidence_text,
    coverage_text,
    duration_text,
    every_text,
    factor_text,
    limit_text,
    listed,
    measure_text,
    number_text,
    parts_text,
    percent_text,
    pfd_text,
    share_text,
    sil_text,
)

MISSED = ", missed"
_FINDINGS_SPELLED_OUT = 2
_MOST_OF_A_KIND = 6
COST_PARTS = {
    "procurement": "project, equipment and training",
    "workforce": "employer, wages and trips, or hours of work",
    "upkeep": "running, testing, repairing and renewing devices",
    "overhauls": "their work and materials",
    "downtime": "lost production",
    "risk": "expected loss in accidents",
}
"""The fields of `Costs` that add up to the lifecycle cost."""


def target_text(function: SafetyFunction) -> str:
    """As in "SIL 3 and PFDavg below 5e-4". Empty without a target."""
    targets = [sil_text(function.target_sil)] if function.target_sil is not None else []
    if function.own_limit is not None:
        targets.append(f"{function.mode.measure_name} below {limit_text(function.own_limit)}")
    return listed(targets)


def verdict_text(function: SafetyFunction, result: FunctionReliability) -> str:
    """As in "SIL 2, MISSES its target of SIL 3"."""
    if result.meets_target is None:
        return sil_text(result.sil)
    most, key = function.own_limit, function.mode.limit_key
    if most and result.measure >= function.limit and result.sil >= (function.target_sil or 0):
        return f"{sil_text(result.sil)}, but MISSES its {key} of {limit_text(most)}"
    is_reached = result.measure < function.limit and result.sil >= (function.target_sil or 0)
    if is_reached and not result.meets_target and (least := function.min_confidence):
        chance, needed = confidence_text(result.confidence or 0, least), percent_text(least)
        return f"{sil_text(result.sil)}, but at {chance} MISSES its min_confidence of {needed}"
    verb = "meets" if result.meets_target else "MISSES"
    return f"{sil_text(result.sil)}, {verb} its target of {target_text(function)}"


def _what_limits_sil(
    design: DesignResult, function: SafetyFunction, result: FunctionReliability
) -> str:
    if result.sil == HIGHEST_SIL:
        return "nothing; no SIL is higher"

    def weakest(allowed: dict[str, int]) -> str:
        return listed([name for name, sil in allowed.items() if sil == result.sil], 6)

    tolerance, capability = design.tolerated_sils(function), design.capable_sils(function)
    constraints = {
        Constraint.PROBABILITY: (result.measure_name, "", result.band_sil),
        Constraint.ARCHITECTURE: (
            "fault tolerance",
            weakest(tolerance),
            result.fault_tolerance_sil,
        ),
        Constraint.CAPABILITY: (
            "systematic capability",
            weakest(capability),
            result.capability_sil,
        ),
    }
    limiting = [
        f"the {words} of {names}" if names else words
        for words, names, _ in map(constraints.__getitem__, result.limited_by)
    ]
    others = (
        f"; {words} would allow {sil_text(sil)}"
        for words, _, sil in constraints.values()
        if sil and sil > result.sil
    )
    return "both " * (len(limiting) == 2) + listed(limiting) + "".join(others)


def figure_rows(case: Case, design: DesignResult) -> list[tuple[str, str]]:
    """A design's main figures by name, the same names for all. One that is not known is empty."""
    rows = [(cost_heading(case), known_text(design.lifecycle_cost, amount_text))]
    if design.accident_probability is not None:
        rows.append(("Indicator", pfd_text(design.accident_probability)))
    if case.minimises_expected_loss:
        rows.append(("Expected loss", amount_text(design.costs.risk) if design.costs else ""))
    named = list(zip(case.functions, design.functions, strict=True))
    if len(named) > FEW_FUNCTIONS:
        named = []
        rows.append(("Targets met", targets_met_text(design)))
    for function, result in named:
        pfd, sil = measure_text(result, function.limit), sil_standing(result)
        if len(case.functions) == 1:
            rows += [(result.measure_name, pfd), ("Integrity", sil)]
        else:
            rows.append((f"{result.measure_name} of {function.name}", f"{pfd}, {sil}"))
    overhaul = duration_text(design.overhaul_interval_hours)
    return [
        *rows,
        ("Downtime", known_text(design.downtime_hours, hours_text)),
        ("False trips a year", known_text(design.spurious_trips_per_year, number_text)),
        *(
            [("Work a year", known_text(design.work_hours_per_year, hours_text))]
            if case.minimises_expected_loss
            else [("Staff", known_text(design.staff, str))]
        ),
        ("Proof test", interval_range_text(design)),
        ("Overhaul", overhaul if overhauls_matter(case, design) else ""),
    ]


def targets_met_text(design: DesignResult) -> str:
    """As in "11 of 12". Empty without targets."""
    judged = [each.meets_target for each in design.functions if each.meets_target is not None]
    return f"{sum(judged):,} of {len(judged):,}{MISSED * (not all(judged))}" if judged else ""


def known_text(figure: float | None, text: Callable[[float], str]) -> str:
    return "" if figure is None else text(figure)


def hours_text(hours: float) -> str:
    return f"{number_text(hours)} h"


def interval_range_text(result: DesignResult) -> str:
    """As in "1 year", or "6 months to 4 years" where subsystems differ."""
    hours = result.design.test_intervals_hours
    return " to ".join(dict.fromkeys(map(duration_text, (hours[0], hours[-1]))))


def has_own_intervals(result: DesignResult) -> bool:
    return len(result.design.test_intervals_hours) > 1


def remarks(design: DesignResult) -> list[str]:
    """All but the exceeded limits, which belong beside the verdict."""
    return grouped(each for each in design.findings if each.code != Code.LIMIT_EXCEEDED)


def exceeded_limits(design: DesignResult) -> list[str]:
    return grouped(each for each in design.findings if each.code == Code.LIMIT_EXCEEDED)


def grouped(findings: Iterable[Finding]) -> list[str]:
    """Their messages. Of one kind that many subjects share, the first stands for the rest."""
    by_code: dict[str, list[Finding]] = {}
    for each in findings:
        by_code.setdefault(each.code, []).append(each)
    sentences = []
    for first, *rest in by_code.values():
        others = list({each.subject: None for each in rest if each.subject != first.subject})
        if len(others) >= _FINDINGS_SPELLED_OUT and first.subject in first.message:
            sentences.append(f"{first.message} Likewise {listed(others, 6)}.")
            continue
        messages = list(dict.fromkeys(each.message for each in (first, *rest)))
        if (more := len(messages) - _MOST_OF_A_KIND) > 1:
            messages[_MOST_OF_A_KIND:] = [f"There are {more:,} more findings of that kind."]
        sentences += messages
    return sentences


def sil_standing(function: FunctionReliability) -> str:
    """The SIL, marked where a target is missed."""
    return sil_text(function.sil) + (MISSED if function.misses_target else "")


def own_warnings(design: DesignResult, told: Iterable[Finding]) -> list[str]:
    """The warnings that neither those already `told` nor a shortlist's give."""
    codes = {Code.THIN_MARGIN, Code.FINAL_ELEMENT_TESTED_RUNNING, *(each.code for each in told)}
    return grouped(
        each
        for each in design.findings
        if each.severity is Severity.WARNING and each.code not in codes
    )


def warnings_of(designs: Sequence[DesignResult]) -> Iterator[str]:
    """Each warning that must not be overlooked in a shortlist, with the designs it concerns."""
    for note in dict.fromkeys(note for d in designs for note in d.messages(Code.THIN_MARGIN)):
        yield f"In {listed([design.name for design in designs if note in design.notes])}, {note}"
    code = Code.FINAL_ELEMENT_TESTED_RUNNING
    running = {each.subject: None for d in designs for each in d.findings if each.code == code}
    if running:
        yield (
            f"These designs test {listed(list(running), 6)} with the plant running, but a full "
            "stroke usually stops the process. State a final element's policies to confirm that, "
            "or to rule it out."
        )


def arrangement_text(choice: Choice, with_interval: bool = False) -> str:
    """As in "electrical, staggered"."""
    interval = every_text(choice.test_interval_hours) if with_interval else ""
    return ", ".join(filter(None, (choice.separation_name, policy_text(choice), interval)))


def policy_text(choice: Choice) -> str:
    """A single channel has no order of tests: it is tested with the plant stopped, or running."""
    if choice.architecture.channels > 1:
        return choice.policy.value
    return "in a stop" if choice.policy.stops_plant else "running"


def equipment_text(choice: Choice) -> str:
    return (
        "certified" if choice.subsystem.certified else f"{choice.architecture} {choice.device.name}"
    )


def plant_stop_sentence(result: DesignResult) -> str:
    """That some tests stop the plant, which a PFDavg does not show. Empty if none does."""
    names = [each.name for each in result.design.choices if each.policy.stops_plant]
    if not names:
        return ""
    return f"The plant must be stopped for the proof tests of {listed(names, 4)}."


def cost_heading(case: Case) -> str:
    return f"Cost, {case.currency}" if case.currency else "Cost"


def overhauls_matter(case: Case, design: DesignResult) -> bool:
    """Whether any of the design's figures depends on its overhaul interval."""
    return design.downtime_hours is not None or any(s.renewed_at_overhaul for s in case.subsystems)


def intervals_text(case: Case, design: DesignResult) -> str:
    words = f"proof test {every_text(design.test_interval_hours)}"
    if has_own_intervals(design):
        words = f"proof tests every {interval_range_text(design)}"
    if overhauls_matter(case, design):
        words += f", overhaul {every_text(design.overhaul_interval_hours)}"
    return words


def lost_production_rows(case: Case, design: DesignResult) -> list[tuple[str, float]]:
    """Hours over the lifecycle by cause; first the two causes that are the safety system's."""
    if (lost := lost_production(case, design)) is None:
        return []
    return [
        ("false trips and detected faults", lost.trips),
        ("stops for proof tests", lost.test_stops),
        ("real demands", lost.demands),
        (overhauls_word(case), lost.overhauls),
    ]


def cost_rows(case: Case, design: DesignResult) -> Iterator[tuple[str, str, float]]:
    """Each part of the lifecycle cost with its meaning and its amount."""
    lost = lost_production(case, design)
    for part, meaning in COST_PARTS.items():
        amount = getattr(design.costs, part, 0)
        rows = [(part, meaning, amount)]
        if part == "downtime" and lost:
            own = amount and amount * lost.by_safety_system / sum(lost)
            others = f"real demands and {overhauls_word(case)}"
            rows = [
                ("downtime, safety system", "false trips and stops for proof tests", own),
                ("downtime, other", others, amount - own),
            ]
        yield from rows


def overhauls_word(case: Case) -> str:
    return "turnarounds" if case.maintenance.overhaul_interval_hours else "overhauls"


def regime_sentences(result: DesignResult, function: SafetyFunction) -> Iterator[str]:
    """What the PFDavg of its subsystems assumes of their tests, beyond a perfect proof test."""
    for choice in map(result.design.by_subsystem.__getitem__, function.subsystems):
        subsystem, coverage = choice.subsystem, choice.device.proof_test_coverage
        facts = list(_equipment_facts(choice))
        if coverage < 1:
            mission = subsystem.mission_hours(result.overhaul_interval_hours)
            facts.append(
                f"proof tests cover {coverage_text(choice.device, coverage)}, "
                f"over a mission time of {duration_text(mission)}"
            )
        if (partial := subsystem.partial_test) and choice.partial_tests:
            share = choice.device.partial_coverage(partial.coverage)
            facts.append(
                f"partial tests {every_text(partial.interval_hours)} "
                f"cover {coverage_text(choice.device, share)}"
            )
        if subsystem.cross_check and choice.architecture.channels > 1:
            facts.append("a failed test gets every channel checked")
        if facts:
            yield f"{subsystem.name}: {'; '.join(facts)}."


def _equipment_facts(choice: Choice) -> Iterator[str]:
    subsystem = choice.subsystem
    if choice.device.parts:
        yield f"{choice.device.name} is {parts_text(choice.device)}"
    if certified := subsystem.certified:
        every = every_text(certified.test_interval_hours)
        yield f"certified for {sil_text(certified.sil)}, if tested at least {every}"
    if subsystem.on_detected_fault is DetectedFaultAction.TRIP:
        yield "a channel votes to trip on a detected fault"
    if choice.architecture.diagnostic:
        yield f"{percent_text(subsystem.switchover_coverage)} of switch-overs succeed"


def function_rows(
    design: DesignResult, function: SafetyFunction, result: FunctionReliability
) -> Iterator[list[str]]:
    limit = function.limit
    standing = f", {margin_text(result, limit)}" if math.isfinite(limit) else ""
    yield [result.measure_name, measure_text(result, limit) + standing]
    yield from confidence_rows(function, result)
    if result.pfh_iec is not None and result.accidents_per_year is not None:
        yield ["As IEC tables count", f"{pfd_text(result.pfh_iec)} /h, which backs no SIL here"]
        yield ["Mode", f"{result.mode}; {number_text(result.accidents_per_year)} accidents a year"]
        yield ["PFDavg", pfd_text(result.pfd_avg)]
    elif result.risk_reduction_factor is not None:
        yield ["Risk reduction", factor_text(result.risk_reduction_factor)]
    if function.votes:
        yield ["Structure", block_text(function.structure)]
    yield ["SIL limited by", _what_limits_sil(design, function, result)]
    yield ["Common cause", f"{share_text(result.common_cause_share)} of PFDavg"]
    if result.spurious_trips_per_year is not None:
        yield ["Spurious trips", _trips(result.spurious_trips_per_year)]
    if result.detected_stops_per_year:
        yield ["Detected-fault stops", _trips(result.detected_stops_per_year)]
    if result.curve is not None:
        peak = pfd_text(result.curve.peak_pfd)
        if function.target_sil and result.curve.share_of_time_outside_band is not None:
            outside = share_text(result.curve.share_of_time_outside_band)
            peak += f"; outside the {sil_text(function.target_sil)} band {outside} of the time"
        yield ["Peak PFD(t)", peak]


def _trips(per_year: float) -> str:
    if per_year == 0:
        return "none"
    between = (1 / per_year, "years") if per_year <= 1 else (365 / per_year, "days")
    return f"{number_text(per_year)} a year; one every {number_text(between[0])} {between[1]}"
