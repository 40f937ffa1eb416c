"""Function lists and tag registers give the case that the same plant gives in YAML."""

from pathlib import Path

import pytest
import xlsxwriter

HEAD = """\
format: 1
lifecycle: {duration: 15 years}
separations: {usual: {beta: 10%}}
devices:
  pressure: {du_rate: 500 FIT, dd_rate: 1500 FIT}
  ball: {du_rate: 1250 FIT, dd_rate: 0 FIT}
"""
FUNCTIONS = """\
functions:
  SIF-1: {subsystems: [PT-101, PLC, XV-101], demand_rate: 0.1 /year, target_sil: 2}
  SIF-2: {subsystems: ['007', PLC, XV-101], demand_rate: 0.5 /year, target_sil: 1}
"""
SUBSYSTEMS = """\
subsystems:
  PT-101: {role: sensor, repair_time: 8 h, installed:
    {device: pressure, architecture: 2oo3, separation: usual, test_interval: 2 y, policy: parallel}}
  '007': {role: sensor, repair_time: 4 h}
  PLC: {role: logic-solver, repair_time: 8 h}
  XV-101: {role: final-element, repair_time: 1 day,
           partial_test: {coverage: 60%, interval: 3 months}}
"""
WITH_FUNCTIONS = f"{HEAD}functions: list.csv\n{SUBSYSTEMS}"
WITH_TAGS = f"{HEAD}{FUNCTIONS}subsystems: list.csv\n"
DEFAULTS = """\
defaults:
  all: {repair_time: 8 h, installed: {separation: usual, policy: parallel}}
  Final element: {repair_time: 24 h}
  stroked: {role: final-element, partial_test: {coverage: 60%, interval: 3 months}}
"""
REGISTER = """\
Tag No.;Role;Type;Service;Model;Voting;Test interval (months);MTTR (h);PST coverage
PT-101;Sensor;;Inlet;pressure;2oo3;24;;
007;initiator;;;;;;4;
PLC;;Logic solver;;;;;;
XV-101;;stroked;Outlet;;;;;
"""


@pytest.fixture
def table(tmp_path):
    return lambda text: Path(tmp_path / "list.csv").write_text(text, encoding="utf-8")


@pytest.fixture
def expected(read):
    return read(HEAD + FUNCTIONS + SUBSYSTEMS).message


@pytest.mark.parametrize(
    "text",
    [
        'name,subsystems,demand_rate,target_sil\nSIF-1,"PT-101, PLC, XV-101",0.1 /year,2\n'
        'SIF-2,"007\nPLC;XV-101",1 per 2 years,SIL 1\n',
        "Unit 100;;;;;\n\nSIF No.;Sensors;Logic solver;Final elements;Demands per year;Target\n"
        "SIF-1;PT-101;PLC;XV-101;0,1;SIL2\nSIF-2;007;PLC;XV-101;0,5;1\n",
        "SIF,Tag,Demand rate (1/yr),SIL\nSIF-1,PT-101,0.1,2\n,PLC,,\n,XV-101,,\n"
        "SIF-2,007,0.5,1\n,PLC,,\n,XV-101,,\n",
        "Function,Tag,Demand rate (/year),Required SIL\nSIF-1,PT-101,0.1,2\nSIF-2,007,0.5,1\n"
        "SIF-1,PLC,0.1,2\nSIF-2,PLC,,\nSIF-1,XV-101,,2\nSIF-2,XV-101,0.5,\n",
        "SIF,SIF-1,SIF-2\nSensor,PT-101,007\nLogic,PLC,PLC\nFinal element,XV-101,XV-101\n"
        "Demand rate (/year),0.1,0.5\nSIL,2,1\n",
    ],
)
def test_a_function_list(read, table, expected, text):
    table(text)
    loaded = read(WITH_FUNCTIONS)
    assert (loaded.message, loaded.warnings) == (expected, [])


def listing(heading, cell):
    tags = "PT-101,007,PLC,XV-101"
    return f"SIF;Tags;Demand rate (/year);{heading}\nSIF-1;{tags};0.1;{cell}\n"


