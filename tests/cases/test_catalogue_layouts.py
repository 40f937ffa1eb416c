"""Catalogues as vendors, handbooks and foreign offices lay them out."""

from pathlib import Path

import pytest

from tests.cases.samples import DEVICES, SMALL, changed

CASE = changed(DEVICES, "devices: list.csv\n")


@pytest.fixture
def table(tmp_path):
    return lambda text: Path(tmp_path / "list.csv").write_text(text, encoding="utf-8")


def mapping(columns):
    return changed("list.csv", f"{{file: list.csv, columns: {columns}}}", CASE)


@pytest.mark.parametrize(
    "text",
    [
        "id,model,lambda_du_fit,lambda_dd_fit\na,LT,500,1500\nb,XV,1250,0\n",
        "Description,Type,λDU (FIT),λDD (FIT)\nLT,radar,500,1500\nXV,ball,1250,0\n",
        "Attribute,LT,XV\nDangerous Undetected Rate (λDU) [FIT],500,1250\nλDD (FIT),1500,0\n",
        "Attribute,Unit,LT,XV\nλDU,FIT,500,1250\nλDD,fpmh,1.5,0\n",
        "Tag,Fail Dangerous Detected (FIT),Fail Dangerous Undetected (FIT)\nLT,1500,500\nXV,0,1250",
        "Tag,Failure rates (FIT),\n,λDU,λDD\nLT,500,1500\nXV,1250,0\n",
        "Tag,Dangerous,\n,Undetected (FIT),Detected (FIT)\nLT,500,1500\nXV,1250,0\n",
        "All rates in FIT,,\n,,\nTag,λDU,λDD\nLT,500,1500\nXV,1250,0\n",
        "Tag,λDU,λDD,Unit\nLT,500,1500,FIT\nXV,1.25,0,fpmh\n",
    ],
)
def test_a_layout_gives_the_same_case(read, table, text):
    table(text)
    loaded = read(CASE)
    assert (loaded.message, loaded.warnings) == (read(SMALL).message, [])


def test_a_column_of_figures_is_named_until_it_is_mapped_or_ignored(read, table):
    table("Tag;λDU (FIT);λDD (FIT);Dekningsgrad %;SFF;\nLT;500;1500;90;80%;\nXV;1250;0;70;40%;7\n")
    [warning] = read(CASE).warnings
    assert "list.csv:1: not read: 'Dekningsgrad %', 'SFF' and 'column F'" in warning
    loaded = read(mapping("{dekningsgrad %: proof_test_coverage, SFF: ignore, column F: ignore}"))
    assert [each.proof_test_coverage for each in loaded.message.devices] == [0.9, 0.7]
    assert loaded.warnings == []


def test_any_heading_can_be_mapped_with_or_without_its_unit(read, table, refused):
    table("Gerät;gefährlich unerkannt [FIT];erkannt (je Mrd. Std.)\nLT;500;1500\nXV;1250;0\n")
    columns = "{Gerät: name, 'gefährlich unerkannt [FIT]': du_rate, erkannt (je Mrd. Std.): %s}"
    assert read(mapping(columns % "dd_rate (FIT)")).message == read(SMALL).message
    assert read(f"{CASE}columns: {columns % 'dd_rate (FIT)'}").message == read(SMALL).message
    assert "as 'dd_rate (unit)'" in refused(mapping(columns % "dd_rate"))[0]
    assert "did you mean 'dd_rate'?" in refused(mapping(columns % "dd_rat"))[0]


def test_a_mapped_heading_must_exist(refused, table):
    table("Tag,λDU (FIT),λDD (FIT),Dekning\nLT,500,1500,0.9\nXV,1250,0,0.7\n")
    [line] = refused(mapping("{Dekkning: proof_test_coverage}"))
    assert line.endswith("no column has this heading; did you mean 'Dekning'?")


@pytest.mark.parametrize(
    ("above", "heading", "cell", "outcome"),
    [
        (",,,Costs in kEUR", "Price", "4.2", 4200),
        ("All prices in EUR thousands,,,", "Price", "4.2", 4200),
        ("", "Price (k€)", "4.2", 4200),
        ("", "Price (EUR '000)", "4.2", 4200),
        ("", "Price (TEUR)", "4.2", 4200),
        ("", "Price,Currency", "4200,EUR", 4200),
        ("", "Price,Currency", "4200,NOK", "'NOK' is not converted"),
        ("Prices in NOK,,,", "Price", "4200", "'nok' is not converted"),
        ("Budget (kEUR) of 2024,,,", "Price", "4.2", "seems to give its unit"),
        (",,,Costs in kEUR", "Price (EUR)", "4.2", "give different units"),
        ("Costs in kEUR,,,", "Price (EUR)", "4.2", "give different units"),
        ("", "Price (kEUR)", "4.2 €", "a unit of its own"),
    ],
)
def test_money_in_thousands_or_another_currency(
    read, refused, table, above, heading, cell, outcome
):
    table(f"{above}\nTag,λDU (FIT),λDD (FIT),{heading}\nLT,500,1500,{cell}\nXV,1250,0,{cell}\n")
    if isinstance(outcome, str):
        assert outcome.lower() in refused(CASE)[0].lower()
    else:
        assert read(CASE).message.devices[0].purchase_cost == outcome


