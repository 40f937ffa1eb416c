"""The recommendation in words that a project manager can follow."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from sisctl.decision.margins import Margin
from sisctl.decision.shortlist import BEST_COMPROMISE
from sisctl.decision.steps import Step, largest_rise
from sisctl.decision.targets import (
    exceeded_limit_notes,
    meets_targets,
    misses_target,
    thin_margin_notes,
)
from sisctl.reports.content import Report
from sisctl.views.advice_words import qualified_name, weakest_text
from sisctl.views.design_words import target_text
from sisctl.views.figures import (
    counted,
    duration_text,
    every_text,
    factor_text,
    money_text,
    number_text,
    sil_text,
)
from sisopt.case.choices import mission_time, partial_test_count
from sisopt.v1 import case_pb2
from sisopt.v1.results_pb2 import DesignResult
from sisopt.wording import listed

CAVEAT = (
    "These figures come from sisopt, which is not certified. A competent person must check them "
    "before they enter a safety case."
)
_NAMED = 4


@dataclass(frozen=True)
class Summary:
    headline: str
    missed: bool
    """True if the design misses a target."""
    paragraphs: list[str]


def summary(report: Report) -> Summary:
    parts = [_why(report), *_protection(report), _commitment(report), _robustness(report)]
    paragraphs = [words for sentences in parts if (words := " ".join(sentences))]
    return Summary(_headline(report), not meets_targets(report.chosen), paragraphs)


def _headline(report: Report) -> str:
    design, functions = report.chosen, report.case.functions
    if not meets_targets(design):
        missing = [each.name for each in design.functions if misses_target(each)]
        return f"Design {design.name} misses the safety target of {listed(missing, _NAMED)}."
    if len(functions) == 1 and design.functions[0].sil > functions[0].target_sil > 0:
        # The requirements and the warnings guard the target, not a SIL above it.
        claim = f"meets its target of {target_text(functions[0])}"
    elif len(functions) == 1:
        claim = f"reaches {sil_text(design.functions[0].sil)}"
    elif any(map(target_text, functions)):
        claim = "meets every safety target"
    else:
        claim = f"reaches {listed(sorted({sil_text(each.sil) for each in design.functions}))}"
    if design.HasField("lifecycle_cost"):
        life = duration_text(report.case.lifecycle.duration_hours)
        claim += f" for {money_text(design.lifecycle_cost, report.case.currency)} over {life}"
    if exceeded_limit_notes(design):
        claim += ", but exceeds the case's limits"
    if report.job and not report.chosen_by_user:
        return f"Build design {design.name}: it {claim}."
    return f"Design {design.name} {claim}."


def _why(report: Report) -> Iterator[str]:
    count, labels = len(report.designs), report.detailed[0].labels
    if report.job:
        yield f"The search found {counted(count, 'design')} worth considering."
        if not report.job.summary.proven:
            yield "Better ones may exist."
    if report.chosen_by_user:
        yield "This one was asked for by name."
    elif BEST_COMPROMISE in labels and count > 1:
        yield "This one strikes the best balance of safety, cost and downtime."
    elif count > 1:
        yield from _why_among_own(report)
    if report.advice and (step := report.advice.cheapest) and step.extra_cost is not None:
        saving = money_text(-step.extra_cost, report.case.currency)
        name = qualified_name(step.design).rstrip(",")
        yield f"The cheapest, {name}, would save {saving}{_added_risk(report.chosen, step)}."
    if report.method == case_pb2.METHOD_PUBLISHED:
        yield (
            "Downtime and cost follow the published method, whose accident indicator backs no "
            "SIL claim. PFDavg and SIL follow IEC 61508."
        )


def _added_risk(chosen: DesignResult, step: Step) -> str:
    """Of the function that fares worst, since a mean would hide it."""
    name, rise = largest_rise(chosen, step.design)
    if rise <= 0:
        return ""
    subject = f", but {name}" if len(chosen.functions) > 1 else " but"
    return f"{subject} is {number_text(1 + rise)} times as likely to fail on demand"


def _why_among_own(report: Report) -> Iterator[str]:
    designs = report.designs
    passing = sum(map(meets_targets, designs))
    if any(map(target_text, report.case.functions)):
        some = {0: "none meets", 1: "one meets", len(designs): "each meets"}
        verdict = some.get(passing, f"{passing} meet")
        yield f"Of the case's {len(designs)} designs, {verdict} every target."
    if passing == 1:
        return
    among = "Of those not above the case's limits, this" if _limits_decide(report) else "This"
    if passing and report.chosen.HasField("lifecycle_cost"):
        yield f"{among} one strikes the best balance of safety, cost and downtime."
    else:
        yield f"{among} one is the least likely to fail on demand."


def _limits_decide(report: Report) -> bool:
    passing = filter(meets_targets, report.designs)
    return not exceeded_limit_notes(report.chosen) and any(map(exceeded_limit_notes, passing))


def _protection(report: Report) -> Iterator[Iterable[str]]:
    """A paragraph for each of the first few functions, those that miss a target first."""
    pairs = list(zip(report.case.functions, report.margins, strict=True))
    pairs.sort(key=lambda pair: not misses_target(pair[1].function))
    yield from (_function(function, margin) for function, margin in pairs[:_NAMED])
    if len(pairs) > _NAMED:
        yield ["The other functions are set out below."]


def _function(function: case_pb2.SafetyFunction, margin: Margin) -> Iterator[str]:
    result = margin.function
    odds = "is not expected to fail"
    if result.HasField("risk_reduction_factor"):
        odds = f"fails about once in {factor_text(result.risk_reduction_factor)} demands"
    target = f"; the target is {target_text(function)}" if target_text(function) else ""
    held = "but its redundancy allows only" if result.sil < result.band_sil else "and reaches"
    yield f"The function {function.name} {odds}, {held} {sil_text(result.sil)}{target}."
    if result.sil > function.target_sil > 0:
        yield f"The requirements secure only the target, so do not claim {sil_text(result.sil)}."
    if result.pfd_avg and len(function.subsystems) > 1:
        yield f"{weakest_text(margin)}."


def _commitment(report: Report) -> Iterator[str]:
    design = report.chosen
    yield f"The design needs {listed(list(_needs(report.case, design)))}."
    if design.roster.reason:
        yield f"It has no roster, and so no cost: {design.roster.reason.rstrip('.')}."
    if design.HasField("lifecycle_cost"):
        money = money_text(design.costs.procurement, report.case.currency)
        yield f"Of its cost, {money} is spent at the start."
    yield from exceeded_limit_notes(design)
    if design.HasField("downtime_hours"):
        trips = design.spurious_trips_per_year
        false_trips = f"{number_text(trips)} false trips a year"
        if 0 < trips < 1:
            false_trips = f"one false trip in {number_text(1 / trips)} years"
        hours = number_text(design.downtime_hours)
        yield f"Expect {false_trips}, and {hours} hours of lost production in all."


def _needs(case: case_pb2.Case, design: DesignResult) -> Iterator[str]:
    interval, overhaul = design.test_interval_hours, design.overhaul_interval_hours
    yield f"a proof test {every_text(interval)}"
    partials = [each.partial_test for each in case.subsystems]
    if between := [each.interval_hours for each in partials if partial_test_count(each, interval)]:
        yield f"partial tests {_as_often_as(between)}"
    missions = [mission_time(case, each, overhaul) for each in case.subsystems]
    if renewals := [hours for hours in missions if hours < case.lifecycle.duration_hours]:
        some = "" if len(renewals) == len(missions) else "some "
        yield f"renewal of {some}devices {_as_often_as(renewals)}"
    if design.HasField("staff"):
        yield f"a maintenance staff of {design.staff}"


def _as_often_as(intervals: list[float]) -> str:
    return f"{'as often as ' if len(set(intervals)) > 1 else ''}{every_text(min(intervals))}"


def _robustness(report: Report) -> Iterator[str]:
    if not meets_targets(report.chosen):
        yield "The design should not be built as it stands."
    yield from thin_margin_notes(report.chosen)[:_NAMED]
    used = {each.choice.device for each in report.chosen.subsystems}
    if any(d.name in used and not d.HasField("proof_test_coverage") for d in report.case.devices):
        yield "The figures assume that proof tests find every hidden failure, as few do."
    if meets_targets(report.chosen) and (claims := [m for m in report.margins if m.limit]):
        yield _stresses(claims)


def _stresses(margins: list[Margin]) -> str:
    outcomes = {
        "devices fail twice as often as stated": all(m.survives(m.doubled_rates) for m in margins),
        "common causes are twice as likely": all(m.survives(m.doubled_beta) for m in margins),
    }
    held = " or if ".join(stress for stress, holds in outcomes.items() if holds)
    lost = " or if ".join(stress for stress, holds in outcomes.items() if not holds)
    # A function may reach a higher SIL than its target, and only the target is tested.
    has_target = any(margin.function.HasField("meets_target") for margin in margins)
    holds, fails = ("still meets its targets", "misses a target")
    if not has_target:
        holds, fails = "keeps its SIL", "loses a SIL"
    if not lost:
        return f"The design {holds} if {held}."
    if not held:
        return f"The design {fails} if {lost}, so confirm the failure data before ordering."
    return f"The design {holds} if {held}, but not if {lost}."