@pytest.mark.parametrize(
    ("heading", "cell", "sil", "pfd"),
    [
        ("Target", "SIL 3", 3, 0),
        ("Target", "RRF 250", 2, 0.004),
        ("Target", "100", 2, 0.01),
        ("Target", "PFD < 5e-4", 3, 5e-4),
        ("Target", "0,02", 1, 0.02),
        ("Target", "1/250", 2, 0.004),
        ("Required RRF", "5", 0, 0.2),
        ("RRF", "> 2000", 3, 5e-4),
        ("Target PFDavg", "2.5E-03", 2, 0.0025),
        ("RRF;SIL", "2000;2", 2, 5e-4),
        ("Target", "SIL 2 (RRF 500)", 2, 0.002),
        ("Target", "SIL1, PFD 0.05", 1, 0.05),
    ],
)
def test_a_target_is_a_sil_a_pfd_or_a_risk_reduction(read, table, heading, cell, sil, pfd):
    table(listing(heading, cell))
    [function] = read(WITH_FUNCTIONS).message.functions
    assert (function.target_sil, function.max_pfd) == (sil, pfd)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (listing("Target", "7"), "2: functions.SIF-1.target = 7: could be a SIL, a PFD or"),
        (listing("Target", "TBD"), "is no target; write a target such as SIL 2"),
        (listing("SIL", "2").replace(",PLC", " + PLC"), "= 007 + PLC: holds several tags"),
        (listing("SIL", "2").replace(",PLC", " or PLC"), "= 007 or PLC: holds several tags"),
        (listing("Target", "1.000"), "is ambiguous"),
        (listing("RRF", "1.000"), "is ambiguous"),
        (listing("RRF", "0.01"), "is above 1"),
        (listing("Voting", "2oo4"), "may be a vote between tags or a tag's own architecture"),
        (
            listing("SIL", "2") + "SIF-1;PLC;0.2;2\n",
            "3: functions.SIF-1.demand_rate = 0.2 /year: differs from row 2",
        ),
        (listing("SIL", "2") + "SIF 1;PLC;0.1;2\n", "3: SIF 1: is nearly the name in row 2"),
        (listing("SIL", "2") + ";PLC;0.1;2\n", "3: the function has no name"),
        (listing("SIL", "2").replace("PT-101", "pt 101"), "did you mean 'PT-101'?"),
        (listing("SIL", "2").replace("PLC", "(PLC"), "a bracket without its partner"),
        (listing("SIL", "2").replace(" (/year)", ""), "1: Demand rate: the column needs its unit"),
    ],
)
def test_a_doubtful_function_list(refused, table, text, words):
    table(text)
    assert any(words in line and line.startswith("list.csv:") for line in refused(WITH_FUNCTIONS))


def test_a_tag_register_takes_defaults_by_type_and_role(read, table, expected):
    table(REGISTER)
    loaded = read(WITH_TAGS + DEFAULTS)
    assert (loaded.message, loaded.warnings) == (expected, [])


def test_a_dash_keeps_a_default_out(read, table):
    table(REGISTER.replace("Outlet;;;;;", "Outlet;;;;-;-"))
    valve = read(WITH_TAGS + DEFAULTS).message.subsystems[3]
    assert (valve.HasField("partial_test"), valve.repair_time_hours) == (False, 24)


def test_a_slip_in_a_type_or_a_default_is_told_once(read, refused, table):
    table(REGISTER.replace("stroked", "Stroked"))
    assert "has no defaults; did you mean 'stroked'?" in refused(WITH_TAGS + DEFAULTS)[0]
    table(REGISTER)
    [line] = refused(WITH_TAGS + DEFAULTS.replace("8 h", "8"))
    assert line.startswith("case.yaml:12: ") and "needs its unit" in line
    [warning] = read(WITH_TAGS + DEFAULTS + "  sensors: {repair_time: 1 h}").warnings
    assert "defaults.sensors: is no subsystem's role or type" in warning


def test_tags_that_no_function_uses_are_left_out_and_named(read, table, expected):
    table(REGISTER + "TI-900;gauge;;;;;;;\n")
    loaded = read(WITH_TAGS + DEFAULTS)
    assert loaded.message == expected
    assert loaded.warnings == ["list.csv: in no function, so left out: 1 tag, 'TI-900'"]


