"""Advice as plain sentences, for the terminal and for reports."""

import re
from collections.abc import Iterator, Sequence

from sisopt.model.advice import (
    LEAST_STEP,
    Advice,
    Aspect,
    Change,
    Comparison,
    Margin,
    Step,
    Stress,
    Tally,
)
from sisopt.model.findings import Code
from sisopt.model.results import DesignResult, FunctionReliability
from sisopt.wording import (
    factor_text,
    limit_text,
    listed,
    measure_text,
    money_text,
    number_text,
    people_text,
    share_text,
    sil_text,
)

_CHANGES_NAMED = 6
_ROUNDING = 1e-9


def value_text(aspect: str, value: str) -> str:
    return people_text(int(value)) if aspect == Aspect.STAFF else value or "none"


def tally_words(tally: Tally, most: int = 3) -> list[str]:
    """The leading values with their shares, such as "1oo3 62%"; if settled, only the first."""
    if tally.given:
        return [f"{value_text(tally.aspect, tally.shares[0].name)} (given)"]
    shares = tally.shares[: 1 if tally.settled else None]
    named = shares if len(shares) <= most + 1 else shares[:most]
    words = [f"{value_text(tally.aspect, value)} {share_text(share)}" for value, share in named]
    if rest := shares[len(named) :]:
        words.append(f"{len(rest)} others {share_text(sum(share for _, share in rest))}")
    return words


def margin_text(function: FunctionReliability, limit: float) -> str:
    """How its measure stands to its limit, as in "2.31 times below the limit of 1e-3"."""
    bound = f"the limit of {limit_text(limit)}"
    if function.measure >= limit:
        return f"{number_text(function.measure / limit)} times {bound}"
    if function.measure == 0:
        return f"below {bound}"
    return f"a factor of {factor_text(limit / function.measure)} below {bound}"


def margin_sentences(margin: Margin) -> list[str]:
    """The margin, the subsystem that limits it, and the two stresses."""
    function = margin.function
    standing = f", {margin_text(function, margin.limit)}" if margin.limit else ""
    summary = (
        f"{function.name} reaches {sil_text(function.sil)} with a {function.measure_name} of "
        f"{measure_text(function, margin.limit)}{standing}."
    )
    if function.measure:
        common = f"; common causes make up {share_text(function.common_cause_share)}"
        summary += f" {weakest_text(margin)}{common * (not function.mode.uses_pfh)}."
    return [
        summary,
        _stress_sentence(margin, "failure rates", margin.doubled_rates),
        _stress_sentence(margin, "β", margin.doubled_beta),
    ]


def weakest_text(margin: Margin) -> str:
    """The subsystem that limits a function's PFDavg, or all of those that tie."""
    names = margin.weakest_subsystems
    share = share_text(margin.subsystem_shares[0].share)
    if len(names) == 1:
        return f"Its weakest link is {names[0]}, with {share} of its chance of failing"
    return f"Its weakest links are {listed(names, 4)}, each with {share} of its chance of failing"


def step_text(step: Step, currency: str) -> str:
    """As in "D12 costs 1.20 million CU more, with 40% lower PFDavg and 12 h more downtime"."""
    effects = []
    if step.hazard_change is not None:
        effects.append(_hazard_change(step.hazard_change, step.design.hazard_name))
    if step.extra_downtime_hours is not None:
        hours = step.extra_downtime_hours
        effects.append(
            f"{number_text(abs(hours))} h {'more' if hours > 0 else 'less'} downtime"
            if abs(hours) >= 0.005
            else "the same downtime"
        )
    if step.extra_cost is None:
        cost = f"costs {money_text(step.design.lifecycle_cost or 0, currency)}"
    elif step.extra_cost < 0:
        cost = f"saves {money_text(-step.extra_cost, currency)}"
    else:
        cost = f"costs {money_text(step.extra_cost, currency)} more"
    words = f"{qualified_name(step.design)} {cost}"
    if effects:
        words += f", with {listed(effects)}"
    # A sum over functions, or the indicator, can fall while one function gets worse.
    if (rise := step.worst_function_change) > max(step.hazard_change or 0, 0) + _ROUNDING:
        worst = next(each for each in step.design.functions if each.name == step.worst_function)
        words += f"; {worst.name} gets {_hazard_change(rise, worst.measure_name)}"
    return words


