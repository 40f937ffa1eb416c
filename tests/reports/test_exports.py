"""Each export, read back by a library that did not write it."""

import csv
import dataclasses
import re

import openpyxl
import pytest
from markdown_it import MarkdownIt

from sisctl.optimiser import Optimiser
from sisctl.report_sources import report_of_case
from sisctl.reports.files import write_report
from sisctl.reports.summary import summary
from sisctl.views.design_json import design_json
from sisopt.model.advice import Pick
from sisopt.model.case import Method
from tests.evaluation.cases import INSTALLED, VERIFICATION, loaded, written
from tests.evaluation.test_loops import LOOPS


def saved(report, file):
    write_report(report, file)
    return file


def records(sheet):
    headings, *rows = sheet.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def csv_records(file):
    with file.open(newline="", encoding="utf-8") as lines:
        return list(csv.DictReader(lines))


def test_the_workbook_holds_real_numbers(job_report, tmp_path):
    book = openpyxl.load_workbook(saved(job_report, tmp_path / "report.xlsx"))
    assert {"Front", "Shortlist", "Costs", "Roster", "Inputs"} <= set(book.sheetnames)
    pfds = [row["pfd_avg"] for row in records(book["Front"])]
    assert pfds == pytest.approx([design.pfd_avg for design in job_report.designs], rel=1e-14)
    chosen = job_report.chosen
    assert records(book["Shortlist"])[0]["Design"] == chosen.name
    _, *parts, total = records(book["Costs"])[0].values()
    assert sum(parts) == pytest.approx(total) == chosen.lifecycle_cost
    spells = [row for row in records(book["Roster"]) if row["Design"] == chosen.name]
    assert len({row["Employee"] for row in spells}) == chosen.staff
    assert sum(row["Weeks"] for row in spells if row["Activity"] == "trip") == sum(
        chosen.roster.crews_on_site
    )
    inputs = {row[0]: row[1:] for row in book["Inputs"].values}
    assert inputs["PT"][:4] == ("Acme", 5e-7, 1.5e-6, 1e-6)
    assert inputs["today"][:7] == (52, "sensor", "2oo3", "PT", "apart", "staggered", 26)
    assert inputs["Design"][0] == "Overhaul every, weeks"


def test_csv_holds_the_front_in_full_precision(job_report, tmp_path):
    rows = csv_records(saved(job_report, tmp_path / "front.csv"))
    assert [(row["name"], float(row["pfd_avg"]), int(row["staff"])) for row in rows] == [
        (design.name, design.pfd_avg, design.staff) for design in job_report.designs
    ]


def test_users_text_is_no_formula(odd_report, tmp_path):
    book = openpyxl.load_workbook(saved(odd_report, tmp_path / "report.xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)
    assert {"=1+1", "<r><t>rich</t></r>"} <= {cell.value for cell in cells}
    rows = csv_records(saved(odd_report, tmp_path / "front.csv"))
    assert rows[0]["name"] == "'=1+1"
    texts = [text for row in rows for pair in row.items() for text in pair]
    assert not [text for text in texts if text.startswith(("=", "+", "-", "@"))]


def test_markdown_renders_users_text_as_written(odd_report, tmp_path):
    text = saved(odd_report, tmp_path / "requirements.md").read_text("utf-8")
    blocks = MarkdownIt("commonmark").enable(["strikethrough", "table"]).parse(text)
    tokens = [token for block in blocks for token in block.children or []]
    ours = {"text", "strong_open", "strong_close", "em_open", "em_close"}
    assert {token.type for token in tokens} == ours
    shown = "".join(token.content for token in tokens)
    assert odd_report.case.name in shown
    assert "not certified" in shown
    for section in odd_report.advice.requirements:
        assert all(clause.text in shown for clause in section.clauses)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("report.pdf", ".html, .xlsx, .csv, .md or .docx"), ("absent/report.md", "does not exist")],
)
def test_a_bad_destination_is_refused(sisctl, job, tmp_path, name, cause):
    run = sisctl("report", job, "-o", tmp_path / name)
    assert (run.returncode, cause in run.stderr) == (2, True)
    assert not list(tmp_path.iterdir())


def test_a_report_never_replaces_the_case_s_catalogue(sisctl, tmp_path):
    catalogue = tmp_path / "devices.csv"
    content = "name,du_rate,dd_rate\nPT,1e-6 /h,0 /h\nXV,2e-6 /h,0 /h\n"
    catalogue.write_text(content)
    listed = VERIFICATION[VERIFICATION.index("devices:") : VERIFICATION.index("subsystems:\n")]
    case = written(tmp_path, VERIFICATION, (listed, "devices: devices.csv\n"))
    run = sisctl("report", case, "-o", catalogue)
    assert (run.returncode, "read from this file" in run.stderr) == (2, True)
    assert catalogue.read_text() == content


