"""`roster`: plan the trips, person by person."""

import dataclasses
import datetime
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sisctl.commands.dated_files import MOST_ROWS, check_files_differ, read_start, write_file
from sisctl.errors import BadInputError, InfeasibleError
from sisctl.options import CaseArgument, JsonOption, ServerOption
from sisctl.sources import chosen_design
from sisctl.terminal import output, print_json, tell
from sisopt.model.units import WEEKS_PER_PLANNING_YEAR
from sisopt.validation.limits import MAX_CREWS

if TYPE_CHECKING:
    from sisctl.optimiser import Optimiser
    from sisctl.reading import LoadedCase
    from sisctl.views.roster_dates import Span
    from sisopt.model.calendar import Calendar
    from sisopt.model.case import Case
    from sisopt.model.workforce import Roster, Workforce

_MOST_YEARS = 30


def roster(
    case: CaseArgument,
    design: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Cover the demand of this design. Default: recommended."),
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
        typer.Option(metavar="YYYY-MM-DD", help="The first day of week 1, for dates."),
    ] = None,
    years: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=_MOST_YEARS,
            help="The years to cover. Default: 1, or 2 on a rotation; with hired crews, "
            "until they repeat.",
        ),
    ] = None,
    as_json: JsonOption = False,
    server: ServerOption = None,
) -> None:
    """Plan the trips for a design or a demand, person by person."""
    if design is not None and demand is not None:
        raise BadInputError("give either --design NAME or --demand with 52 numbers, not both")
    crews = None if demand is None else _read_demand(demand)
    first_day = None if start is None else read_start(start, _MOST_YEARS)
    _check_files(csv_file, calendar_file, first_day)
    has_files = bool(csv_file or calendar_file)
    if not has_files:
        _check_chart_dates(first_day, years, as_json=as_json)

    from sisctl.reading import Purpose, read_case
    from sisctl.session import connect
    from sisctl.views.roster import no_roster_text, print_roster
    from sisctl.views.roster_dates import Span
    from sisctl.views.roster_exports import roster_json

    loaded = read_case(case, Purpose.ROSTER)
    loaded.print_warnings()
    for file in filter(loaded.is_read_from, filter(None, (csv_file, calendar_file))):
        raise BadInputError(f"{file}: the case is read from this file; write the roster elsewhere")
    if crews is None and design is None and not loaded.case.designs:
        raise BadInputError(f"{case}: has no design; add one, or give --demand with 52 numbers")
    with loaded.locating_errors(), connect(server) as optimiser:
        if crews is None:
            design = _design_name(optimiser, loaded, design)
        planned, calendar = optimiser.roster(loaded.message, crews or design or "")

    currency, workforce = loaded.case.currency, loaded.case.workforce
    assert workforce is not None
    span = Span(first_day, years or _default_years(workforce, calendar))
    if has_files and not planned.reason:
        # Only their files tell apart two sites that have no name and run the same plan.
        named = dataclasses.replace(loaded.case, name=loaded.case.name or case.stem)
        _write_files(csv_file, calendar_file, named, design, planned, span, calendar)
    if as_json:
        document = roster_json(workforce, currency, planned, calendar)
        print_json(document | ({"design": design} if design else {}))
    if planned.reason:
        raise InfeasibleError(no_roster_text(workforce, planned, currency, calendar))
    if crews is not None and crews != list(planned.crew_demand):
        tell(f"Weeks that ask for less than min_crews get {min(planned.crew_demand)}.")
    if crews is not None and workforce.contract_crew_cost is not None:
        tell("Own crews cover all of --demand. Hired crews are planned for a design.")
    if not as_json:
        print_roster(output(), workforce, currency, planned, span, calendar)


def _design_name(optimiser: "Optimiser", loaded: "LoadedCase", given: str | None) -> str:
    """The same design as `plan` takes. Only a choice among several needs their figures."""
    from sisopt.model.advice import Place

    names = [each.name for each in loaded.case.designs]
    if given is not None and (given != Place.RECOMMENDED or given in names):
        return given
    name = names[0] if len(names) == 1 else chosen_design(optimiser, loaded, given)[1].name
    tell(f"The roster is for design {name}.{' --design names another.' * (len(names) > 1)}")
    return name


def _default_years(workforce: "Workforce", calendar: "Calendar | None") -> int:
    """One year would not show that a rotation's next year differs, nor a later year's hiring."""
    hired = calendar.years if calendar and any(calendar.contract_crews) else 1
    return min(max(hired, 2 if workforce.rotation else 1), _MOST_YEARS)


def _write_files(
    csv_file: Path | None,
    calendar_file: Path | None,
    case: "Case",
    design: str | None,
    planned: "Roster",
    span: "Span",
    calendar: "Calendar | None",
) -> None:
    from sisctl.views.roster_exports import count_periods, roster_calendar, roster_csv
    from sisctl.views.roster_work import hired_warning

    assert case.workforce is not None
    _check_size(count_periods(case.workforce, planned, span), span.years)
    if csv_file:
        write_file(csv_file, roster_csv(case.workforce, planned, span, calendar))
    if calendar_file:
        write_file(calendar_file, roster_calendar(case, design, planned, span, calendar))
    if warning := hired_warning(calendar, span.days(planned)):
        tell(f"Warning: {warning}")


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


def _check_files(
    csv_file: Path | None, calendar_file: Path | None, start: datetime.date | None
) -> None:
    if calendar_file and not start:
        raise BadInputError("--ical needs --start, the first day of week 1")
    check_files_differ(csv_file, calendar_file)


def _check_chart_dates(start: datetime.date | None, years: int | None, *, as_json: bool) -> None:
    if as_json and (start or years):
        raise BadInputError("JSON has no dates; --start and --years need --csv or --ical beside it")
    if years and not start:
        raise BadInputError("--years needs --start or --csv")


def _check_size(rows: int, years: int) -> None:
    if rows > MOST_ROWS:
        raise BadInputError(
            f"--years: {years} years hold about {rows:,} trips and vacations, and a file at most "
            f"{MOST_ROWS:,}"
        )
