"""The specification to sign: the user's words, the checks, the blanks, and both formats."""

import io
import math
import re

import docx
import pytest
import yaml
from docx.oxml.ns import qn
from markdown_it import MarkdownIt

from sisctl.optimiser import Optimiser
from sisctl.reading import CaseError, read_case
from sisctl.report_sources import report_of_case
from sisctl.reports.specification.markdown import specification_markdown
from sisctl.reports.specification.word import specification_word
from sisopt.model.advice import SectionKind
from sisopt.model.case import Method
from sisopt.model.findings import Code
from sisopt.model.response import responses
from sisopt.wire.revisions import revision_of
from tests.evaluation.cases import PLANT, loaded
from tests.support.invented_plants import invented_plant

ODD = "1. <b>*a*</b> | =1+1 & {{x}}\n# 007"


def described(tmp_path, function=(), sensor=(), valve=(), specification=()):
    case = yaml.safe_load(PLANT)
    case["functions"]["trip"].update(function)
    case["subsystems"]["sensor"].update(sensor)
    case["subsystems"]["valve"].update(valve)
    return from_document(tmp_path, case | {"specification": dict(specification)})


def from_document(tmp_path, case):
    (file := tmp_path / "described.yaml").write_text(yaml.safe_dump(case, sort_keys=False), "utf-8")
    return read_case(file)


def report_of(client, case):
    return report_of_case(Optimiser(client), case.message, Method.STANDARD, None)


def lines(report, kind):
    sections = (each for each in report.advice.requirements if each.kind is kind)
    return {clause.topic: clause for each in sections for clause in each.clauses}


def test_words_stay_as_written_and_change_no_revision(tmp_path):
    text = "specification: {revision: 01, date: 2027-03-01, number: 1.10}\ndesigns:"
    sheet = "target_sil: 2, reset: no, demand_sources: [a, 1e3], bypass: , response_time: 500 ms}"
    case = loaded(tmp_path, PLANT, ("designs:", text), ("target_sil: 2}", sheet))
    heading, (function,) = case.specification, case.functions
    assert (heading.revision, heading.date, heading.number) == ("01", "2027-03-01", "1.10")
    assert (function.reset, function.demand_sources, function.bypass) == ("no", "a\n1e3", "")
    assert function.response_time_hours == pytest.approx(0.5 / 3600)
    assert revision_of(case, searched=True) == 1


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"response_time": 30}, "needs its unit"),
        ({"response_time": "0 s"}, "response_time"),
        ({"action": "ring\a"}, "control characters"),
        ({"safe_state": {"a": "b"}}, "must be one value"),
        ({"fields": ["a"]}, "under its name"),
    ],
)
def test_slips_are_refused(tmp_path, keys, cause):
    with pytest.raises(CaseError, match=cause):
        described(tmp_path, keys)


def test_the_slowest_sensor_and_valve_and_every_logic_solver_add_up(tmp_path):
    seconds = {"sensor": (1, 2), "logic-solver": (0.25, 0.5), "final-element": (30, 8)}
    subsystems = {
        f"{role}{each}": {"role": role, "repair_time": "8 h", "response_time": f"{each} s"}
        for role, times in seconds.items()
        for each in times
    }
    function = {"subsystems": [*subsystems], "demand_rate": "0.1 /year"}
    case = {"format": 1, "lifecycle": {"duration": "1 year"}, "subsystems": subsystems}
    found = responses(from_document(tmp_path, case | {"functions": {"f": function}}).case)
    assert found["f"].hours * 3600 == pytest.approx(32.75)


