"""The recommendation in words that a project manager can follow."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from sisctl.decision.margins import Margin
from sisctl.decision.shortlist import BEST_COMPROMISE
from sisctl.decision.targets import meets_targets, misses_target
from sisctl.reports.content import Report
from sisctl.views.advice_words import weakest_text
from sisctl.views.design_words import target_text, thin_margin_notes
from sisctl.views.figures import (
    counted,
    duration_text,
    every_text,
    factor_text,
    money_text,
    number_text,
    sil_text,
)
from sisopt.v1 import case_pb2
from sisopt.wording import listed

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
    if len(functions) == 1:
        claim = f"reaches {sil_text(design.functions[0].sil)}"
    elif any(map(target_text, functions)):
        claim = "meets every safety target"
    else:
        claim = f"reaches {listed(sorted({sil_text(each.sil) for each in design.functions}))}"
    if design.HasField("lifecycle_cost"):
        life = duration_text(report.case.lifecycle.duration_hours)
        claim += f" for {money_text(design.lifecycle_cost, report.case.currency)} over {life}"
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
        risk = f"The cheapest, {step.design.name}, would save {saving}"
        if step.design.pfd_avg > report.chosen.pfd_avg > 0:
            ratio = number_text(step.design.pfd_avg / report.chosen.pfd_avg)
            risk += f" but is {ratio} times as likely to fail on demand"
        yield f"{risk}." if meets_targets(step.design) else f"{risk}, and misses a target."
    if report.method == case_pb2.METHOD_PUBLISHED:
        yield (
            "Downtime and cost follow the published method, whose accident indicator backs no "
            "SIL claim. PFDavg and SIL follow IEC 61508."
        )


def _why_among_own(report: Report) -> Iterator[str]:
    designs = report.designs
    passing = sum(map(meets_targets, designs))
    if any(map(target_text, report.case.functions)):
        some = {0: "none meets", 1: "one meets", len(designs): "each meets"}
        verdict = some.get(passing, f"{passing} meet")
        yield f"Of the case's {len(designs)} designs, {verdict} every target."
    if passing > 1 and report.chosen.HasField("lifecycle_cost"):
        yield "This one strikes the best balance of safety, cost and downtime."
    elif passing != 1:
        yield "This one is the least likely to fail on demand."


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
    held = "but for lack of redundancy" if result.sil < result.band_sil else "and"
    yield f"The function {function.name} {odds}, {held} reaches {sil_text(result.sil)}{target}."
    if result.pfd_avg and len(function.subsystems) > 1:
        yield f"{weakest_text(margin)}."


def _commitment(report: Report) -> Iterator[str]:
    design = report.chosen
    staff = f" and a maintenance staff of {design.staff}" if design.HasField("staff") else ""
    yield f"The design needs a proof test {every_text(design.test_interval_hours)}{staff}."
    if design.roster.reason:
        yield f"It has no roster, and so no cost: {design.roster.reason.rstrip('.')}."
    if design.HasField("lifecycle_cost"):
        money = money_text(design.costs.procurement, report.case.currency)
        yield f"Of its cost, {money} is spent at the start."
    if design.HasField("downtime_hours"):
        trips = design.spurious_trips_per_year
        false_trips = f"{number_text(trips)} false trips a year"
        if 0 < trips < 1:
            false_trips = f"one false trip in {number_text(1 / trips)} years"
        hours = number_text(design.downtime_hours)
        yield f"Expect {false_trips}, and {hours} hours of lost production in all."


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
