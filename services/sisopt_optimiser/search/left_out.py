"""Plans that a user may expect among the designs, and that a search does not cover."""

import math
from collections.abc import Iterator, Sequence

from sisopt.model.case import Case
from sisopt.model.design import Design
from sisopt.model.design_space import (
    keeps_stop_rule,
    listed_intervals,
    overhaul_intervals,
    stop_patterns,
)
from sisopt.model.findings import SEARCH, Code, Finding, finding
from sisopt.model.results import DesignResult
from sisopt.wording import duration_text, listed, money_text
from sisopt_optimiser.evaluation.designs import evaluate_designs
from sisopt_optimiser.search.task import SearchTask

_NAMES = 4


def left_out(task: SearchTask, designs: Sequence[DesignResult]) -> Iterator[Finding]:
    case = task.case
    if case.revision == 1:
        return
    if (today := case.todays_design) and (cause := _why_not_on_offer(case, today)):
        (result,) = evaluate_designs(case, [today], task.backends, method=task.options.method)
        message = f"Today's plan was not among the designs searched: {cause}."
        if result.meets_targets:
            cost, least = result.lifecycle_cost, designs[0].lifecycle_cost if designs else None
            saving = least - cost if cost and least else 0
            less = f", and costs {money_text(saving, case.currency)} less than D1" * (saving > 0)
            message += f" It meets every target{less}."
        yield finding(Code.TODAY_NOT_SEARCHED, SEARCH, message)
    if turnaround := case.maintenance.overhaul_interval_hours:
        patterns = (each for each in stop_patterns(case) if not overhaul_intervals(case, each))
        if stops := sorted({hours for _, hours in patterns if hours}):
            every = listed([*map(duration_text, stops)], _NAMES, conjunction="or")
            yield finding(
                Code.STOPS_NOT_SEARCHED,
                SEARCH,
                f"Stopping the plant every {every} was not searched, since such stops do not fall "
                f"in with the turnaround every {duration_text(turnaround)}.",
            )


def todays_misses(task: SearchTask) -> Iterator[Finding]:
    """For a search that found nothing, and so has no review of today's plan to say it in."""
    if task.case.revision > 1 and (today := task.case.todays_design):
        (result,) = evaluate_designs(task.case, [today], task.backends, reliability_only=True)
        if missed := [each.name for each in result.functions if each.misses_target]:
            message = f"Today's plan misses the target of {listed(missed, 3 * _NAMES)}."
            yield finding(Code.TODAY_MISSES_TARGET, SEARCH, message)


def _why_not_on_offer(case: Case, design: Design) -> str:
    if unlisted := [
        f"{duration_text(each.test_interval_hours)} for {each.name}"
        for each in design.choices
        if each.test_interval_hours not in listed_intervals(case, each.subsystem)
    ]:
        return f"the intervals on offer lack {listed(unlisted, _NAMES)}"
    if barred := [
        each.name for each in design.choices if each.policy not in each.subsystem.policies
    ]:
        return f"the policies on offer lack that of {listed(barred, _NAMES)}"
    if not keeps_stop_rule(design.parallel_intervals_hours, design.overhaul_interval_hours):
        return "its plant stops do not fall in with each other and with the overhauls"
    shared = (each for each in design.choices if not case.chooses_own_interval(each.subsystem))
    if len({each.test_interval_hours for each in shared}) > 1:
        return "its subsystems differ in interval, which needs maintenance.per_subsystem"
    overhaul = design.overhaul_interval_hours
    offered = (hours for each in stop_patterns(case) for hours in overhaul_intervals(case, each))
    if not any(math.isclose(hours, overhaul) for hours in offered):
        return f"an overhaul every {duration_text(overhaul)} is not on offer"
    return ""