@pytest.mark.parametrize(
    "between",
    ["Tag,λDD (FIT),λDU (FIT)", "Tag,λDU (fpmh),λDD (fpmh)", ",fpmh,fpmh", "Valves in fpmh"],
)
def test_a_second_header_that_differs(refused, table, between):
    table(f"Tag,λDU (FIT),λDD (FIT)\nLT,500,1500\n{between}\nXV,1.25,0\n")
    [line] = refused(CASE)
    assert line.startswith("list.csv:3: ") and "does not agree with the heading" in line


def test_small_rates_without_a_unit_are_per_hour(read, table):
    table("Tag,λDU,λDD\nLT,5e-7,1.5e-6\nXV,1.25E-06,0\n")
    loaded = read(CASE)
    assert loaded.message == read(SMALL).message
    assert all("is read as per hour" in each for each in loaded.warnings) and loaded.warnings


def test_safe_failures_that_are_all_undetected(read, table):
    table("Tag,λSU (FIT),λDU (FIT),λDD (FIT)\nLT,78,500,1500\nXV,0,1250,0\n")
    loaded = read(CASE)
    assert loaded.message.devices[0].spurious_rate_per_hour == 7.8e-8
    assert "λSD is taken as 0" in loaded.warnings[0]


def test_a_fault_matters_only_in_a_row_that_is_used(read, refused, table):
    table("Tag,λDU (FIT),λDD (FIT)\nLT,500,1500\nXV,1250,0\nspare,tbd,0\n")
    loaded = read(CASE)
    assert loaded.message == read(SMALL).message
    assert loaded.warnings[0].startswith("list.csv:4: devices.spare.du_rate = tbd: is not a number")
    assert refused(changed("device: XV", "device: spare", CASE))[0].startswith("list.csv:4: ")


@pytest.mark.parametrize(
    "text",
    [
        "Device,Without PVST,,With PVST,\n,λDU (FIT),λDD (FIT),λDU (FIT),λDD (FIT)\n"
        "LT,500,1500,,\nXV,1250,0,400,850\n",
        "Device,Application,λDU (FIT),λDD (FIT)\n"
        "LT,,500,1500\nXV,Without PVST,1250,0\n,With PVST,400,850\n",
    ],
)
def test_variants_are_devices_of_their_own(read, refused, table, text):
    table(text)
    assert refused(CASE)[0].endswith("choose a variant: 'XV (Without PVST)', 'XV (With PVST)'")
    plain = read(changed("device: XV", "device: XV (Without PVST)", CASE))
    found = {each.name: each.du_rate_per_hour for each in plain.message.devices}
    assert found == {"LT": 5e-7, "XV (Without PVST)": 1.25e-6, "XV (With PVST)": 4e-7}
    assert plain.warnings == []
    [warning] = read(changed("device: XV", "device: XV (With PVST)", CASE)).warnings
    assert "give the subsystem a partial_test" in warning


@pytest.mark.parametrize("power", [6, 9])
def test_a_power_of_ten_that_an_export_flattened(refused, table, power):
    table(f"Tag,λDU (per 10{power} h),λDD (FIT)\nLT,500,1500\nXV,1250,0\n")
    assert f"write 1e{power} h" in refused(CASE)[0]


@pytest.mark.parametrize("cell", ["bis 70%", "７０％", "etwa 90 FIT"])
def test_a_figure_after_a_word_is_not_passed_over_in_silence(read, table, cell):
    table(f"Tag,λDU (FIT),λDD (FIT),Angabe\nLT,500,1500,{cell}\nXV,1250,0,\n")
    [warning] = read(CASE).warnings
    assert "not read: 'Angabe'" in warning


def test_a_count_of_failures_is_told_its_heading(read, refused, table):
    rows = "LT,500,1500,400,9\nXV,1250,0,,\n"
    table(f"Tag,λDU (FIT),λDD (FIT),Service time (h),DU failures\n{rows}")
    assert any("write 'History DU failures'" in line for line in refused(CASE))
    table(f"Tag,λDU (FIT),λDD (FIT),History service time (h),History DU failures\n{rows}")
    assert read(CASE).case.devices[0].history == (400, 9)
