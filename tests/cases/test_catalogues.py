import datetime
import json
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from sisctl.reading import read_case
from tests.cases.samples import DEVICES, SMALL, changed

CSV_CASE = changed(DEVICES, "devices: list.csv\n")
XLSX_CASE = changed(DEVICES, "devices: list.xlsx\n")
CLEAN = "name,λDU (FIT),λDD (FIT)\nLT,500,1500\nXV,1250,0\n"
ROWS = [["name", "λDU (FIT)", "λDD (FIT)"], ["LT", 500, 1500], ["XV", 1250, 0]]
RATES = {"LT": (5e-7, 1.5e-6), "XV": (1.25e-6, 0)}


def rates(loaded):
    return {d.name: (d.du_rate_per_hour, d.dd_rate_per_hour) for d in loaded.message.devices}


def write_csv(text, encoding="utf-8"):
    Path("list.csv").write_bytes(text.encode(encoding, "replace"))


def write_workbook(formats=None, **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, shown_as in (formats or {}).items():
            sheet[cell].number_format = shown_as
    workbook.save("list.xlsx")


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "name,dangerous_rate,diagnostic_coverage\nLT,2e-6 /h,75%\nXV,1250 FIT,0\n",
        "DEVICE,LAMBDA D [1/H],DC %\nLT,2.00E-06,75\nXV,1.25E-06,0\n",
        "Tag;λ_DU (10⁻⁶/h);λ_DD (per 1e6 h)\nLT;0,5;1,5\nXV;1,250;0\n",
        "Model;DU / FIT;DD / FIT\nLT;500,0;1.500\nXV;1.250;0\n",
        'name,λDU (FIT),λDD (FIT)\nLT,500.0,"1,500"\nXV,"1,250",0\n',
        "name\tDangerous undetected (λDU), FIT\tDangerous detected [FIT]\n"
        "LT\t500\t1500\nXV\t1250\t0",
        "name,MTTFd (h),Diagnostic coverage (DC)\nLT,500000,0.75\nXV,800000,0\n",
        "name,λDU (/year),λDD (FIT)\nLT,0.00438,1500\nXV,1250 FIT,0\n",
        "name,λDU,λDD\n,FIT,1/h\nLT,500,1.5e-6\nXV,1250,0\n",
        "sep=;\nDevices, rev. 3;;\n;;\nname;du (FIT);dd (FIT)\n\nLT;500;1500\n;;\nXV;1250;0\n",
        "Type,Name,DU source,DU (FIT),DD (FIT),Safe failure class\n"
        'radar,LT,"a, b",500,1500,high\nball, XV ,,1250,0,low\n',
        "name,du_rate,dd_rate,dangerous_rate,DC\nLT,,,2 fpmh,75%\nXV,1250 FIT,0 FIT,,\n",
        f"{CLEAN}name,λDU (FIT),λDD (FIT)\n".replace("\n", "\r\n"),
    ],
)
def test_a_csv_catalogue_gives_the_same_case(read, text):
    write_csv(text)
    loaded = read(CSV_CASE)
    assert rates(loaded) == RATES
    assert loaded.warnings == []
    assert loaded.message == read(SMALL).message


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "cp1252", "cp1253", "gbk", "cp932", "cp949"]
)
def test_a_csv_catalogue_in_the_encodings_of_excel(read, encoding):
    write_csv(CLEAN, encoding)
    assert rates(read(CSV_CASE)) == RATES


def test_a_stated_encoding_is_not_guessed(read):
    write_csv(f"{CLEAN}Łącznik,1,1\n", "cp1250")
    loaded = read(changed("list.csv", "{file: list.csv, encoding: cp1250}", CSV_CASE))
    assert (loaded.message.devices[2].name, loaded.warnings) == ("Łącznik", [])


def test_a_point_that_may_mark_thousands_is_told_even_among_decimal_points(read):
    write_csv("name;DU (FIT);DD (/h)\nLT;500;1.5e-6\nXV;12.500;0\n")
    [warning] = read(CSV_CASE).warnings
    assert warning.startswith("list.csv:3: devices.XV.du_rate = 12.500 FIT: is read as 12.5; write")


def test_every_kind_of_column(read):
    write_csv(
        "Name,Manufacturer,DU (FIT),DD (FIT),λSD (FIT),λSU (FIT),PTC [%],Price (€),Annual cost\n"
        "LT,Acme,500,1500,100,200,95,1400.50,7\nXV,,1250,0,n/a,n/a,90,,\n"
    )
    level, valve = read(CSV_CASE).message.devices
    assert (level.vendor, level.spurious_rate_per_hour) == ("Acme", 3e-7)
    assert (level.proof_test_coverage, level.purchase_cost, level.yearly_cost) == (0.95, 1400.5, 7)
    assert not valve.HasField("spurious_rate_per_hour")
    assert not valve.HasField("purchase_cost")


