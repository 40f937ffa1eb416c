import csv
import datetime
import json
from dataclasses import replace
from pathlib import Path

import icalendar
import pytest
import yaml
from rich.console import Console

from sisctl import load_case
from sisctl.views.roster import print_roster, proof_text
from sisctl.views.roster_dates import Span
from sisctl.views.roster_exports import roster_calendar, roster_csv
from sisctl.views.roster_work import hired_warning
from sisopt.model.calendar import Calendar
from sisopt.model.workforce import Roster, RosterStatus, Workforce
from sisopt.v1 import scheduling_pb2
from sisopt.wire.cases import read_case
from sisopt.wire.codec import read
from tests.evaluation.cases import PLANT
from tests.scheduling.workforces import paper, peaks
from tests.support.examples import PAPER_STARTER

EXAMPLE = Path(__file__).parents[2] / "examples" / "oil-terminal.yaml"
MONDAY = datetime.date(2027, 1, 4)
CASE = read_case(load_case(EXAMPLE))
ODD_NAME = "=[bold]a,b;c"


@pytest.fixture
def wrapped():
    """A workforce, and one person's trip that runs over New Year."""
    workforce = paper()
    workforce.schedules[0].name = ODD_NAME
    trips = [{"start_week": 51, "weeks": 4, "schedule": ODD_NAME}]
    roster = scheduling_pb2.Roster(
        status="ROSTER_STATUS_OPTIMAL",
        staff=1,
        employees=[{"name": "E01", "vacation_start_week": 4, "trips": trips}],
        crew_demand=peaks(1, 12, 2),
        crews_on_site=peaks(1, 12, 2),
    )
    return read(Workforce, workforce), read(Roster, roster)


def test_chart(wrapped):
    console = Console(width=80, record=True)
    print_roster(console, wrapped[0], "CU", wrapped[1])
    text = console.export_text()
    assert f"E01      aa.~~~~{'.' * 43}Aa     4    224\n" in text
    assert f"Demand    1{' ' * 50}  crews, read down\n         12{'1' * 50}\n" in text
    assert ODD_NAME in text


def test_a_gap_is_never_rounded_down():
    roster = Roster(RosterStatus.WITHIN_GAP, (), cost=1e6, lower_bound=999_990, gap=1e-5)
    assert "within 0.01% of the optimum" in proof_text(Workforce(), roster, "CU")


def test_csv_splits_at_new_year_and_holds_no_formula(wrapped):
    rows = list(csv.reader(roster_csv(*wrapped, Span(MONDAY)).decode("utf-8-sig").splitlines()))
    assert rows[1:] == [
        ["E01", "trip", f"'{ODD_NAME}", "1", "2", "yes", "2027-01-04", "2027-01-17"],
        ["E01", "vacation", "", "4", "4", "no", "2027-01-25", "2027-02-21"],
        ["E01", "trip", f"'{ODD_NAME}", "51", "2", "no", "2027-12-20", "2028-01-02"],
    ]


def test_calendar_events_end_on_the_day_after(wrapped):
    text = roster_calendar(replace(CASE, workforce=wrapped[0]), None, wrapped[1], Span(MONDAY))
    assert b"DTSTART;VALUE=DATE:20271220\r\nDTEND;VALUE=DATE:20280103\r\n" in text
    assert rb"SUMMARY:E01: on site\, =[bold]a\,b\;c" in text
    assert len({event["uid"] for event in icalendar.Calendar.from_ical(text).events}) == 3


def test_a_trip_over_new_year_is_whole_inside_a_longer_export(wrapped):
    text = roster_csv(*wrapped, Span(MONDAY, 2)).decode("utf-8-sig")
    assert [row[3:] for row in csv.reader(text.splitlines()) if row[1] == "trip"] == [
        ["1", "2", "yes", "2027-01-04", "2027-01-17"],
        ["51", "4", "no", "2027-12-20", "2028-01-16"],
        ["103", "2", "no", "2028-12-18", "2028-12-31"],
    ]


