"""Histories as maintenance systems export them. Service times are counted here by hand."""

from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest

from sisctl.reading import CaseError, read_case
from sisctl.reading.history.dates import possible_orders, read_date
from sisctl.reading.problems import UnreadableError
from sisctl.writing.workbook import case_workbook
from tests.evaluation.cases import VERIFICATION

TODAY = date(2025, 6, 1)
YEAR = 8760
POPULATION = """\
Tag,Model,Installed,Last proof test,Removed
PT-1,PT,2021-01-01,2023-01-01,
PT-2,PT,1 Jan 2021,2022-01-01,2022-06-01
PT-2,PT,2022-06-01,2023-06-01,
XV-1,XV,2021-01-01,2024-01-01,
"""
LOG = """\
Work order,Tag,Failure date,Failure class,Description
WO-1,PT-1,25/03/2021,DU,Blocked line
WO-2,pt 2,03/04/2022,Dangerous undetected,Drift
WO-3,XV-1,01/01/2023,Safe,Closed by itself
WO-4,LT-9,13/12/2023,DD,Not in this case
"""
EXPECTED = {"PT": (4 * YEAR, 2), "XV": (3 * YEAR, 0)}
BOTH = "{population: units.csv, failures: log.csv}"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(source=BOTH, **files):
    for name, text in ({"units": POPULATION, "log": LOG} | files).items():
        Path(f"{name}.csv").write_text(text, "utf-8")
    Path("case.yaml").write_text(f"{VERIFICATION}history: {source}\n")
    return read_case("case.yaml")


def totals(loaded):
    return {device.name: device.history for device in loaded.case.devices if device.history}


def write_sheets(book, **sheets):
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in (
            [line.split(",") for line in rows.splitlines()] if isinstance(rows, str) else rows
        ):
            sheet.append([cell or None for cell in row])


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2021-03-25",
            "2021/3/25",
            "20210325",
            "2021-03-25T14:05:00Z",
            "2021-03-25 14:05:00+01:00",
        ),
        *("25.03.2021", "25. 3. 2021", "25/3/2021 14:05", "3/25/2021 2:05 PM", "3/25/21"),
        *("25 Mar 2021", "25-MAR-21", "25MAR2021", "March 25th, 2021", "Thu, 25 March 2021"),
        *("25. März 2021", "25 mars 2021", "25 de marzo de 2021", "2021-Mar-25", "2021年3月25日"),
    ],
)
def test_usual_spellings_of_a_date_are_read(text):
    assert set(read_date(text, possible_orders([text], TODAY), TODAY)) == {date(2021, 3, 25)}


@pytest.mark.parametrize(
    "text",
    ["03/04/2021", "03.04.2021", "21-03-24", "31/02/2021", "44280", "Mar 21", "soon", "2021-25-03"],
)
def test_what_is_no_date_or_could_be_two_is_refused(text):
    with pytest.raises(UnreadableError):
        read_date(text, possible_orders([text], TODAY), TODAY)


def test_totals_are_read_with_their_units():
    loaded = load("t.csv", t="Device;Service time (years);DU failures\nPT;120,5;3\nXV;40;0\n")
    assert totals(loaded) == {"PT": (120.5 * YEAR, 3), "XV": (40 * YEAR, 0)}
    assert loaded.warnings == [] and loaded.is_read_from(Path("t.csv"))


@pytest.mark.parametrize(
    ("heading", "figure"),
    [("Operating hours", "3504000"), ("Unit-years", "400"), ("Service time (10⁶ h)", "3.504")],
)
def test_a_heading_may_be_its_own_unit(heading, figure):
    loaded = load("t.csv", t=f"Device,{heading},DU failures\nPT,{figure},3\nXV,0.5,0\n")
    assert totals(loaded)["PT"] == (400 * YEAR, 3)


def test_a_log_counts_dangerous_undetected_failures_and_service_up_to_the_last_test():
    loaded = load()
    assert totals(loaded) == EXPECTED
    assert loaded.warnings == []


def test_one_sheet_may_repeat_each_unit_beside_its_failures():
    rows = """\
Device,Count,Installed,Last test,Date,Class
PT,10,2020,Jan 2022,2021-05-01,DU
PT,10,2020,Jan 2022,2021-07-01,DU (dangerous undetected)
XV,2,2021-01-01,2022-01-01,,
"""
    # A year or month alone is taken at the end that gives the least service.
    assert totals(load("t.csv", t=rows)) == {"PT": (10 * (YEAR + 24), 2), "XV": (2 * YEAR, 0)}


