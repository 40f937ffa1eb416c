"""A workbook's cell is read as a person sees it, or is refused by sheet and cell."""

import zipfile

import pytest
import xlsxwriter

from tests.cases.samples import DEVICES, changed

CASE = changed(DEVICES, "devices: list.xlsx\n")
HEADER = ["Tag", "λDU (FIT)", "λDD (FIT)", "PTC"]
RAISED, STRUCK = {"font_script": 1}, {"font_strikeout": True}


def write(*edits, replacing=()):
    """A sound catalogue whose row 3 is XV. An edit is a method of the sheet, and its arguments."""
    with xlsxwriter.Workbook("list.xlsx") as workbook:
        sheet = workbook.add_worksheet("Data")
        for line, row in enumerate([HEADER, ["LT", 500, 1500, 0.9], ["XV", 1250, 0, 0.7]]):
            sheet.write_row(line, 0, row)
        for method, *arguments in edits:
            styled = [workbook.add_format(a) if isinstance(a, dict) else a for a in arguments]
            getattr(sheet, method)(*(arguments if "hidden" in str(arguments) else styled))
    with zipfile.ZipFile("list.xlsx") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in replacing:
        assert any(old in part for part in parts.values()), old
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    with zipfile.ZipFile("list.xlsx", "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)


def valve(loaded):
    [device] = [each for each in loaded.message.devices if each.name == "XV"]
    return device.du_rate_per_hour, device.proof_test_coverage


@pytest.mark.parametrize(
    "edit",
    [
        ("write_rich_string", "B1", "λ", {"font_script": 2}, "DU", " (per 10", RAISED, "9", " h)"),
        ("write_rich_string", "B1", "λDU", RAISED, "1)", " (FIT)"),
        ("write_rich_string", "D1", "Test coverage", RAISED, "a"),
        ("write", "B1", "λDU\r\n(FIT)"),
        ("write_rich_string", "B3", "1.25×10", RAISED, "-6", " h", RAISED, "-1"),
        ("write_rich_string", "B3", "12", {"bold": True}, "50"),
        ("write", "B3", "1250*"),
        ("write", "B3", 1250, {"num_format": "#,##0.000"}),
        ("write", "B3", 1250, {"num_format": '"<"0'}),
        ("write", "B3", 1250, {"num_format": "0.0E+00;[Red]-0;-"}),
        ("write", "C3", 0, {"num_format": '0;-0;"-"'}),
        ("write", "D3", 0.7, {"num_format": '">"0%'}),
        ("write", "A60000", None, {"bold": True}),
        ("write_formula", "B3", "=1000+250", None, 1250),
    ],
    ids=lambda edit: ascii(edit[1:]),
)
def test_formatting_that_keeps_the_meaning(read, edit):
    write(edit)
    loaded = read(CASE)
    assert (valve(loaded), loaded.warnings) == ((1.25e-6, 0.7), [])


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (("write_rich_string", "B3", "47", RAISED, "7"), "footnote mark"),
        (("write_rich_string", "B3", "47", RAISED, "e3"), "footnote mark"),
        (("write_rich_string", "B3", "47", {"font_script": 2}, "7"), "footnote mark"),
        (("write_rich_string", "B3", "10", RAISED, "2"), "or 10 with a footnote mark"),
        (("write_rich_string", "B3", STRUCK, "120", " 150"), "partly struck out"),
        (("write", "B3", 1250, STRUCK), "is struck out"),
        (("write", "B3", "850\n420"), "two figures"),
        (("write", "B3", 1250000, {"num_format": "#,##0,"}), "in thousands"),
        (("write", "B3", 1250, {"num_format": ";;;"}), "hides its number"),
        (("write", "B3", 1250, {"num_format": '[>999]0" fpmh";0'}), "depends on its size"),
        (("write", "B3", 1250, {"num_format": '0" k"'}), "no unit of a rate"),
        (("write", "B3", 45000, {"num_format": 14}), "stored as a date"),
        (("merge_range", "B3:C3", 5, {}), "is merged over several columns"),
        (("write_formula", "B3", "=B9", None, "#N/A"), "a formula's error"),
    ],
    ids=lambda value: ascii(value[2:]) if isinstance(value, tuple) else "",
)
def test_formatting_that_would_change_the_figure(refused, edit, cause):
    write(edit)
    line = refused(CASE)[0]
    assert line.startswith("list.xlsx, sheet 'Data', cell B3: devices.XV.du_rate")
    assert cause in line