def test_a_plant_s_workbook_opens_with_its_functions_worst_first(plant_report, tmp_path):
    book = openpyxl.load_workbook(saved(plant_report, tmp_path / "report.xlsx"))
    assert book.sheetnames[:2] == ["Functions", "Subsystems"]
    rows, case = records(book["Functions"]), plant_report.case
    limits = {each.name: each.max_pfd for each in case.functions}
    margins = [limits[row["Function"]] / row["PFDavg"] for row in rows]
    for row, margin in zip(rows, sorted(margins), strict=True):
        assert 0.99 * margin < row["Margin"] <= margin
        assert row["Margin"] >= 1000 or row["Margin"] == float(f"{row['Margin']:.3g}")
    inputs = {row[0]: row[1] for row in book["Inputs"].values}
    assert inputs["Hours that a crew works in a week"] == 60
    assert inputs["Cost of a hired crew for a week"] == case.workforce.contract_crew_cost
    assert (len(rows), rows[0]["Reaches"].endswith("missed")) == (32, True)
    # In a series, the function with the least room below its limit is the first to miss it.
    room = {row["Function"]: limits[row["Function"]] - row["PFDavg"] for row in rows}
    assert {row["Subsystem"]: row["Tightest function"] for row in records(book["Subsystems"])} == {
        name: min((each.name for each in users), key=room.get)
        for name, users in case.functions_of.items()
    }
    assert max(sheet.max_column for sheet in book) < 20


def test_the_markdown_sets_intervals_beside_today_s(sisctl, tmp_path):
    file = tmp_path / "plan.md"
    sisctl("report", written(tmp_path, INSTALLED), "--design", "stretched", "-o", file)
    text = file.read_text("utf-8")
    assert "| inlet | 12 | 36 |" in text
    assert "ordering" not in text


def test_a_function_in_high_demand_claims_no_risk_reduction(sisctl, tmp_path):
    sisctl("report", written(tmp_path, LOOPS), "-o", tmp_path / "loops.xlsx")
    rows = records(openpyxl.load_workbook(tmp_path / "loops.xlsx")["Functions"])
    claims = {row["Measure"]: row["Risk reduction"] is not None for row in rows}
    assert claims == {"PFDavg": True, "PFH": False}


def report_of(client, case):
    return report_of_case(Optimiser(client), case, Method.STANDARD, "double")


@pytest.mark.parametrize("room", [0.99999, 1.00001])
def test_a_cell_shows_a_pfd_on_its_own_side_of_the_limit(client, tmp_path, room):
    case = loaded(tmp_path, VERIFICATION)
    case.functions[0].max_pfd = limit = room * report_of(client, case).chosen.pfd_avg
    sheet = openpyxl.load_workbook(saved(report_of(client, case), tmp_path / "r.xlsx"))["Functions"]
    (cell,) = (cell for heading, cell in sheet.columns if heading.value == "PFDavg")
    decimals = len(cell.number_format) - len("0.E+00")
    assert (float(f"{cell.value:.{decimals}e}") < limit) == (room > 1)


def test_the_opening_says_when_only_confidence_is_missed(client, tmp_path):
    doubt = ("PT: {", "PT: {error_factor: 5, "), ("sil: 2", "sil: 2, min_confidence: 99%")
    words = summary(report_of(client, loaded(tmp_path, VERIFICATION, *doubt)))
    assert "misses the safety target" in words.headline
    assert re.search(
        r"reaches SIL 2;.* confidence of only \d\d%, and needs 99%", " ".join(words.paragraphs)
    )


def test_loops_are_exported_as_in_json(client, tmp_path):
    report = report_of_case(Optimiser(client), loaded(tmp_path, LOOPS), Method.STANDARD, None)
    (row,) = csv_records(saved(report, tmp_path / "front.csv"))
    sheet = records(openpyxl.load_workbook(saved(report, tmp_path / "r.xlsx"))["Subsystems"])
    for each, cells in zip(
        design_json(report.chosen, report.case)["subsystems"], sheet, strict=True
    ):
        assert row.get(f"subsystems.{each['name']}.device") == each.get("device")
        assert cells["PFH, /h"] == pytest.approx(each.get("pfh"))


def test_the_opening_and_the_shortlist_tell_of_hired_crews(plant_report, tmp_path):
    hired = plant_report.chosen.calendar.contract_crews
    yearly = 52 * sum(hired) / len(hired)
    book = openpyxl.load_workbook(saved(plant_report, tmp_path / "report.xlsx"))
    assert records(book["Shortlist"])[0]["Hired crew-weeks a year"] == pytest.approx(yearly)
    words = " ".join(summary(plant_report).paragraphs)
    (told,) = re.findall("hired crews for ([0-9.]+) crew-weeks a year", words)
    assert float(told) == pytest.approx(yearly, rel=0.005)


@pytest.mark.parametrize(("place", "is_open"), [(0, False), (-1, True)])
def test_a_bound_on_cost_proves_only_the_cheapest_design(job_report, place, is_open):
    bounded = dataclasses.replace(
        job_report.job.summary, proven=False, cost_lower_bound=1.0, cost_gap=0.0
    )
    report = dataclasses.replace(
        job_report,
        job=job_report.job._replace(summary=bounded),
        advice=job_report.advice._replace(chosen=Pick(job_report.designs[place])),
    )
    assert ("Better ones may exist." in " ".join(summary(report).paragraphs)) == is_open