def test_what_is_passed_over_is_told(read):
    write_csv(
        "name,DU (FIT),DD (FIT),PTC,Stroke coverage\n"
        "Sensors\nLT,500,1500,,\nXV,1250,0,0.9,0.6\nTotal,1750,1500,,\n"
    )
    loaded = read(CSV_CASE)
    assert rates(loaded) == RATES
    assert loaded.warnings == [
        "list.csv:1: not read: 'Stroke coverage'; under 'columns', give each its key or 'ignore'",
        "list.csv:2: Sensors: has no failure rates, so the row is skipped",
        "list.csv:3: devices.LT.proof_test_coverage: is not given, "
        "so proof tests are taken to reveal every failure",
        "list.csv:5: Total: sums up other rows, so the row is skipped",
    ]


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (changed("500,1500", ",1500", CLEAN), "2: devices.LT.du_rate: has no value"),
        (changed("1250,0", "1250,-", CLEAN), "3: devices.XV.dd_rate = -: is a dash"),
        (changed("1250,0", ",", CLEAN), "3: devices.XV.du_rate: has no value"),
        (
            "name,DU,DD,λS\nLT,1 FIT,1 FIT,\nXV,1 FIT,1 FIT,1 FIT",
            "2: devices.LT.spurious_rate: has",
        ),
        (changed("λDU (FIT)", "λDU", CLEAN), "1: λDU: the column needs its unit"),
        (changed("DU (FIT)", "DU (x 1e6 /h)", CLEAN), "1: λDU (x 1e6 /h): the heading's unit"),
        (changed("λDD", "DU", CLEAN), "1: DU (FIT): gives du_rate again, after 'λDU (FIT)'"),
        ("name,λD (FIT),DC %\nLT,2000,0.75\nXV,1250,0", "1: DC %: is headed % but no number"),
        ("name,λD (FIT),DC\nLT,2000,75\nXV,1250,0", "2: devices.LT.diagnostic_coverage = 75: a"),
        (
            "name;DU (FIT);DD (FIT)\nLT;500;1500\nXV;1.250;0",
            "3: devices.XV.du_rate = 1.250: is ambiguous",
        ),
        (changed("500,1500", "500,5,1500", CLEAN), "2: has 4 cells, but the header has 3"),
        (changed("500,1500", "1500", CLEAN), "2: has 2 cells, but the header has 3"),
        (f"{CLEAN}LT,1,1\n", "4: devices.LT = LT: repeats 'LT'"),
        (changed("XV", "", CLEAN), "3: the device has no name"),
        ("what,DU (FIT),DD (FIT)\nPT,1,1", "1: the header has no column of device names"),
        ("name,vendor\nLT,Acme\n", "1: the header has no column of dangerous failure rates"),
        ("LT,500,1500\n", "1: no header"),
        ("", " is empty"),
    ],
)
def test_a_doubtful_csv_catalogue_is_refused_at_its_line(refused, text, start):
    write_csv(text)
    lines = refused(CSV_CASE)
    assert lines[0].startswith(f"list.csv:{start}")
    assert all(line.startswith("list.csv:") for line in lines)


def test_a_missing_catalogue_is_told_where_the_case_names_it(refused):
    [line] = refused(CSV_CASE)
    assert line.startswith("case.yaml:9: devices = list.csv: the file list.csv cannot be read")