def test_one_sheet_with_merged_cells_serves_as_both_tables(read):
    with xlsxwriter.Workbook("plant.xlsx") as workbook:
        workbook.add_worksheet("Cover").write_row(0, 0, ["Revision", 3])
        sheet = workbook.add_worksheet("Loops")
        sheet.write_row(0, 0, ["SIF", "Demand rate (/year)", "Tag", "Role", "MTTR"])
        sheet.merge_range("A2:A3", "SIF-1", None)
        sheet.merge_range("B2:B3", 0.1, None)
        sheet.write_column("C2", [101, "XV-101"], workbook.add_format({"num_format": '"PT-"000'}))
        sheet.write_column("D2", ["sensor", "FE"])
        sheet.write_column("E2", [0.25, 1.5], workbook.add_format({"num_format": "[h]:mm"}))
    loaded = read(f"{HEAD}functions: plant.xlsx\nsubsystems: plant.xlsx\n")
    assert list(loaded.message.functions[0].subsystems) == ["PT-101", "XV-101"]
    assert [each.repair_time_hours for each in loaded.message.subsystems] == [6, 36]
    assert loaded.warnings == []


@pytest.mark.parametrize(
    ("cell", "months"), [("6, 12", [6, 12]), ("1,5", [1.5]), ("1, 2 years", None), ("6,12", None)]
)
def test_a_list_of_figures_in_a_cell(read, refused, table, cell, months):
    rows = "".join(f"{tag}|sensor|8|{cell}\n" for tag in ("PT-101", "007", "PLC", "XV-101"))
    table(f"Tag|Role|MTTR (h)|Test intervals (months)\n{rows}")
    if months:
        hours = read(WITH_TAGS).message.subsystems[0].test_intervals_hours
        assert list(hours) == [730 * each for each in months]
    else:
        assert " may be " in refused(WITH_TAGS)[0]


def test_a_description_of_each_tag_is_not_the_functions(read, table):
    rows = "".join(f"SIF-1,{tag},0.1,on {tag}\n" for tag in ("PT-101", "007", "PLC", "XV-101"))
    table(f"SIF,Tag,Demand rate (/year),Description\n{rows}")
    loaded = read(WITH_FUNCTIONS)
    assert not loaded.message.functions[0].description
    assert loaded.warnings == [
        "list.csv:2: description: differs among a function's rows, so it is not read"
    ]


def test_a_register_with_a_row_for_each_channel(read, table):
    rows = "".join(
        f"{tag}A,{tag},sensor,8\n{tag}B,{tag},,\n" for tag in ("PT-101", "007", "PLC", "XV-101")
    )
    table(f"Tag,Subsystem,Role,MTTR (h)\n{rows}")
    assert list(read(WITH_TAGS).message.subsystems[0].tags) == ["PT-101A", "PT-101B"]


@pytest.mark.parametrize("cell", ["XV-101", "xv 101", "1oo2(XV-100, XV-101)"])
def test_a_function_does_not_lose_a_column_of_tags(read, refused, table, tmp_path, cell):
    (tmp_path / "tags.csv").write_text(REGISTER, encoding="utf-8")
    table(f"SIF;Tags;Valves;Demand rate (/year)\nSIF-1;PT-101,PLC;{cell};0.1\nTotal;;;0.1\n")
    case = f"{HEAD}functions: list.csv\nsubsystems: tags.csv\n{DEFAULTS}"
    assert refused(case)[0].startswith("list.csv:1: Valves: is not read, but holds tags such as")
    warnings = read(f"{case}columns: {{Valves: ignore}}\n").warnings
    assert "list.csv:3: Total: sums up other rows, so the row is skipped" in warnings


def test_a_misspelt_tag_stands_out_in_a_long_register(refused, table):
    table(REGISTER + "".join(f"TI-{number};sensor;;;;;;;\n" for number in range(300)))
    lines = refused(WITH_TAGS.replace("[PT-101", "[PT101") + DEFAULTS)
    assert len(lines) == 2 and "did you mean 'PT-101'?" in lines[0]