FORMULA = ("write_formula", "D3", "=0.7", None, 0)
FLAG = ' fullCalcOnLoad="1"'


@pytest.mark.parametrize(
    ("edit", "replacing"),
    [
        (FORMULA, [(FLAG, " fullCalcOnLoad = 'true'")]),
        (FORMULA, [(FLAG, ""), ("</f><v>0</v>", "</f>")]),
        (FORMULA, [(FLAG, ""), ("</f><v>0</v>", "</f><v/>")]),
        (FORMULA, [(FLAG, ""), ("</sheetData>", f"</sheetData><sheetCalcPr{FLAG}/>")]),
        (FORMULA, [(FLAG, ' calcCompleted="0"'), ("</f><v>0<", "</f><v>0.9<")]),
        (FORMULA, [(FLAG, ' calcMode="manual" calcOnSave="0"'), ("</f><v>0<", "</f><v>0.9<")]),
        (FORMULA, [("<f>0.7</f>", '<f t="shared" si="0"/>')]),
        (("write_array_formula", "D3:D3", "{=0.7}"), []),
    ],
)
def test_a_formula_without_a_true_result(refused, edit, replacing):
    write(edit, replacing=replacing)
    [line] = refused(CASE)
    assert "cell D3: devices.XV.proof_test_coverage = a formula: was never calculated" in line


def test_a_calculated_formula_may_give_zero(read):
    write(("write_formula", "C3", "=1-1", None, 0), replacing=[(FLAG, "")])
    assert valve(read(CASE)) == (1.25e-6, 0.7)


def test_the_strict_form_of_the_format(read):
    old, new = "http://schemas.openxmlformats.org/", "http://purl.oclc.org/ooxml/"
    parts = [("spreadsheetml/2006/main", "spreadsheetml/main")]
    parts += [("officeDocument/2006/relationships", "officeDocument/relationships")]
    write(replacing=[(old + before, new + after) for before, after in parts])
    assert valve(read(CASE)) == (1.25e-6, 0.7)


def test_a_workbook_may_not_declare_entities(refused):
    write(replacing=[("<sst ", '<!DOCTYPE sst [<!ENTITY a "1">]><sst ')])
    assert "is not a readable xlsx workbook" in refused(CASE)[0]


def test_a_row_that_is_struck_out_gives_way_to_its_successor(read):
    write(("write_row", "A3", ["XV", 100, 0, 1], STRUCK), ("write_row", "A4", ["XV", 900, 0, 0.5]))
    loaded = read(CASE)
    assert valve(loaded) == (9e-7, 0.5)
    assert loaded.warnings == [
        "list.xlsx, sheet 'Data', row 3: XV: is struck out, so the row is skipped"
    ]


def test_what_is_hidden_is_read_and_told(read):
    write(("set_column", "D:D", 9, None, {"hidden": 1}), ("set_row", 1, 15, None, {"hidden": 1}))
    loaded = read(CASE)
    assert valve(loaded) == (1.25e-6, 0.7)
    assert loaded.warnings[0].endswith("hidden, but read all the same: 'PTC' and 'LT'")


def test_a_merged_cell_holds_for_its_rows_and_hides_what_is_beneath(read):
    write(
        replacing=[
            ("</sheetData>", '</sheetData><mergeCells><mergeCell ref="D2:D3"/></mergeCells>')
        ]
    )
    assert valve(read(CASE)) == (1.25e-6, 0.9)


def test_a_currency_that_a_format_shows(read, refused):
    def priced(shown_as):
        write(("write", "E1", "Price"), ("write", "E3", 4200, {"num_format": shown_as}))

    priced("_-* #,##0.00\\ [$€-407]_-;\\-* #,##0.00")
    assert read(CASE).message.devices[1].purchase_cost == 4200
    priced("[$NOK] #,##0")
    assert "currency is EUR, and 'nok' is not converted" in refused(CASE)[0]
    assert read(changed("currency: EUR\n", "", CASE)).message.devices[1].purchase_cost == 4200