def test_a_workbook_may_hold_a_log_for_each_year_and_stored_dates():
    book, head = openpyxl.Workbook(), ["Tag", "Date", "Class"]
    logs = {f"Y{y}": [head, ["PT-1", datetime(y, 3, 4), "DU"]] for y in (2021, 2022)}
    write_sheets(book, Cover="Export of the plant", Units=POPULATION, **logs)
    book.save("export.xlsx")
    loaded = load("export.xlsx")
    assert totals(loaded) == EXPECTED
    assert [each for each in loaded.warnings if "'Cover': is not read" in each]
    book["Y2022"].sheet_state = "hidden"
    book.save("export.xlsx")
    loaded = load("export.xlsx")
    assert totals(loaded) == EXPECTED
    assert [each for each in loaded.warnings if "'Y2022': hidden, but read" in each]
    book["Y2021"].append(["PT-1", "25/03/2021", "DU"])
    book.save("export.xlsx")
    with pytest.raises(CaseError, match="may have swapped day and month"):
        load("export.xlsx")


def test_a_case_that_is_a_workbook_holds_its_history_as_sheets():
    Path("plain.yaml").write_text(VERIFICATION)
    Path("case.xlsx").write_bytes(case_workbook(read_case("plain.yaml").document))
    book = openpyxl.load_workbook("case.xlsx")
    head, first, *rest = LOG.splitlines()
    logs = {"Failures": f"{head}\n{first}", "Failures 2022": "\n".join([head, *rest])}
    write_sheets(book, Population=POPULATION, **logs)
    book.save("case.xlsx")
    loaded = read_case("case.xlsx")
    assert (totals(loaded), loaded.warnings) == (EXPECTED, [])
    write_sheets(book, Revisions="Rev,Date,By\nA,2024-01-01,QA")
    book["Failures 2022"].title = "2022"
    book.save("case.xlsx")
    with pytest.raises(CaseError, match=r"^[^\n]*'2022': is a failure log, but is not read[^\n]*$"):
        read_case("case.xlsx")


def test_the_user_may_explain_headings_classes_and_dates():
    log = "Messstelle,Datum,Code\nPT-1,03/04/2021,FTF\nPT-1,04/04/2022,FTF\nXV-1,01/02/2023,LCP\n"
    keys = (
        "columns: {Messstelle: tag, Datum: date, Code: class}, date_order: day-first, "
        "classes: {FTF: DU, LCP: no effect}"
    )
    assert totals(load(f"{BOTH[:-1]}, {keys}}}", log=log)) == EXPECTED


def test_service_from_before_the_log_is_pointed_out_and_can_be_left_out():
    units = POPULATION.replace("2021-01-01", "1995-01-01")
    assert "if the log began late" in load(units=units).warnings[0]
    loaded = load(f"{BOTH[:-1]}, since: 2021-01-01}}", units=units)
    assert (totals(loaded), loaded.warnings) == (EXPECTED, [])


def test_what_would_pass_for_a_clean_record_is_pointed_out():
    assert "lists no failure of any class" in load(log="Tag,Date,Class\n").warnings[0]
    assert "gives no history" in load("t.csv", t="Device,Service time (h),DU failures").warnings[0]
    (warning,) = load(log=LOG.replace("Not in this case", "Proof test")).warnings
    assert warning.startswith("log.csv:5: class = DD: is not counted")


def test_what_may_be_counted_too_often_or_too_seldom_is_pointed_out():
    units = "Device,Count,Installed,Last test\n" + "PT,10,2021-01-01,2022-01-01\n" * 2
    several, again = load(
        units=units, log="Tag,Device,Date,Class\nPT-1/2,PT,2021-07-01,DU"
    ).warnings
    assert again.startswith("units.csv:3: PT: repeats the count and dates")
    assert several.startswith("log.csv:2: tag = PT-1/2: may name several units")
    each = "Device,Units,Service time (years),DU failures\nPT,40,10,3\nXV,40,400,3\n"
    (warning,) = load("t.csv", t=each).warnings
    assert warning.startswith("t.csv:2: service_time = 10 years: is taken as the sum over all 40")