def qualified_name(design: DesignResult) -> str:
    """A design as the subject of a sentence, with any doubt about its targets or limits."""
    # Under the published method, a design can be on the front and still miss its target.
    if not design.meets_targets:
        return f"{design.name}, which misses a target,"
    if design.messages(Code.LIMIT_EXCEEDED):
        return f"{design.name}, which exceeds a limit,"
    return (
        f"{design.name}, which only just passes,"
        if design.messages(Code.NEAR_LIMIT, Code.THIN_MARGIN)
        else design.name
    )


def step_sentences(advice: Advice, currency: str) -> Iterator[tuple[str, str]]:
    """For each step from the chosen design: what it costs and gains, and what it changes."""
    is_timed = advice.chosen.design.downtime_hours is not None
    no_gain = f"no design gains as much as {share_text(LEAST_STEP)}"
    described: set[str] = set()
    for label, step, otherwise in (
        ("Safer", advice.safer, no_gain),
        ("Less downtime", advice.less_downtime, no_gain if is_timed else "not known"),
        ("Cheapest", advice.cheapest, "no design is cheaper"),
    ):
        if step is None:
            yield f"{label}: {otherwise}.", ""
        elif step.design.name in described:
            yield f"{label}: {step.design.name} again.", ""
        else:
            described.add(step.design.name)
            changed = f"It changes {changes_text(step.changes)}." if step.changes else ""
            yield f"{label}: {step_text(step, currency)}.", changed


def changes_text(changes: Sequence[Change]) -> str:
    """What changes, as in "pump to PD2 1oo3; staff to 21"."""
    targets: dict[str, list[str]] = {}
    # That a single channel has no separation goes without saying.
    for change in (each for each in changes if each.after != ""):
        subject = change.subsystem or change.aspect
        targets.setdefault(subject, []).append(value_text(change.aspect, change.after))
    words = [f"{subject} to {' '.join(values)}" for subject, values in targets.items()]
    if len(words) > _CHANGES_NAMED + 1:
        words[_CHANGES_NAMED:] = [f"and {len(words) - _CHANGES_NAMED} more"]
    return "; ".join(words)


def comparison_sentence(comparison: Comparison, currency: str) -> str:
    name = comparison.own.name
    # A design pasted from an earlier front has a name that this front gives to another.
    if re.fullmatch(r"D\d+", name):
        name += " of the case"
    if comparison.better:
        verdict = "is beaten" if comparison.own.meets_targets else "misses a target and is beaten"
        why = "That is the cheapest design in which no function is worse off."
        why = f" {why}" * (len(comparison.own.functions) > 1)
        return f"{name} {verdict}: {step_text(comparison.better, currency)}.{why}"
    if comparison.remedy:
        remedy = step_text(comparison.remedy, currency)
        return f"{name} misses a target. Nothing beats it on all counts, but {remedy}."
    return f"No design found beats {name} on cost, safety and downtime at once."


def _stress_sentence(margin: Margin, what: str, stress: Stress) -> str:
    stressed = stress.function
    if not stress.survives:
        has_target = stressed.meets_target is not None
        verdict = "misses its target" if has_target else f"loses {sil_text(margin.function.sil)}"
    elif stressed.meets_target is not None:
        verdict = "still meets its target"
        if stressed.sil < margin.function.sil:
            verdict += f" but loses {sil_text(margin.function.sil)}"
    else:
        verdict = "is no worse off in SIL"
    return (
        f"With {what} doubled, {stressed.name} {verdict}: "
        f"{stressed.measure_name} {measure_text(stressed, margin.limit)}, {sil_text(stressed.sil)}."
    )


def _hazard_change(change: float, measure: str) -> str:
    if abs(change) < 1e-6:
        return f"the same {measure}"
    if change >= 1:
        return f"{number_text(1 + change)} times the {measure}"
    return f"{share_text(abs(change))} {'higher' if change > 0 else 'lower'} {measure}"
