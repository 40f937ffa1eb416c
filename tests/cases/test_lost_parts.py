"""Lists and registers that would give a lower PFD than the plant that they describe."""

from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from typer.testing import CliRunner

from sisctl.main import app
from sisctl.reading import CaseError, read_case

CASE = """\
format: 1
lifecycle: {duration: 15 years}
separations: {usual: {beta: 10%}}
devices:
  ball: {du_rate: 1250 FIT, dd_rate: 0 FIT}
  twin: {parts: [ball, ball]}
defaults:
  all:
    repair_time: 8 h
    installed: {device: ball, architecture: 1oo1, test_interval: 1 year, policy: parallel}
  final-element: {partial_test: {coverage: 60%, interval: 3 months}}
functions: list.csv
subsystems: tags.csv
"""
HEADER = "SIF;Demand rate (/year);Sensor;Logic;Final element"
LIST = f"{HEADER}\nA;0.1;PT;PLC;XV-1, XV-2\n"


def register(heading="Note", cell=""):
    rows = f"PT;sensor;\nPLC;logic;\nXV-1;FE;\nXV-2;FE;{cell}\n"
    return f"Subsystem;Role;{heading}\n" + rows.replace(";\n", ";" * heading.count(";") + ";\n")


@pytest.fixture
def plant(read):
    def read_plant(functions=LIST, tags=None, case=CASE):
        Path("list.csv").write_text(functions)
        Path("tags.csv").write_text(tags or register())
        return read(case)

    return read_plant


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("SIL 1 (RRF 500)", "lies in the band of SIL 2, but the target is SIL 1"),
        ("SIL 1 (RRF 100)", ""),
        ("SIL 2 (RRF 500)", ""),
        ("SIL 4 (RRF 1e6)", ""),
        ("RRF 1000", ""),
    ],
)
def test_a_limit_beyond_the_band_of_its_sil(plant, target, words):
    warnings = plant(f"{HEADER};Target\nA;0.1;PT;PLC;XV-1, XV-2;{target}\n").warnings
    assert [words in each for each in warnings] == [True] * bool(words)


@pytest.mark.parametrize(("pfd", "count"), [("0.05", 1), ("3.3e-3", 0)])
def test_a_target_pfd_beside_another_risk_reduction(plant, pfd, count):
    loaded = plant(f"{HEADER};Target PFD;RRF\nA;0.1;PT;PLC;XV-1, XV-2;{pfd};300\n")
    assert loaded.message.functions[0].max_pfd <= 1 / 300
    assert ["the stricter holds" in each for each in loaded.warnings] == [True] * count


def test_a_vote_group_does_not_take_in_the_rest_of_its_row(plant):
    header = f"{HEADER};Vote group;Vote;Separation\n"
    with pytest.raises(CaseError, match=r"list\.csv:2: .* would take in all the tags of its rows"):
        plant(f"{header}A;0.1;PT;PLC;XV-1;out;1oo2;usual\n;;-;;XV-2;out;;\n")
    loaded = plant(f"{header}A;0.1;PT;PLC;;;;\n;;-;;XV-1;out;1oo2;usual\n;;;;XV-2;out;;\n")
    assert (len(loaded.message.functions[0].blocks), loaded.warnings) == (3, [])


def test_a_vote_between_members_that_do_different_jobs(plant):
    [warning] = plant(f"{HEADER}\nA;0.1;;;1oo2([PT, PLC, XV-1], XV-2, separation: usual)").warnings
    assert "only some members of 1oo2(PT + PLC + XV-1, XV-2) have a sensor" in warning


def test_a_function_without_a_role_that_most_have(plant):
    [warning] = plant(f"{LIST}B;0.1;PT;;XV-1\nC;0.1;PT;PLC;XV-2\n").warnings
    assert warning.startswith("list.csv:3: functions.B: has no logic solver, unlike most")


@pytest.mark.parametrize(
    ("heading", "cell"), [("XV-2", "X"), ("Valves", "XV-1 & XV-2"), ("Valves", "XV-2 (FC)")]
)
def test_tags_in_an_unread_column_or_its_heading(plant, heading, cell):
    with pytest.raises(CaseError, match="is not read, but holds tags such as"):
        plant(f"{HEADER};{heading}\nA;0.1;PT;PLC;XV-1;{cell}\n")


