"""The recommendation in words that a project manager can follow."""

from collections.abc import Iterator
from dataclasses import dataclass

from sisctl.decision.margins import Margin
from sisctl.decision.shortlist import BEST_COMPROMISE
from sisctl.decision.steps import meets_targets, misses_target
from sisctl.reports.content import Report
from sisctl.views.design_words import target_text
from sisctl.views.figures import (
    counted,
    duration_text,
    factor_text,
    money_text,
    number_text,
    share_text,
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
    return Summary(
        _headline(report),
        not meets_targets(report.chosen),
        [
            " ".join(sentences)
            for part in (_why, _protection, _commitment, _robustness)
            if (sentences := list(part(report)))
        ],
    )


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
        yield (
            f"The search found {counted(count, 'design')} worth considering: none can be made "
            "safer, cheaper or less prone to stop the plant without losing on another count."
            if report.job.summary.proven and count > 1
            else f"The search found {counted(count, 'design')} that no other that it met can beat."
        )
        if not report.job.summary.proven:
            yield "Better ones may exist."
    if report.chosen_by_user:
        yield "This one was chosen by hand."
    elif BEST_COMPROMISE in labels and count > 1:
        yield "This one strikes the best balance of the three: safety, cost and downtime."
    elif count > 1:
        yield from _why_among_own(report)
    if report.method == case_pb2.METHOD_PUBLISHED:
        yield (
            "Downtime and cost follow the published method, whose accident indicator backs no "
            "SIL claim. PFDavg and SIL follow IEC 61508."
        )


def _why_among_own(report: Report) -> Iterator[str]:
    designs = report.designs
    passing = sum(map(meets_targets, designs))
    if any(map(target_text, report.case.functions)):
        verb = "meets" if passing <= 1 else "meet"
        yield f"Of the case's {len(designs)} designs, {passing or 'none'} {verb} every target."
    if passing > 1 and report.chosen.HasField("lifecycle_cost"):
        yield "This one strikes the best balance of safety, cost and downtime."
    elif passing != 1:
        yield "This one is the least likely to fail on demand."


def _protection(report: Report) -> Iterator[str]:
    pairs = list(zip(report.case.functions, report.chosen.functions, strict=True))
    pairs.sort(key=lambda pair: not misses_target(pair[1]))
    for function, result in pairs[:_NAMED]:
        odds = "is not expected to fail"
        if result.HasField("risk_reduction_factor"):
            odds = f"fails about once in {factor_text(result.risk_reduction_factor)} times"
        target = f"; the target is {target_text(function)}" if target_text(function) else ""
        held = ", for lack of redundancy," if result.sil < result.band_sil else ""
        yield (
            f"When called on, {function.name} {odds}, and{held} reaches "
            f"{sil_text(result.sil)}{target}."
        )
    if len(pairs) > _NAMED:
        yield "The other functions are set out below."


def _commitment(report: Report) -> Iterator[str]:
    design = report.chosen
    staff = f" and a maintenance staff of {design.staff}" if design.HasField("staff") else ""
    yield f"It needs a proof test every {duration_text(design.test_interval_hours)}{staff}."
    if design.HasField("lifecycle_cost"):
        money = money_text(design.costs.procurement, report.case.currency)
        yield f"Of its cost, {money} is spent at the start."
    if design.HasField("downtime_hours"):
        yield (
            f"Expect {number_text(design.spurious_trips_per_year)} false trips a year, and "
            f"{number_text(design.downtime_hours)} hours of lost production in all."
        )


def _robustness(report: Report) -> Iterator[str]:
    if not meets_targets(report.chosen):
        yield "It should not be built as it stands."
    margin = min(report.margins, key=lambda each: each.factor or float("inf"))
    if margin.function.pfd_avg:
        weakest = margin.limiting_subsystem
        yield (
            f"The weakest link of {margin.function.name} is {weakest}, with "
            f"{share_text(margin.subsystem_shares[weakest])} of its chance of failing."
        )
    if meets_targets(report.chosen) and (claims := [m for m in report.margins if m.limit]):
        yield _stresses(claims)


def _stresses(margins: list[Margin]) -> str:
    outcomes = {
        "devices fail twice as often as stated": all(m.survives(m.doubled_rates) for m in margins),
        "common causes are twice as likely": all(m.survives(m.doubled_beta) for m in margins),
    }
    held = " or if ".join(stress for stress, holds in outcomes.items() if holds)
    lost = " or if ".join(stress for stress, holds in outcomes.items() if not holds)
    if not lost:
        return f"The safety claim still holds if {held}."
    if not held:
        return f"The safety claim is lost if {lost}, so confirm the failure data before ordering."
    return f"The safety claim still holds if {held}, but not if {lost}."