def test_the_path_is_relative_to_the_case(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/list.csv").write_text(CLEAN, encoding="utf-8")
    (tmp_path / "case.yaml").write_text(changed("list.csv", "data\\list.csv", CSV_CASE))
    assert rates(read_case(tmp_path / "case.yaml")) == RATES


@pytest.mark.parametrize(
    ("heading", "stored", "shown_as"),
    [
        ("DC", 0.75, "0%"),
        ("DC %", 0.75, "0.0%"),
        ("DC %", 75, "General"),
        ("DC", 75, '0" %"'),
        ("DC", "75 %", "@"),
        ("DC", 0.1 + 0.2 + 0.45, "General"),
    ],
)
def test_a_cell_is_read_as_it_is_shown(read, heading, stored, shown_as):
    rows = [["Plant A"], [], [None, "Name", "λD (FIT)", heading], [None, "LT", 2000, stored]]
    write_workbook({"D4": shown_as}, Data=[*rows, [], [None, "XV", 1250, 0]])
    assert rates(read(XLSX_CASE)) == RATES


def test_stored_numbers_are_never_ambiguous_and_may_be_names(read):
    write_workbook({"A4": "000"}, Data=[*ROWS, [7, 1.234, "0,5"], [3051, "1.234", 1]])
    found = rates(read(XLSX_CASE))
    assert (found["007"], found["3051"]) == ((1.234e-9, 5e-10), (1.234e-6, 1e-9))


def test_the_sheet_is_the_only_catalogue_or_the_chosen_one(read, refused):
    write_workbook(Cover=[["Failure data"]], New=ROWS)
    assert rates(read(XLSX_CASE)) == RATES
    write_workbook(Old=[ROWS[0], ["LT", 1, 1], ["XV", 1, 1]], New=ROWS)
    assert "sheets 'Old' and 'New' each hold devices" in refused(XLSX_CASE)[0]
    chosen = changed("list.xlsx", json.dumps({"file": "list.xlsx", "sheet": "new"}), XLSX_CASE)
    assert rates(read(chosen)) == RATES
    assert "no sheet 'neww'; did you mean 'New'?" in refused(changed("new", "neww", chosen))[0]


@pytest.mark.parametrize(
    ("stored", "words"),
    [
        (None, "has no value"),
        ("#DIV/0!", "is not a number"),
        (datetime.date(2024, 5, 1), "is stored as a date"),
        ("=1000+250", "was never calculated"),
    ],
)
def test_a_bad_cell_is_refused_by_sheet_and_cell(refused, stored, words):
    write_workbook(Data=[*ROWS[:2], ["XV", stored, 0]])
    [line] = refused(XLSX_CASE)
    assert line.startswith("list.xlsx, sheet 'Data', cell B3: devices.XV.du_rate")
    assert words in line


def test_a_formula_gives_its_result_but_never_a_placeholder_zero(read, refused):
    def write(result):
        with xlsxwriter.Workbook("list.xlsx") as workbook:
            sheet = workbook.add_worksheet()
            for index, row in enumerate(ROWS):
                sheet.write_row(index, 0, row)
            sheet.write_formula("B3", "=1000+250", None, result)

    write(1250)
    assert rates(read(XLSX_CASE)) == RATES
    write(0)
    assert "was never calculated" in refused(XLSX_CASE)[0]


def test_a_damaged_or_old_workbook_is_explained(refused):
    write_workbook(Data=ROWS)
    Path("list.xlsx").write_bytes(Path("list.xlsx").read_bytes()[:900])
    assert "is not a readable xlsx workbook" in refused(XLSX_CASE)[0]
    Path("list.xlsx").write_bytes(b"\xd0\xcf\x11\xe0")
    assert "save it as xlsx with no password" in refused(XLSX_CASE)[0]


def test_a_unit_column_may_not_contradict_the_headings(read, refused):
    text = "name,λDU (FIT),λDD (FIT),Unit\nLT,500,1500,1e-9/h\nXV,{},0,fpmh\n"
    write_csv(text.format("1.25"))
    (line,) = refused(CSV_CASE)
    assert line.startswith("list.csv:3: fpmh: is not the unit of 'λDU (FIT)'")
    write_csv(text.format("1.25 fpmh"))
    assert rates(read(CSV_CASE)) == RATES
    write_csv(text.format("1250").replace("fpmh", "Crude unit 2"))
    assert rates(read(CSV_CASE)) == RATES


@pytest.mark.parametrize(
    ("stored", "shown_as"),
    [
        (1.25, '0.00" fpmh"'),
        (1.25, r"General\ \f\p\m\h"),
        (1.25, '0.00"E-06 /h";@'),
        (1250, '0" *"'),
    ],
)
def test_a_unit_that_a_cells_format_shows_is_read(read, stored, shown_as):
    write_workbook({"B3": shown_as}, Data=[*ROWS[:2], ["XV", stored, 0]])
    assert rates(read(XLSX_CASE)) == RATES


def test_headings_merged_over_two_rows_are_read(read):
    header = [["Tag", "Failure rates", None, "PTC %"], [None, "λDU (FIT)", "λDD (FIT)"]]
    write_workbook(Data=[*header, [*ROWS[1], 90], [*ROWS[2], 70]])
    loaded = read(XLSX_CASE)
    assert rates(loaded) == RATES
    assert [device.proof_test_coverage for device in loaded.message.devices] == [0.9, 0.7]


def test_rows_lost_to_an_unclosed_quotation_mark_are_pointed_out(read):
    text = 'name,λDU (FIT),λDD (FIT),Notes\nLT,500,1500,\nXV,1250,0,"6 inch\n{}\n'
    write_csv(text.format("PT,30,200,"))
    (warning,) = read(CSV_CASE).warnings
    assert warning.startswith("list.csv:3: a quoted cell takes in later rows")
    write_csv(text.format('ball, flanged"'))
    assert read(CSV_CASE).warnings == []


def test_a_needed_column_that_is_not_understood_is_named_once(refused):
    write_csv(CLEAN.replace("λDU (FIT)", "λDU per 106 h"))
    (line,) = refused(CSV_CASE)
    assert line.startswith("list.csv:1: not read") and "'λDU per 106 h'" in line