def test_a_tag_merged_over_columns_is_no_title(plant):
    with xlsxwriter.Workbook("list.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["SIF", "Demand rate (/year)", "Tags"])
        sheet.write_row(1, 0, ["A", 0.1, "PT, PLC, XV-1"])
        sheet.merge_range("C3:D3", "XV-2", None)
    [function] = plant(case=CASE.replace("list.csv", "list.xlsx")).message.functions
    assert function.subsystems == ["PT", "PLC", "XV-1", "XV-2"]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("PST", "no"),
        ("Partial test", "no"),
        ("PVST fitted?", "no"),
        ("Tested", "Sequential"),
        ("CCF class", "usual"),
        ("Capable", "SC2"),
    ],
)
def test_an_unread_column_of_words_that_would_change_a_figure(plant, heading, cell):
    [warning] = plant(tags=register(heading, cell)).warnings
    assert "not read" in warning and heading in warning


def test_validate_says_how_many_assemblies_it_leaves_out(plant):
    twins = "".join(f"  twin {number}: {{parts: [ball, ball]}}\n" for number in range(13))
    plant(case=CASE.replace("defaults:", f"{twins}defaults:"))
    assert "and 2 more" in CliRunner().invoke(app, ["validate", "case.yaml"]).stdout
    assert "twin 12: ball" in CliRunner().invoke(app, ["validate", "case.yaml", "--full"]).stdout


def test_a_dash_keeps_todays_default_interval_out(plant):
    loaded = plant(tags=register("Test interval (months)", "-"))
    hours = [each.installed.test_interval_hours for each in loaded.message.subsystems]
    assert hours == [8760, 8760, 8760, 0]


def test_a_dash_cannot_drop_a_default_fault_tolerance_rule(plant):
    case = CASE.replace("final-element: {", "final-element: {fault_tolerance: iec61511-2003, ")
    with pytest.raises(CaseError, match=r"XV-2.fault_tolerance.*default's iec61511-2003 or"):
        plant(tags=register("Fault tolerance", "-"), case=case)
    for cell, rule in [("", "iec61511-2003"), ("iec61511-2016", "iec61511-2016")]:
        loaded = plant(tags=register("Fault tolerance", cell), case=case)
        assert loaded.case.subsystems[3].fault_tolerance == rule
    assert not plant(tags=register("Fault tolerance", "-")).case.subsystems[3].fault_tolerance


def test_a_dash_takes_the_default_of_a_figure_that_cannot_be_none(plant):
    case = CASE.replace("final-element: {", "final-element: {test_effort: 6 h, ")
    case = case.replace("all:\n", "all:\n    switchover_coverage: 90%\n")
    loaded = plant(tags=register("Test effort (h);Switchover coverage", "-;-"), case=case)
    valve = loaded.message.subsystems[3]
    assert (valve.test_effort_hours, valve.switchover_coverage) == (6, 0.9)


def test_unread_modes_are_named_beside_a_mode_column_too(plant):
    loaded = plant(f"{HEADER};Mode;Operation\nA;0.1;PT;PLC;XV-1, XV-2;;High demand\n")
    assert ["not read: 'Operation'" in each for each in loaded.warnings] == [True]


@pytest.mark.parametrize("cells", [";High demand", "High demand;"])
def test_an_empty_column_does_not_clash_with_a_filled_one(plant, cells):
    header = f"{HEADER};Mode;Demand mode\nA;0.1;PT;PLC;XV-1, XV-2;"
    assert plant(f"{header}{cells}\n").case.functions[0].mode == "high-demand"
    with pytest.raises(CaseError, match="gives mode again"):
        plant(f"{header}Low demand;High demand\n")


def test_a_certified_subsystem_among_todays_intervals(plant):
    headings = "Test interval (years);Certified PFD;Certified SIL;Certified test interval (years)"
    loaded = plant(tags=register(headings, "2;1e-4;3;10"))
    assert loaded.case.designs[0].choices[3].test_interval_hours == 2 * 8760