def test_hired_crews_of_a_later_year_are_listed_first_or_warned_of(wrapped):
    calendar = Calendar((), (0.0,) * 104, (0,) * 52 + (2, 2, 1) + (0,) * 49)
    text = roster_csv(*wrapped, Span(MONDAY, 2), calendar).decode("utf-8-sig")
    assert list(csv.reader(text.splitlines()))[1:4] == [
        ["", "hired-crews", "", "53", "2", "no", "2028-01-03", "2028-01-16", "2"],
        ["", "hired-crews", "", "55", "1", "no", "2028-01-17", "2028-01-23", "1"],
        ["E01", "trip", f"'{ODD_NAME}", "1", "2", "yes", "2027-01-04", "2027-01-17", ""],
    ]
    assert hired_warning(calendar, 728).endswith("hired for 3 weeks, listed first.")
    assert roster_csv(*wrapped, Span(MONDAY), calendar) == roster_csv(*wrapped, Span(MONDAY))
    assert hired_warning(calendar, 364).endswith("later years need --years 2.")


def test_the_only_design_is_rostered_and_its_files_hold_every_hired_crew(sisctl, tmp_path):
    files = ["--csv", tmp_path / "r.csv", "--ical", tmp_path / "r.ics", "--start", MONDAY]
    done = sisctl("roster", EXAMPLE.with_name("plant.yaml"), "--json", *files)
    assert "Warning: own staff do not cover all the work" in done.stderr
    roster = json.loads(done.stdout)
    assert roster["design"] == "installed"
    hired = {week: n for week, n in enumerate(roster["calendar"]["contract_crews"]) if n}
    assert max(hired) >= 52
    with (tmp_path / "r.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert {int(row["start_week"]) - 1: int(row["hired_crews"]) for row in rows} == hired
    events = icalendar.Calendar.from_ical((tmp_path / "r.ics").read_bytes()).events
    assert {(e.start - MONDAY).days / 7: e["summary"] for e in events} == dict.fromkeys(
        hired, "1 hired crew needed on site"
    )


def test_of_several_designs_the_one_that_is_planned_is_rostered(sisctl, tmp_path):
    case = yaml.safe_load(PLANT)
    case["designs"] = {"often": case["designs"]["today"] | {"test_interval": "4 weeks"}} | case[
        "designs"
    ]
    (file := tmp_path / "case.json").write_text(json.dumps(case))
    for command in (["roster"], ["plan", "--start", MONDAY]):
        assert json.loads(sisctl(*command, file, "--json").stdout)["design"] == "today"
    file.write_text(json.dumps(case | {"designs": {}}))
    done = sisctl("roster", file)
    assert (done.returncode, "has no design; add one" in done.stderr) == (2, True)


def test_events_are_unique_across_cases_and_designs_and_stable_for_one_plan(wrapped):
    workforce, roster = wrapped
    case = replace(CASE, workforce=workforce)

    def uids(case=case, design="paper-1", roster=roster, years=1):
        text = roster_calendar(case, design, roster, Span(MONDAY, years))
        return {str(event["uid"]) for event in icalendar.Calendar.from_ical(text).events}

    renamed = [replace(function, name="another") for function in case.functions]
    replanned = replace(roster, employees=[roster.employees[0]._replace(vacation_start_week=9)])
    exports = [
        uids(),
        uids(design="paper-2"),
        uids(design=None),
        uids(replace(case, name="Another plant")),
        uids(replace(case, functions=renamed)),
        uids(roster=replanned),
    ]
    assert len(set().union(*exports)) == 3 * len(exports)
    repriced = replace(case, workforce=replace(workforce, monthly_wage=1), designs=case.designs[:1])
    assert uids() == uids(repriced) < uids(years=2)


def test_a_design_is_rostered_and_exported(sisctl, tmp_path):
    files = ["--csv", tmp_path / "r.csv", "--ical", tmp_path / "r.ics", "--start", MONDAY]
    done = sisctl("roster", EXAMPLE, "--design", "paper-2", "--json", *files)
    assert done.returncode == 0, done.stderr
    roster = json.loads(done.stdout)
    assert roster["crew_demand"] == peaks(3, 6, 12, 24, 36, 48, 52)
    assert roster["lower_bound"] <= roster["cost"] == pytest.approx(sum(roster["costs"].values()))
    assert roster["staff"] == len(roster["employees"])
    away = sum(trip["weeks"] for person in roster["employees"] for trip in person["trips"])
    with (tmp_path / "r.csv").open(encoding="utf-8-sig") as file:
        assert sum(int(row["weeks"]) for row in csv.DictReader(file) if row["schedule"]) == away
    events = icalendar.Calendar.from_ical((tmp_path / "r.ics").read_bytes()).events
    assert sum(event.duration.days for event in events) == 7 * (away + 4 * roster["staff"])


def test_unnamed_cases_share_no_events(sisctl, tmp_path):
    unnamed = yaml.safe_load(EXAMPLE.read_text())
    del unnamed["name"]
    uids = []
    for site in ("north", "south"):
        case, events = tmp_path / f"{site}.json", tmp_path / f"{site}.ics"
        case.write_text(json.dumps(unnamed))
        sisctl("roster", case, "--design", "paper-2", "--ical", events, "--start", MONDAY)
        uids.append(
            {each["uid"] for each in icalendar.Calendar.from_ical(events.read_bytes()).events}
        )
    assert uids[0]
    assert not uids[0] & uids[1]


def test_a_demand_is_charted_in_80_columns(sisctl):
    done = sisctl("roster", EXAMPLE, "--demand", ",".join(map(str, peaks(0, 9, 3))))
    assert done.returncode == 0, done.stderr
    assert f"Demand   119{'1' * 49}" in done.stdout
    assert "less than min_crews get 1" in done.stderr
    assert max(map(len, done.stdout.splitlines())) <= 80


def test_no_roster_exits_3_with_the_reason(sisctl, tmp_path):
    case = tmp_path / "case.yaml"
    rule = "    vacation: 4 weeks\n"
    case.write_text(EXAMPLE.read_text().replace(rule, f"{rule}    max_staff: 10\n"))
    done = sisctl("roster", case, "--design", "paper-2", "--json", "--csv", tmp_path / "r.csv")
    assert done.returncode == 3
    assert "No roster exists: week 12 needs 12 people; max_staff is 10" in done.stderr
    assert json.loads(done.stdout)["status"] == "infeasible"
    assert not (tmp_path / "r.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--design", "paper-1", "--demand", "1"], "give either --design"),
        (["--demand", "1,2"], "each of 52 weeks, not 2"),
        (["--demand", "1,-2"], "week 2 is '-2'"),
        (["--design", "paper-1", "--ical", "r.ics"], "--ical needs --start"),
        (["--design", "paper-1", "--start", "2027-02-30"], "is not a date"),
        (["--design", "paper-1", "--csv", "case.yaml"], "the case is read from this file"),
        (["--design", "paper-1", "--csv", "r", "--ical", "./r", "--start", MONDAY], "different"),
        (["--design", "paper-1", "--csv", "absent/r.csv"], "cannot write absent/r.csv"),
        (["--design", "paper-1", "--years", "2"], "--years needs --start or --csv"),
        (["--design", "paper1"], "did you mean 'paper-1'"),
    ],
)
def test_bad_input_exits_2(sisctl, tmp_path, arguments, message):
    (tmp_path / "case.yaml").write_text(EXAMPLE.read_text())
    done = sisctl("roster", "case.yaml", *arguments, cwd=tmp_path)
    assert done.returncode == 2
    assert message in done.stderr


