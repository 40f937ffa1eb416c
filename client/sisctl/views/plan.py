"""A test plan in the terminal: a row for each date."""

import itertools
from collections.abc import Iterator

from rich.console import Console

from sisctl.views.design_words import exceeded_limits
from sisctl.views.layout import QUIET, print_heading, print_paragraph, print_table
from sisctl.views.plan_exports import Plan
from sisopt.model.due_dates import PLANNING_YEAR_DAYS, Activity, DueTest
from sisopt.model.findings import Code
from sisopt.model.totals import total_if_known
from sisopt.wording import counted, listed, number_text

_DATES_SHOWN = 26
_NAMED = 3


def plan_warnings(plan: Plan) -> Iterator[str]:
    result = plan.dates.result
    if missed := [each.name for each in result.functions if each.misses_target]:
        yield f"design {result.name} misses the target of {listed(missed, _NAMED)}, even on time."
    yield from exceeded_limits(result)
    yield from result.messages(Code.NO_ROSTER)
    if undated := plan.dates.undated:
        yield f"the partial tests of {listed(undated, _NAMED)} come several a day and are left out."


def print_plan(console: Console, plan: Plan, *, has_files: bool) -> None:
    tests, years = plan.tests, plan.days // PLANNING_YEAR_DAYS
    span = f"{plan.start} to {plan.date(plan.days - 1)}, {counted(years, 'year')} of 52 weeks"
    print_heading(console, f"Test plan of design {plan.dates.result.name}", span)
    print_paragraph(console, _totals(tests))
    by_day = [list(group) for _, group in itertools.groupby(tests, key=lambda test: test.day)]
    if by_day:
        console.print()
        headings = ("Due", "Week", "Proof", "Partial", "Hours", "Plant", "Subsystems")
        rows = [_row(plan, each) for each in by_day[:_DATES_SHOWN]]
        print_table(console, headings, [rows], align="lrrrrll", as_records=True)
    console.print()
    for note in _notes(plan, len(by_day) - _DATES_SHOWN, has_files=has_files):
        print_paragraph(console, note, QUIET)


def _totals(tests: list[DueTest]) -> str:
    proof = sum(test.activity is Activity.PROOF_TEST for test in tests)
    kinds = [counted(proof, "proof test")]
    kinds += [counted(len(tests) - proof, "partial test")] * (len(tests) > proof)
    hours = total_if_known([test.hours for test in tests])
    work = f", {number_text(hours)} h of work" if hours else ""
    stops = len({test.day for test in tests if test.needs_stop})
    stopped = f" The plant must stand on {counted(stops, 'date')}." if stops else ""
    return f"{listed(kinds)}{work}.{stopped}"


def _row(plan: Plan, tests: list[DueTest]) -> list[str]:
    proof = sum(test.activity is Activity.PROOF_TEST for test in tests)
    hours = total_if_known([test.hours for test in tests])
    return [
        str(plan.date(tests[0].day)),
        str(tests[0].week),
        f"{proof:,}" if proof else "",
        f"{len(tests) - proof:,}" if len(tests) > proof else "",
        "" if hours is None else f"{hours:,.1f}",
        "stopped" if any(test.needs_stop for test in tests) else "running",
        listed(list(dict.fromkeys(test.choice.name for test in tests)), _NAMED),
    ]


def _notes(plan: Plan, further_dates: int, *, has_files: bool) -> Iterator[str]:
    if further_dates > 0:
        where = "" if has_files else " --csv and --ical hold every test."
        yield f"{counted(further_dates, 'more date')} not shown.{where}"
    choices = plan.dates.result.design.choices
    running = [each for each in choices if not each.policy.stops_plant]
    is_bunched = len(running) > _NAMED and {each.start_week for each in choices} == {1}
    if is_bunched and not plan.dates.result.calendar:
        yield (
            "Every subsystem starts in week 1. To spread the work, give start_week in a design, "
            "or workforce.crew_hours for a calendar."
        )
    yield (
        "sisopt does not know when each channel was last tested. Check that its first date here "
        "lies within its interval of that."
    )
