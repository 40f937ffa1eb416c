"""`plan`: every test of a design, with its date."""

from pathlib import Path
from typing import Annotated

import typer

from sisctl.commands.dated_files import MOST_ROWS, check_files_differ, read_start, write_file
from sisctl.errors import BadInputError
from sisctl.options import JsonOption, ServerOption
from sisctl.sources import chosen_design, read_source
from sisctl.terminal import output, print_json, tell

_MOST_YEARS = 100


def plan(
    source: Annotated[
        str, typer.Argument(metavar="JOB|CASE", help="A job's id, or a case file with designs.")
    ],
    start: Annotated[str, typer.Option(metavar="YYYY-MM-DD", help="The first day of week 1.")],
    design: Annotated[
        str | None, typer.Option(metavar="NAME", help="The design to plan. Default: recommended.")
    ] = None,
    csv_file: Annotated[
        Path | None,
        typer.Option("--csv", metavar="FILE", help="Write a row for each channel and test."),
    ] = None,
    calendar_file: Annotated[
        Path | None, typer.Option("--ical", metavar="FILE", help="Write them as iCalendar.")
    ] = None,
    years: Annotated[
        int | None,
        typer.Option(
            min=1, max=_MOST_YEARS, help="Years of 52 weeks. Default: until the tests repeat."
        ),
    ] = None,
    as_json: JsonOption = False,
    server: ServerOption = None,
) -> None:
    """List every proof test and partial test of a design, with its date."""
    first_day = read_start(start, _MOST_YEARS)
    check_files_differ(csv_file, calendar_file)

    from sisctl.reading import Purpose
    from sisctl.session import connect
    from sisctl.views.plan import plan_warnings, print_plan
    from sisctl.views.plan_exports import Plan, plan_calendar, plan_csv, plan_json
    from sisopt.model.due_dates import PLANNING_YEAR_DAYS, DueDates

    opened = read_source(source, Purpose.EVALUATE)
    for file in filter(None, (csv_file, calendar_file)):
        if not isinstance(opened, str) and opened.is_read_from(file):
            raise BadInputError(
                f"{file}: the case is read from this file; write the plan elsewhere"
            )
        if not file.parent.is_dir():
            raise BadInputError(f"{file}: the folder {file.parent} does not exist")
    with connect(server) as optimiser:
        dates = DueDates(*chosen_design(optimiser, opened, design))
    days = years * PLANNING_YEAR_DAYS if years else dates.cycle_days
    if (count := dates.count(days)) > MOST_ROWS:
        raise BadInputError(
            f"the plan would hold {count:,} tests, and a file at most {MOST_ROWS:,}; "
            f"give fewer --years than {days // PLANNING_YEAR_DAYS}"
        )
    planned = Plan(dates, first_day, days)
    for warning in plan_warnings(planned):
        tell(f"Warning: {warning}")
    if csv_file:
        write_file(csv_file, plan_csv(planned))
    if calendar_file:
        write_file(calendar_file, plan_calendar(planned))
    if as_json:
        print_json(plan_json(planned))
    else:
        print_plan(output(), planned, has_files=bool(csv_file or calendar_file))