@pytest.mark.parametrize(
    ("keys", "valve", "missed", "unchecked"),
    [
        ({"response_time": "0.3 s", "max_spurious_trips_per_year": 1}, "0.2 s", [], []),
        ({"response_time": "0.29 s"}, "0.2 s", ["Response time"], []),
        ({"response_time": "0.09 s"}, None, ["Response time"], []),
        ({"response_time": "5 s"}, None, [], ["Response time"]),
        (
            {"response_time": "5 s", "process_safety_time": "5 s"},
            "1 s",
            ["Process safety time"],
            [],
        ),
        ({"process_safety_time": "1 s"}, "1 s", ["Process safety time"], []),
        # Either valve trips it: nearly 2 × 8e-6 × 8760 = 0.14 a year.
        ({"max_spurious_trips_per_year": 0.1}, None, ["Spurious trips"], []),
    ],
)
def test_limits_are_checked_where_given(client, tmp_path, keys, valve, missed, unchecked):
    timed = {"response_time": valve} if valve else {}
    report = report_of(client, described(tmp_path, keys, {"response_time": "0.1 s"}, timed))
    sheet = lines(report, SectionKind.FUNCTION).values()
    assert [each.topic for each in sheet if each.missed] == missed
    assert [each.topic for each in sheet if each.unchecked] == unchecked
    assert len(report.chosen.messages(Code.LIMIT_EXCEEDED)) == len(missed)
    assert len(report.chosen.messages(Code.LIMIT_NOT_CHECKED)) == len(unchecked)
    assert (b"NOT MET: this design misses a" in specification_markdown(report)) == bool(missed)


def test_the_front_page_tells_of_a_limit_of_the_whole_plant(client, tmp_path):
    case = from_document(tmp_path, yaml.safe_load(PLANT) | {"limits": {"max_downtime": "1 h"}})
    front_page = specification_markdown(report_of(client, case)).split(b"## Approval")[0]
    assert b"limit on downtime" in front_page


def test_the_front_page_points_to_warnings(client, tmp_path):
    case = yaml.safe_load(PLANT)
    del case["workforce"]
    case["designs"]["today"]["test_interval"] = "52 weeks"
    for device in case["devices"].values():
        device["proof_test_coverage"] = "95%"
    for demands, is_warned in (("0.1 /year", False), ("1 /year", True)):
        case["functions"]["trip"]["demand_rate"] = demands
        text = specification_markdown(report_of(client, from_document(tmp_path, case)))
        assert (b"raised warnings" in text.split(b"## Approval")[0]) == is_warned


def test_long_tags_leave_a_data_sheets_headings_whole(client, tmp_path):
    keys = {"tags": [f"20-PZT-1000{letter}" for letter in "ABC"], "response_time": "1 s"}
    report = report_of(client, described(tmp_path, sensor=keys))
    tables = docx.Document(io.BytesIO(specification_word(report))).tables
    headings = next(each for each in tables if each.cell(0, 1).text == "Subsystem").rows[0].cells
    room = {cell.text: cell.width.pt - 7 for cell in headings}
    # In ems, from the metrics of Helvetica Bold, which Arial shares. The text is 8.5 pt.
    assert room["Subsystem"] > 5.335 * 8.5
    assert room["Response time"] > 4.779 * 8.5


def test_following_the_list_of_blanks_empties_it(client, tmp_path):
    blanks = lines(report_of(client, described(tmp_path)), SectionKind.BLANKS)
    assert {"Safe state", "Trip points", "Environment", "Bypass rules", "Tags"} <= blanks.keys()
    advice = " ".join(each.remark for each in blanks.values())
    common = dict.fromkeys(re.findall(r"specification\.(\w+)", advice), "x")
    own = {key: "x" for key in re.findall(r"function's (\w+)", advice) if key not in common}
    own |= {"response_time": "1 s", "process_safety_time": "2 s", "max_spurious_trips_per_year": 0}
    own["fields"] = {"Environment": common.pop("environment")}
    report = report_of(client, described(tmp_path, own, {"tags": "A"}, {"tags": "B"}, common))
    assert lines(report, SectionKind.BLANKS) == {}
    assert not [each for each in lines(report, SectionKind.FUNCTION).values() if each.blank]
    assert b"second-hand" in specification_markdown(report)


