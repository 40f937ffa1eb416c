"""`roster`: plan one year, person by person."""

import datetime
import os
import re
from pathlib import Path
from typing import Annotated

import typer

from sisctl.errors import BadInputError, InfeasibleError
from sisctl.options import CaseArgument, JsonOption, ServerOption
from sisctl.terminal import output, print_json, tell
from sisopt.model.units import WEEKS_PER_PLANNING_YEAR
from sisopt.validation.limits import MAX_CREWS


def roster(
    case: CaseArgument,
    design: Annotated[
        str | None, typer.Option(metavar="NAME", help="Cover the demand of this design.")
    ] = None,
    demand: Annotated[
        str | None,
        typer.Option(metavar="3,3,6,...", help="Cover this many crews in each of the 52 weeks."),
    ] = None,
    csv_file: Annotated[
        Path | None, typer.Option("--csv", metavar="FILE", help="Write trips and vacations as CSV.")
    ] = None,
    calendar_file: Annotated[
        Path | None,
        typer.Option("--ical", metavar="FILE", help="Write them as iCalendar; needs --start."),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM-DD", help="The first day of week 1, for the files."),
    ] = None,
    as_json: JsonOption = False,
    server: ServerOption = None,
) -> None:
    """Plan a year of trips for a design or a demand, person by person."""
    if (design is None) == (demand is None):
        raise BadInputError("give either --design NAME or --demand with 52 numbers")
    crews = None if demand is None else _read_demand(demand)
    first_day = None if start is None else _read_date(start)
    _check_files(csv_file, calendar_file, first_day)

    from sisctl.reading import Purpose, read_case
    from sisctl.session import connect
    from sisctl.views import roster_exports
    from sisctl.views.roster import print_roster

    loaded = read_case(case, Purpose.ROSTER)
    loaded.print_warnings()
    for file in (csv_file, calendar_file):
        if file and loaded.is_read_from(file):
            raise BadInputError(
                f"{file}: the case is read from this file; write the roster elsewhere"
            )
    with loaded.locating_errors(), connect(server) as optimiser:
        planned = optimiser.roster(loaded.message, crews or design or "")

    case_name, workforce = loaded.case.name, loaded.case.workforce
    assert workforce is not None
    if not planned.reason:
        if csv_file:
            _write(csv_file, roster_exports.roster_csv(workforce, planned, first_day))
        if calendar_file and first_day:
            _write(
                calendar_file,
                roster_exports.roster_calendar(case_name, workforce, planned, first_day),
            )
    document = roster_exports.roster_json(planned)
    if as_json:
        print_json(document)
    if planned.reason:
        verdict = "exists" if document["status"] == "infeasible" else "was found"
        raise InfeasibleError(f"No roster {verdict}: {planned.reason}")
    if crews is not None and crews != list(planned.crew_demand):
        tell(f"Weeks that ask for less than min_crews get {min(planned.crew_demand)}.")
    if not as_json:
        print_roster(output(), workforce, loaded.case.currency, planned)


def _read_demand(text: str) -> list[int]:
    words = re.split(r"\s*,\s*|\s+", text.strip())
    for week, word in enumerate(words, start=1):
        if not re.fullmatch("[0-9]{1,9}", word) or int(word) > MAX_CREWS:
            raise BadInputError(
                f"--demand: week {week} is {word[:20]!r}; "
                f"give a whole number of crews from 0 to {MAX_CREWS}"
            )
    if len(words) != WEEKS_PER_PLANNING_YEAR:
        raise BadInputError(
            f"--demand: give one number for each of {WEEKS_PER_PLANNING_YEAR} weeks, "
            f"not {len(words)}"
        )
    return [int(word) for word in words]


def _read_date(text: str) -> datetime.date:
    try:
        day = datetime.date.fromisoformat(text)
    except ValueError:
        raise BadInputError(f"--start: {text!r} is not a date such as 2027-01-04") from None
    if day.year == datetime.MAXYEAR:
        raise BadInputError(f"--start: must be before the year {datetime.MAXYEAR}")
    return day


def _check_files(
    csv_file: Path | None, calendar_file: Path | None, start: datetime.date | None
) -> None:
    if calendar_file and not start:
        raise BadInputError("--ical needs --start, the first day of week 1")
    if start and not (csv_file or calendar_file):
        raise BadInputError("--start dates a file; add --csv or --ical")
    if csv_file and calendar_file and os.path.realpath(csv_file) == os.path.realpath(calendar_file):
        raise BadInputError("--csv and --ical must each be a different file")


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise BadInputError(f"cannot write {path}: {error.strerror}") from None
    tell(f"Wrote {path}")