@pytest.mark.parametrize(("device", "count"), [("ball", 1), ("twin", 0)])
def test_more_tags_than_devices(plant, device, count):
    warnings = plant(tags=register("Tags;Device", f"XV-2A, XV-2B;{device}")).warnings
    assert ["names 2 instruments, but" in each for each in warnings] == [True] * count


def test_a_designs_interval_beside_one_subsystem(plant):
    plant()
    CliRunner().invoke(app, ["convert", "case.yaml", "plant.xlsx"], catch_exceptions=False)

    def with_designs(*rows):
        workbook = openpyxl.load_workbook("plant.xlsx")
        del workbook["Designs"]
        sheet = workbook.create_sheet("Designs")
        for row in (["Design", "Subsystem", "Test interval (months)"], *rows):
            sheet.append(row)
        workbook.save("plant.xlsx")
        return read_case("plant.xlsx").case.designs[1].test_intervals_hours

    with pytest.raises(CaseError, match=r"cell C2: .* may hold for 'XV-1' or for every subsystem"):
        with_designs(["sooner", "XV-1", 6])
    assert with_designs(["sooner", None, 6], [None, "XV-1"]) == [4380]
    assert with_designs(*(["sooner", tag, 6] for tag in ("PT", "PLC", "XV-1", "XV-2"))) == [4380]


def test_two_sheets_of_one_name(plant):
    plant()
    CliRunner().invoke(app, ["convert", "case.yaml", "plant.xlsx"], catch_exceptions=False)
    workbook = openpyxl.load_workbook("plant.xlsx")
    workbook.copy_worksheet(workbook["Devices"]).title = "Devices_"
    workbook.save("plant.xlsx")
    with pytest.raises(CaseError, match="sheet 'Devices_': has nearly the name of"):
        read_case("plant.xlsx")


def test_beta_factors_in_two_columns(plant):
    plant()
    CliRunner().invoke(app, ["convert", "case.yaml", "plant.xlsx"], catch_exceptions=False)
    workbook = openpyxl.load_workbook("plant.xlsx")
    del workbook["Separations"]
    sheet = workbook.create_sheet("Separations")
    sheet.append(["Separation", "Beta", "Beta factors", "Beta factors: 2oo3"])
    sheet.append(["usual", 0.1, "pds", 3])
    workbook.save("plant.xlsx")
    with pytest.raises(CaseError, match="is given in another column too"):
        read_case("plant.xlsx")


def test_a_table_of_names_alone(plant):
    Path("roles.csv").write_text("Role,Owner\nsensor,us\n")
    case = CASE.partition("defaults:")[0] + "defaults: roles.csv\nfunctions: list.csv\n"
    with pytest.raises(CaseError, match="repair_time: is required"):
        plant(case=f"{case}subsystems: tags.csv")


def test_an_assembly_with_a_slip_in_its_parts_unit(plant):
    case = CASE.replace("1250 FIT", "1.25 FIT").replace("device: ball", "device: twin")
    [warning] = plant(case=case).warnings
    assert "λDU is 2.5 FIT" in warning


def test_convert_says_what_it_leaves_behind_and_keeps_the_log(plant):
    Path("units.csv").write_text("Tag,Device,Installed,Last test\nXV-1,ball,2015-06-01,2024-05-14")
    with xlsxwriter.Workbook("log.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["Tag", "Date", "Class"])
        sheet.write_row(1, 0, ["XV-1", "2020-01-20", "safe"])
    history = "history: {population: units.csv, failures: log.xlsx}"
    loaded = plant(tags=register("Owner", "us"), case=CASE + history)
    assert loaded.is_read_from(Path("log.xlsx"))
    told = CliRunner().invoke(app, ["convert", "case.yaml", "all.yaml"]).stderr
    assert "only each device's totals" in told and "'Owner'" in told


def test_wide_digits_survive_conversion(plant):
    rates = "dd_rate: ０ FIT, dangerous_rate: 1250 FIT"
    loaded = plant(case=CASE.replace("dd_rate: 0 FIT", rates))
    CliRunner().invoke(app, ["convert", "case.yaml", "plant.xlsx"], catch_exceptions=False)
    assert read_case("plant.xlsx").message == loaded.message
