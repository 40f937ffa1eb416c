"""The recommendation in words that a project manager can follow."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from sisctl.reports.content import Report
from sisctl.views.advice_words import qualified_name, weakest_text
from sisctl.views.design_words import (
    exceeded_limits,
    grouped,
    hours_text,
    interval_range_text,
    known_text,
    overhauls_word,
    sil_standing,
    target_text,
    targets_met_text,
)
from sisctl.views.standings import overall_text
from sisopt.model.advice import Margin, Step
from sisopt.model.case import Case, Method
from sisopt.model.findings import Code, Severity
from sisopt.model.lost_production import lost_production
from sisopt.model.plant import SafetyFunction
from sisopt.model.results import DesignResult
from sisopt.model.sil import HIGHEST_SIL
from sisopt.model.units import HOURS_PER_YEAR
from sisopt.wording import (
    confidence_text,
    counted,
    duration_text,
    every_text,
    factor_text,
    listed,
    money_text,
    number_text,
    percent_text,
    sil_text,
)

CAVEAT = (
    "These figures come from sisopt, which is not certified. A competent person must check them "
    "before they enter a safety case."
)
_NAMED = 4


@dataclass(frozen=True)
class Summary:
    headline: str
    missed: bool
    """True if the design misses a target or exceeds a limit."""
    tiles: list[tuple[str, str]]
    """Its main figures by name, rounded as the paragraphs round them."""
    paragraphs: list[str]


def summary(report: Report) -> Summary:
    exceeded = exceeded_limits(report.chosen)
    parts = [
        exceeded,
        _why(report),
        *_protection(report),
        _commitment(report),
        _warnings(report.chosen),
        _robustness(report),
    ]
    paragraphs = [words for sentences in parts if (words := " ".join(sentences))]
    is_missed = bool(exceeded) or not report.chosen.meets_targets
    return Summary(_headline(report), is_missed, _tiles(report), paragraphs)


def _tiles(report: Report) -> list[tuple[str, str]]:
    case, design, worst = report.case, report.chosen, report.standings[0]
    lost, cost = lost_production(case, design), design.lifecycle_cost
    life = duration_text(case.lifecycle.duration_hours)
    if len(case.functions) == 1:
        tiles = {
            worst.result.measure_name: worst.achieved_text,
            "Integrity": sil_standing(worst.result),
        }
    else:
        least = min((row.margin for row in report.standings if row.margin), default=None)
        tiles = {
            "Targets met": targets_met_text(design),
            "Least margin": known_text(least, factor_text),
        }
    tiles["Proof test"] = interval_range_text(design)
    if cost is not None:
        tiles[f"Cost over {life}"] = money_text(cost, case.currency)
    if lost:
        tiles["Downtime from trips and tests"] = hours_text(lost.by_safety_system)
    else:
        tiles["Downtime"] = known_text(design.downtime_hours, hours_text)
    if design.staff:
        tiles["Staff"] = str(design.staff)
    else:
        tiles["Work a year"] = known_text(design.work_hours_per_year, hours_text)
    return [(name, text) for name, text in tiles.items() if text]


def _is_built(design: DesignResult) -> bool:
    """Whether all its equipment is there already, so that only its tests are in question."""
    return all(each.is_installed for each in design.design.choices)


def _headline(report: Report) -> str:
    design, functions = report.chosen, report.case.functions
    if not design.meets_targets:
        missing = [row.function.name for row in report.standings if row.result.misses_target]
        return f"Design {design.name} misses the safety target of {listed(missing, _NAMED)}."
    if len(functions) == 1 and design.functions[0].sil > (functions[0].target_sil or HIGHEST_SIL):
        # The requirements and the warnings guard the target, not a SIL above it.
        claim = f"meets its target of {target_text(functions[0])}"
    elif len(functions) == 1:
        claim = f"reaches {sil_text(design.functions[0].sil)}"
    elif any(map(target_text, functions)):
        claim = "meets every safety target"
    else:
        claim = f"reaches {listed(sorted({sil_text(each.sil) for each in design.functions}))}"
    if design.lifecycle_cost is not None and not _is_built(design):
        life = duration_text(report.case.lifecycle.duration_hours)
        claim += f" for {money_text(design.lifecycle_cost, report.case.currency)} over {life}"
    if design.messages(Code.LIMIT_EXCEEDED):
        claim += ", but exceeds the case's limits"
    elif report.job and not report.chosen_by_user:
        verb = "Follow the test plan of" if _is_built(design) else "Build"
        return f"{verb} design {design.name}: it {claim}."
    return f"Design {design.name} {claim}."


def _why(report: Report) -> Iterator[str]:
    count = len(report.designs)
    if report.job:
        yield f"The search found {counted(count, 'design')} worth considering."
        if not _is_proven(report):
            yield "Better ones may exist."
    if report.chosen_by_user:
        yield "This one was asked for by name."
    elif not report.job and count > 1:
        yield from _own_designs_passing(report)
    if not report.chosen_by_user and report.advice.reason:
        yield report.advice.reason
    if (step := report.advice.cheapest) and step.extra_cost is not None:
        name, risk = qualified_name(step.design), _added_risk(step)
        # The reason for a recommendation has already priced the step.
        if report.chosen_by_user or not report.advice.reason:
            saving = money_text(-step.extra_cost, report.case.currency)
            but = risk and f", but {risk}"
            yield f"The cheapest, {name.rstrip(',')}, would save {saving}{but}."
        elif risk:
            yield f"With {name.rstrip(',')}, {risk}."
    if report.method == Method.PUBLISHED:
        yield (
            "Downtime and cost follow the published method, whose accident indicator backs no "
            "SIL claim. PFDavg and SIL follow IEC 61508."
        )


def _added_risk(step: Step) -> str:
    """Of the function that fares worst, since a mean would hide it."""
    name, rise = step.worst_function, step.worst_function_change
    if rise <= 0:
        return ""
    return f"{name} is {number_text(1 + rise)} times as likely to fail"


def _is_proven(report: Report) -> bool:
    """Whether no design that the search has missed could be chosen in its place."""
    summary = report.job.summary if report.job else None
    if summary is None or summary.proven:
        return summary is not None
    # The bound is on cost, so it says nothing of a design that is chosen for its safety.
    is_cheapest = report.chosen.name == report.designs[0].name
    return is_cheapest and summary.cost_lower_bound is not None and not summary.cost_gap


def _own_designs_passing(report: Report) -> Iterator[str]:
    designs = report.designs
    passing = [design for design in designs if design.meets_targets]
    if any(each.has_target for each in report.case.functions):
        some = {0: "none meets", 1: "one meets", len(designs): "each meets"}
        verdict = some.get(len(passing), f"{len(passing)} meet")
        yield f"Of the case's {len(designs)} designs, {verdict} every target."
    above = [design.name for design in passing if design.messages(Code.LIMIT_EXCEEDED)]
    if above and report.chosen.name not in above:
        yield f"Those above the case's limits are passed over: {listed(above, _NAMED)}."


def _protection(report: Report) -> Iterator[Iterable[str]]:
    """A paragraph for each function, worst first; of a plant, one that sums them up."""
    margins = {each.function.name: each for each in report.advice.margins}
    paragraphs = (_function(row.function, margins[row.function.name]) for row in report.standings)
    if report.is_plant:
        yield [overall_text(report.standings), *next(paragraphs)]
    else:
        yield from paragraphs


def _function(function: SafetyFunction, margin: Margin) -> Iterator[str]:
    result = margin.function
    odds = "is not expected to fail"
    if result.pfh:
        odds = f"fails about once in {factor_text(1 / (HOURS_PER_YEAR * result.pfh))} years"
    elif result.risk_reduction_factor is not None:
        odds = f"fails about once in {factor_text(result.risk_reduction_factor)} demands"
    target = f"; the target is {target_text(function)}" if target_text(function) else ""
    held = "and reaches"
    if result.sil < result.band_sil:
        is_redundancy = result.sil == result.fault_tolerance_sil
        held = f"but its {'redundancy' if is_redundancy else 'systematic capability'} allows only"
    yield f"The function {function.name} {odds}, {held} {sil_text(result.sil)}{target}."
    if function.lacks_confidence(result.confidence) and (least := function.min_confidence):
        chance = confidence_text(result.confidence or 0, least)
        yield (
            f"Given what is known of the failure rates, it meets the target with a confidence of "
            f"only {chance}, and needs {percent_text(least)}."
        )
    if result.sil > (function.target_sil or HIGHEST_SIL):
        yield f"The requirements secure only the target, so do not claim {sil_text(result.sil)}."
    # Where only the hardware misses the target, improving the likeliest failure would not help.
    is_hardware = result.sil < (function.target_sil or 0) and result.measure < function.limit
    if result.pfd_avg and len(function.subsystems) > 1 and not is_hardware:
        yield f"{weakest_text(margin)}."


def _commitment(report: Report) -> Iterator[str]:
    design = report.chosen
    yield f"The design needs {listed(list(_needs(report.case, design)))}."
    if design.roster and design.roster.reason:
        yield f"It has no roster, and so no cost: {design.roster.reason.rstrip('.')}."
    if design.costs and design.costs.procurement:
        money = money_text(design.costs.procurement, report.case.currency)
        yield f"Of its cost, {money} is spent at the start."
    if design.downtime_hours is not None:
        trips = design.spurious_trips_per_year or 0
        false_trips = f"{number_text(trips)} false trips a year"
        if 0 < trips < 1:
            false_trips = f"one false trip in {number_text(1 / trips)} years"
        yield f"Expect {false_trips}."
        yield _lost_production(report.case, design)


def _lost_production(case: Case, design: DesignResult) -> str:
    life, total = duration_text(case.lifecycle.duration_hours), design.downtime_hours or 0
    if (lost := lost_production(case, design)) is None:
        return f"Over {life}, {hours_text(total)} of production are lost."
    return (
        f"Over {life}, false trips and stops for proof tests cost "
        f"{hours_text(lost.by_safety_system)} of production. Real demands cost "
        f"{hours_text(lost.demands)} and {overhauls_word(case)} {hours_text(lost.overhauls)}"
        f"{'; the lifecycle cost counts all of it' * bool(design.costs)}."
    )


def _needs(case: Case, design: DesignResult) -> Iterator[str]:
    overhaul, choices = design.overhaul_interval_hours, design.design.choices
    yield f"proof tests {_every(design.design.test_intervals_hours)}"
    partials = (each.subsystem.partial_test for each in choices if each.partial_tests)
    if between := [each.interval_hours for each in partials if each]:
        yield f"partial tests {_every(between)}"
    missions = [each.mission_hours(overhaul) for each in case.subsystems]
    if renewals := [hours for hours in missions if hours < case.lifecycle.duration_hours]:
        some = "" if len(renewals) == len(missions) else "some "
        yield f"renewal of {some}devices {_every(renewals)}"
    if design.staff:
        yield f"a maintenance staff of {design.staff}"
    if (calendar := design.calendar) and (weeks := calendar.contract_crew_weeks_per_year):
        yield f"hired crews for {number_text(weeks)} crew-weeks a year"


def _every(intervals: list[float]) -> str:
    shortest, longest = min(intervals), max(intervals)
    if shortest == longest:
        return every_text(shortest)
    return f"at intervals from {duration_text(shortest)} to {duration_text(longest)}"


def _warnings(design: DesignResult) -> list[str]:
    """Whoever signs may read no further than the opening."""
    told_otherwise = (Code.NO_ROSTER, Code.PERFECT_TESTS_ASSUMED)
    return grouped(
        each
        for each in design.findings
        if (each.severity is Severity.WARNING or each.code == Code.NEAR_LIMIT)
        and each.code not in told_otherwise
    )


def _robustness(report: Report) -> Iterator[str]:
    if not report.chosen.meets_targets:
        what, verb = ("test plan", "followed") if _is_built(report.chosen) else ("design", "built")
        yield f"The {what} should not be {verb} as it stands."
    if report.chosen.messages(Code.PERFECT_TESTS_ASSUMED):
        yield (
            "Where a device has no stated coverage, the figures assume that its proof tests find "
            "every hidden failure, as few do."
        )
    if report.chosen.meets_targets and (claims := [m for m in report.advice.margins if m.limit]):
        yield _stresses(claims, is_built=_is_built(report.chosen))


def _stresses(margins: list[Margin], *, is_built: bool) -> str:
    outcomes = {
        "devices fail twice as often as stated": all(m.doubled_rates.survives for m in margins),
        "common causes are twice as likely": all(m.doubled_beta.survives for m in margins),
    }
    held = " or if ".join(stress for stress, holds in outcomes.items() if holds)
    lost = " or if ".join(stress for stress, holds in outcomes.items() if not holds)
    # A function may reach a higher SIL than its target, and only the target is tested.
    has_target = any(margin.function.meets_target is not None for margin in margins)
    holds, fails = ("still meets its targets", "misses a target")
    if not has_target:
        holds, fails = "keeps its SIL", "loses a SIL"
    if not lost:
        return f"The design {holds} if {held}."
    weak = [m for m in margins if not (m.doubled_rates.survives and m.doubled_beta.survives)]
    names = [each.function.name for each in sorted(weak, key=lambda each: each.factor or 0)]
    scope = f" That concerns {listed(names, _NAMED)}." * (len(margins) > 1)
    if held:
        return f"The design {holds} if {held}, but not if {lost}.{scope}"
    when = "against the plant's own records" if is_built else "before ordering"
    return f"The design {fails} if {lost}.{scope} Confirm the failure data {when}."