def test_a_failure_is_not_explained_away_or_moved_to_another_device():
    with pytest.raises(CaseError, match="would leave out dangerous undetected"):
        load(f"{BOTH[:-1]}, classes: {{DU: safe}}}}")
    with pytest.raises(CaseError, match="'PT-1' is 'PT' in the population"):
        load(log="Tag,Device,Date,Class\nPT-1,XV,2021-03-25,DU\n")


def test_devices_beyond_the_case_are_named_and_left_out():
    loaded = load(units=f"{POPULATION}LT-9,radar,2021-01-01,2024-01-01,\n")
    assert totals(loaded) == EXPECTED and "'radar'" in loaded.warnings[0]


@pytest.mark.parametrize(
    ("file", "old", "new", "error"),
    [
        ("log", "Safe", "Dangerous", "log.csv:4: class = Dangerous: is no known class"),
        ("log", ",DD,", ",,", "log.csv:5: class: is blank"),
        ("log", ",DD,", ",DD (dangerous undetected),", "is no known class"),
        ("log", "Failure class", "Outcome", "log.csv:1: lacks a column 'Class'"),
        ("log", "WO-1,PT-1", "WO-1,PT-7", "log.csv:2: tag = PT-7: is not among the units"),
        ("log", "25/03/2021", "25/03/2019", "was not in service"),
        ("log", "25/03/2021", "03/25/2021", "in the order of the other dates"),
        ("log", "25/03/2021", "25/03/2999", "lies in the future"),
        ("log", "25/03/2021", "44280", "format its column as dates"),
        ("log", "WO-1,PT-1", "WO-1,", "log.csv:2: tag: names no unit"),
        ("log", "Closed by itself", "DU", "log.csv:4: class = Safe: is DU under 'Description'"),
        ("log", "Blocked line", '"Blocked line', "log.csv:2: a quoted cell takes in later rows"),
        ("units", "PT-1,PT,2021-01-01", "PT-1,PT,1970-01-01", "for a missing date"),
        ("units", "Last proof test", "Next proof test", "lacks a column 'Last test'"),
        ("units", "PT-1,PT,2021-01-01", "PT-1,PT,03/04/2021", "3 April 2021"),
        ("units", "PT-1,PT,2021-01-01", "PT-1,PT,", "units.csv:2: installed: has no date"),
        ("units", "PT-1,PT,", "PT-1,pt,", "did you mean 'PT'"),
        ("units", "PT-2,PT,2022-06-01", "PT-2,PT,2021-06-01", "in service twice"),
        ("units", "2024-01-01", "2020-01-01", "is before it was installed"),
    ],
)
def test_a_doubtful_row_is_refused_by_its_place(file, old, new, error):
    text = {"log": LOG, "units": POPULATION}[file]
    assert old in text
    with pytest.raises(CaseError, match=error):
        load(**{file: text.replace(old, new)})


@pytest.mark.parametrize(
    ("source", "rows", "error"),
    [
        ("units.csv", "", "but no failures"),
        ("log.csv", "", "no table gives the units in service"),
        ("absent.csv", "", "cannot be read"),
        ("t.csv", "Device,Service time (h),DU failures\nPT,1e6,\n", "never taken as zero"),
        ("t.csv", "Device,Service time (h),DU failures\nPT,1e6,1.5\n", "t.csv:2"),
        ("t.csv", "Device,Service time,DU failures\nPT,100,1\n", "needs its unit"),
        ("t.csv", "Device,Service time (h),Failures\nPT,1e6,1\n", "but no failures"),
        ("t.csv", "Device,Service time (h),DU failures\nPT,1e6,1\nPT,1e6,0\n", "repeats row 2"),
        (
            "t.csv",
            "Device,Service time (h),DU failures\nradar,1e6,1\n",
            "names no device of the case",
        ),
    ],
)
def test_half_a_history_is_refused(source, rows, error):
    with pytest.raises(CaseError, match=error):
        load(source, t=rows)


def test_a_dash_for_a_count_does_not_make_the_first_failure_a_row_of_units():
    log = "Tag,Date,Class,Count\nPT-1,2021-03-25,DU,-\nPT-2,2022-04-03,DU,1\n"
    assert totals(load(log=log)) == EXPECTED