def test_an_export_spares_the_catalogue(sisctl, tmp_path):
    case = yaml.safe_load(PAPER_STARTER.read_text())
    catalogue = tmp_path / "devices.csv"
    with catalogue.open("w", newline="") as file:
        writer = csv.DictWriter(file, ["name", *case["devices"]["radar"]])
        writer.writeheader()
        writer.writerows({"name": name} | device for name, device in case["devices"].items())
    (tmp_path / "case.json").write_text(json.dumps(case | {"devices": catalogue.name}))
    (tmp_path / "link.csv").hardlink_to(catalogue)
    before = catalogue.read_bytes()
    done = sisctl("roster", "case.json", "--design", "proposed", "--csv", "link.csv", cwd=tmp_path)
    assert done.returncode == 2
    assert "link.csv: the case is read from this file" in done.stderr
    assert catalogue.read_bytes() == before


def test_no_demand_gives_a_calendar_that_says_so(sisctl, tmp_path):
    file, case = tmp_path / "roster.ics", EXAMPLE.with_name("starter.yaml")
    run = sisctl("roster", case, "--demand", "0 " * 52, "--start", "2027-01-04", "--ical", file)
    assert run.returncode == 0, run.stderr
    assert "no own staff" in run.stdout and "vacation" not in run.stdout
    (note,) = icalendar.Calendar.from_ical(file.read_bytes()).subcomponents
    assert (note.name, "Nobody travels" in note["summary"]) == ("VJOURNAL", True)
