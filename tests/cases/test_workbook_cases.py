"""A workbook as the whole case, and a case converted from one form to another."""

import json
import random
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from sisctl.errors import BadInputError
from sisctl.main import app
from sisctl.reading import CaseError, read_case
from sisctl.reading.numbers import Notation
from sisctl.reading.sheets.case_forms import SETTINGS, TABLES
from sisctl.reading.tables.headings import read_heading
from tests.cases.samples import DEVICES, EXAMPLES, FIXTURES, SMALL, changed


@pytest.fixture
def invoke(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


@pytest.fixture
def starter(invoke):
    invoke("init", "plant.xlsx")
    return openpyxl.load_workbook("plant.xlsx")


def saved(workbook):
    workbook.save("plant.xlsx")
    return read_case("plant.xlsx")


def setting(workbook, label):
    return next(row for row in workbook["Settings"] if row[0].value.startswith(label))


def through_every_form(invoke, source):
    message = read_case(source).message
    for target in ("a.xlsx", "b.yaml", "c.json"):
        invoke("convert", source, target, "--force")
        assert read_case(target).message == message
        source = target


@pytest.mark.parametrize("path", [*EXAMPLES, FIXTURES / "format-1.yaml"], ids=lambda p: p.stem)
def test_a_converted_case_is_the_same_case(invoke, path):
    through_every_form(invoke, path)


def test_awkward_names_and_figures_survive_conversion(invoke):
    pick = random.Random(15)
    names = ["007", "1e3", "=A1", "-", "n/a", '"6" valve', "a, b", "x (", "1oo2(a)", "k: v", "{a}"]
    names += ["null", "_x0041_", "<r>a</r>", "Ω;", "1.10", "[b]", "“q”", "TRUE", "#N/A"]
    rates = ["1.250 FIT", "3,5 FIT", "1e-7 /h", "1 per 30 years", "0.02 /year", "1 400 FIT"]
    shares = ["0.5%", "1/3", "0.995", "100%", "1", "12,5 %"]
    case = {
        "format": 1,
        "lifecycle": {"duration": "180 months", "discount_rate": "0.5%"},
        "functions": {
            "=f": {"subsystems": names, "demand_rate": "1 in 7 years", "max_pfd": "1/300"}
        },
        "devices": {
            name: {"du_rate": pick.choice(rates), "dd_rate": pick.choice(rates), "vendor": name}
            | {"proof_test_coverage": pick.choice(shares)}
            for name in names
        },
        "subsystems": {
            name: {"role": "sensor", "repair_time": pick.choice(["90 min", "1.125 h", "2 days"])}
            | {"devices": pick.sample(names, 3), "test_interval": ["1,5 years", "26 weeks"]}
            for name in names
        },
    }
    case["devices"]["rounded"] = {"du_rate": "0.5 fpmh", "dangerous_rate": "0.5 fpmh"}
    case["devices"]["rounded"] |= {"diagnostic_coverage": "0.1", "spurious_mttf": "50 years"}
    Path("case.json").write_text(json.dumps(case))
    through_every_form(invoke, "case.json")
    cells = (c for sheet in openpyxl.load_workbook("a.xlsx") for row in sheet for c in row)
    assert all(cell.data_type != "f" for cell in cells)


def test_conversion_takes_in_the_tables_and_never_replaces_them(invoke):
    Path("list.csv").write_text("Tag;DU (FIT);DD (FIT)\nLT;500,0;1.500\nXV;1.250;0\n")
    Path("case.yaml").write_text(changed(DEVICES, "devices: list.csv\n"))
    Path("small.yaml").write_text(SMALL)
    Path("out").mkdir()
    invoke("convert", "case.yaml", "out/all.yaml")
    assert read_case("out/all.yaml").message == read_case("small.yaml").message
    for target, words in (("case.yaml", "part of the case"), ("a.csv", "must end in")):
        with pytest.raises(BadInputError, match=words):
            invoke("convert", "case.yaml", target, "--force")
    with pytest.raises(BadInputError, match="--force"):
        invoke("convert", "case.yaml", "small.yaml")
    assert sorted(p.name for p in Path().iterdir()) == [
        "case.yaml",
        "list.csv",
        "out",
        "small.yaml",
    ]


def test_the_starter_explains_every_column_and_offers_every_key(starter):
    for form in TABLES.values():
        header = starter[form.key.capitalize()][1]
        assert all(cell.comment.text for cell in header)
        headings = [
            read_heading(cell.value, form, Notation()) for cell in header[bool(form.names) :]
        ]
        assert len({heading.key for heading in headings}) == len(headings)
    assert "λDU (FIT)" in [cell.value for cell in starter["Devices"][1]]
    lists = [each.formula1 for each in starter["Subsystems"].data_validations.dataValidation]
    assert '"sensor,logic-solver,final-element"' in lists
    labels = [row[0].value for row in starter["Settings"]][1:]
    offered = {read_heading(label, SETTINGS, Notation()).key for label in labels}
    assert {"lifecycle.duration", "workforce.hourly_cost", "limits.max_downtime"} <= offered


def test_the_starter_can_be_edited(starter):
    assert saved(starter).warnings == []
    setting(starter, "Lifecycle: duration")[1].value = "300 months"
    setting(starter, "Currency")[1].value = "NOK"
    starter["Settings"].insert_rows(1, 2)
    starter["Settings"]["A1"] = "Our plant"
    starter["Functions"].append(["SIF-04", "PT-101, XV-102", 0.05, None, 1])
    starter["Defaults"].sheet_state = "hidden"
    case = saved(starter).message
    assert (case.lifecycle.duration_hours, case.currency) == (25 * 8760, "NOK")
    assert case.functions[3].demand_rate_per_hour == pytest.approx(0.05 / 8760)
    assert case.subsystems[4].partial_test.coverage == 0.6


def test_slips_in_a_workbook_are_told_by_sheet_and_cell(starter):
    starter.copy_worksheet(starter["Designs"]).title = "Desings"
    assert saved(starter).warnings == [
        "plant.xlsx, sheet 'Desings': is not read; did you mean 'Designs'?"
    ]
    label, value, _ = setting(starter, "Maintenance: max stretch")
    label.value, value.value = "Maintenance: max strech", 2
    starter["Functions"]["B2"] = "PT 101, PLC, XV-101"
    with pytest.raises(CaseError) as caught:
        saved(starter)
    text = str(caught.value)
    assert f"cell {value.coordinate}: Maintenance: max strech = 2: is no setting; did you" in text
    assert "sheet 'Functions', cell B2: functions.SIF-01 High pressure.subsystems = PT 101" in text


def test_a_large_plant_is_summed_up(invoke):
    tags = [f"PT-{number}" for number in range(70)]
    functions = {f"F{t}": {"subsystems": t, "demand_rate": "0.1 /year"} for t in tags}
    functions["FPT-9"]["demand_rate"] = "1 /year"
    subsystems = {tag: {"role": "sensor", "repair_time": "8 h"} for tag in tags}
    case = {"format": 1, "lifecycle": {"duration": "9 years"}}
    Path("case.json").write_text(
        json.dumps(case | {"functions": functions, "subsystems": subsystems})
    )
    summary = invoke("validate", "case.json").stdout
    assert "70 functions" in summary and "to 1 (FPT-9)" in summary and "PT-33" not in summary
    assert "PT-33" in invoke("validate", "case.json", "--full").stdout


def test_the_starter_workbook_meets_its_targets(sisctl, tmp_path):
    case = tmp_path / "plant.xlsx"
    assert sisctl("init", case).returncode == 0
    ready_for = json.loads(sisctl("validate", case, "--json").stdout)["ready_for"]
    assert ready_for == ["evaluate", "submit", "roster"]
    result = sisctl("evaluate", case, "--check", "--json")
    assert result.returncode == 0, result.stderr
    assert len(json.loads(result.stdout)["designs"][0]["functions"]) == 3


def test_the_users_own_words_survive_conversion(invoke):
    words = {"safe_state": ["closed; vented", '6" line, "open"'], "action": "-", "reset": "1,400"}
    fields = {"Owner: night": "Smith, J.; ops", "P&ID": "1-02\nrev. {3}", "SIL": "007"}
    given = json.dumps(words | {"fields": fields, "response_time": "0.5 s"})[1:-1]
    Path("case.yaml").write_text(changed("target_sil: 2", f"target_sil: 2, {given}"))
    through_every_form(invoke, "case.yaml")


def test_a_fraction_among_percentages_is_pointed_out(starter):
    starter["Separations"]["B2"] = 0.1
    loaded = saved(starter)
    assert loaded.message.separations[0].beta == 0.001
    assert "Beta (%): is headed %, so 0.1 is read as 0.1% and not as 10%" in loaded.warnings[0]


def test_a_repeated_setting_names_the_row_of_the_first(starter):
    first = setting(starter, "Lifecycle: duration")[0]
    starter["Settings"].append([first.value, 30])
    with pytest.raises(CaseError, match=f"again, after .* in row {first.row};"):
        saved(starter)