def test_both_formats_show_the_heading_and_the_users_words(client, tmp_path):
    heading = {"number": "SRS-7", "revision": "B", "approved_by": "Plant manager", "reset": ODD}
    function = {"safe_state": ODD, "fields": {"<P&ID>": "PID-1"}}
    report = report_of(client, described(tmp_path, function, specification=heading))
    document = docx.Document(io.BytesIO(specification_word(report)))
    rows = [[cell.text for cell in row.cells] for table in document.tables for row in table.rows]
    assert ["Approved by", "Plant manager", "", ""] in rows
    assert all(
        line in [row[1:] for row in rows] for line in (["Safe state", ODD], ["<P&ID>", "PID-1"])
    )
    assert [each for each in document.paragraphs if each.text.endswith(f"Reset. {ODD}")]
    assert document.sections[0].header.paragraphs[0].text == "SRS-7, revision B, Separator"
    used = set(
        document.element.xpath("//w:pStyle/@w:val | //w:rStyle/@w:val | //w:tblStyle/@w:val")
    )
    assert used <= {style.style_id for style in document.styles}

    page = MarkdownIt("commonmark").enable("table").render(specification_markdown(report).decode())
    assert page.count("1. &lt;b&gt;*a*&lt;/b&gt; | =1+1 &amp; {{x}}<br># 007") == 2


def test_the_contents_are_filled_in_and_every_link_leads_to_its_heading(odd_report):
    document = docx.Document(io.BytesIO(specification_word(odd_report)))
    body = document.element.body
    headings = [each.text for each in document.paragraphs if each.style.name.startswith("Heading")]
    marked = {
        mark.get(qn("w:name")): mark.getparent().text for mark in body.xpath("//w:bookmarkStart")
    }
    assert list(marked.values()) == headings
    entries = body.xpath("w:sdt//w:hyperlink")
    assert [each.text for each in entries] == [marked[each.anchor] for each in entries] == headings
    (name,) = body.xpath("w:tbl//w:hyperlink")
    assert marked[name.anchor] == f"F1 {name.text}"
    assert body.xpath("w:sdt//w:fldChar/@w:fldCharType") == ["begin", "separate", "end"]


def test_a_function_without_a_target_is_not_called_met(client, tmp_path):
    case = yaml.safe_load(PLANT)
    del case["functions"]["trip"]["target_sil"]
    text = specification_markdown(report_of(client, from_document(tmp_path, case))).decode()
    assert "| No target" in text
    assert "| Met" not in text and "meets every target" not in text


def test_a_rule_is_stated_once_and_the_crews_cover_the_calendar(client, tmp_path):
    report = report_of(client, from_document(tmp_path, invented_plant(20, installed=True)))
    sections = report.advice.requirements
    rules = [
        clause.text for each in sections for clause in each.clauses if " shall " in clause.text
    ]
    assert len(rules) == len(set(rules)) < 45
    common, calendar = lines(report, SectionKind.COMMON), report.chosen.calendar
    own, hired = crews(common["Cover"].text, 52), crews(common["Hired crews"].text, 208)
    assert any(hired)
    for week, hours in enumerate(calendar.work_hours):
        assert own[week % 52] + hired[week] >= math.ceil(hours / 60)


def crews(sentence, weeks):
    """Read a sentence of the cover back, as a site manager would."""
    least = re.search(r"(\d+) crews? in every week", sentence)
    found = [int(least[1]) if least else 0] * weeks
    for count, listed in re.findall(r"(\d+) crews? in weeks? ([^;.]+)", sentence):
        for first, last in re.findall(r"(\d+)(?: to (\d+))?", listed):
            for week in range(int(first), int(last or first) + 1):
                found[week - 1] = int(count)
    return found


@pytest.mark.parametrize(("allowed", "status"), [("2 s", 3), ("3 s", 0)])
def test_a_response_time_alone_is_a_limit_to_check(sisctl, tmp_path, allowed, status):
    described(
        tmp_path, {"response_time": allowed}, {"response_time": "1 s"}, {"response_time": "2 s"}
    )
    run = sisctl("evaluate", tmp_path / "described.yaml", "--check-limits", "--reliability-only")
    assert run.returncode == status, run.stderr
    opening = run.stdout[: run.stdout.index("Function")]
    assert ("trip takes 3 s to act" in opening) == bool(status)
