"""Ordinary files read as clean ones do."""

import codecs
import json

import pytest
import yaml
from google.protobuf import text_format

import sisctl
from sisctl.reading import Purpose, read_case
from sisctl.views.design_yaml import design_yaml
from sisopt.v1 import case_pb2
from tests.cases.samples import EXAMPLES, FIXTURES, FULL, LT_RATES, SMALL, changed
from tests.support.model import with_designs


def test_format_1_keeps_its_meaning():
    expected = text_format.Parse((FIXTURES / "format-1.txtpb").read_text(), case_pb2.Case())
    loaded = read_case(FIXTURES / "format-1.yaml", Purpose.SEARCH)
    # Only 1oo2D uses λSD by itself, so the first release did not keep it.
    next(each for each in expected.devices if each.name == "PLC").sd_rate_per_hour = 7e-7
    assert loaded.message == expected
    assert loaded.warnings == []


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_examples_read_without_a_warning(path):
    assert read_case(path, Purpose.EVALUATE).warnings == []


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode("utf-32"),
        lambda text: text.replace("\n", "\r\n") + "\x1a",
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(" ", "\u00a0"),
        lambda text: text.replace("é", "e\u0301", 1),
        lambda text: f"---\n{text}---\n",
        lambda text: json.dumps(yaml.safe_load(text), indent="\t"),
        lambda text: json.dumps({"$schema": "s.json", **yaml.safe_load(text)}, separators=",:"),
    ],
)
def test_however_it_was_saved(read, save):
    text = changed("LT", "Датчик é 液位 🔧")
    loaded = read(save(text))
    assert loaded.message.devices[0].name == "Датчик é 液位 🔧"
    assert loaded.warnings == []
    assert loaded.message == read(text).message


@pytest.mark.parametrize(
    ("name", "code_page"),
    [("Séparateur Süd", "cp1252"), ("Защита резервуара", "cp1251"), ("タンクの保護", "cp932")],
)
def test_a_code_page_is_read_and_the_guess_is_told(read, name, code_page):
    loaded = read(changed("Small", name).encode(code_page))
    assert loaded.message.name == name
    [warning] = loaded.warnings
    assert warning.startswith(f"case.yaml:2: not UTF-8, so read as {code_page}")


@pytest.mark.parametrize("name", ["NO", "007", "1e3", "on", "null", "0x1F", "1.10", "2024-01-02"])
def test_names_stay_as_written(read, name):
    case = read(changed("LT", name)).message
    assert case.devices[0].name == case.designs[0].subsystems[0].device == name


@pytest.mark.parametrize(
    "rates",
    [
        "du_rate: 500 FIT, dd_rate: 1500 FIT",
        "dangerous_rate: MTTF 500000 h, diagnostic_coverage: 0.75",
        "dangerous_mttf: 500000 h, diagnostic_coverage: 75 %",
        "dangerous_rate: 2 fpmh, du_rate: 500 FIT",
        "dangerous_rate: 2 fpmh, dd_rate: 1500 FIT",
        "du_rate: 500 FIT, diagnostic_coverage: 75%",
        "du_rate: 500 FIT, dd_rate: 1500 FIT, dangerous_rate: 2.01 fpmh, diagnostic_coverage: 75%",
    ],
)
def test_any_two_figures_give_the_dangerous_rates(read, rates):
    device = read(changed(LT_RATES, rates)).message.devices[0]
    assert (device.du_rate_per_hour, device.dd_rate_per_hour) == (5e-7, 1.5e-6)
    assert not device.HasField("spurious_rate_per_hour")


def test_own_keys_win_over_merged_ones_and_earlier_over_later(read):
    anchors = (
        "x-a: &a {role: sensor, repair_time: 1 h}\nx-b: &b {role: logic solver, test_time: 3 h}"
    )
    text = changed("{role: sensor, repair_time: 8 h}", "{repair_time: 5 h, <<: [*a, *b]}")
    level = read(f"{anchors}\n{text}").message.subsystems[0]
    assert (level.role, level.repair_time_hours, level.test_time_hours) == (1, 5, 3)


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        ("1 year", [8760]),
        ("[12 weeks, 6 months]", [2016, 4380]),
        ("{from: 1 week, to: 25 days, step: 1 week}", [168, 336, 504]),
    ],
)
def test_test_intervals_are_one_a_list_or_a_range(read, written, hours):
    case = read(f"{SMALL}maintenance:\n  test_interval: {written}\n").message
    assert list(case.maintenance.test_intervals_hours) == hours


@pytest.mark.parametrize("name", ["LT", "NO", "007", "a: b, {c} #d", "*x", "'", "液位", "~", "<<"])
@pytest.mark.parametrize("hours", [8760, 2016, 8760 / 7])
def test_a_design_that_show_writes_reads_back_exactly(read, name, hours):
    text = changed("LT", json.dumps(name), FULL)
    case = read(text).message
    design = case.designs[0]
    design.name, design.test_interval_hours, design.overhaul_interval_hours = name, hours, 3 * hours
    without_designs = text[: text.index("designs:")]
    assert list(
        read(without_designs + design_yaml(with_designs(case, [design]).designs[0])).message.designs
    ) == [design]


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        (
            "2e-6 /h",
            "0.02 /h",
            "10: devices.LT.dangerous_rate = 0.02 /h: means 175 failures a year",
        ),
        ("1250 FIT", "2e-6 FIT", "11: devices.XV.du_rate = 2e-6 FIT: gives 2e-15 /h"),
        (
            "1250 FIT",
            "12.500 FIT",
            "11: devices.XV.du_rate = 12.500 FIT: is read as 12.5; write 12500",
        ),
        ("75%", "100%", "10: devices.LT.dangerous_rate = 2e-6 /h: λDU is 0"),
        ("10%", "0", "8: separations.usual.beta = 0: β = 0% with redundancy"),
        ("10%", "1", "8: separations.usual.beta = 1: β = 100% is unusually high"),
        ("sil: 2", "sil: 2, max_pfd: 0.05", "6: functions.trip.max_pfd = 0.05: has no effect"),
        ("8 h", "8 months", "13: subsystems.level.repair_time = 8 months: is over a month"),
    ],
)
def test_the_implausible_gets_a_warning(read, old, new, warning):
    [found] = read(changed(old, new)).warnings
    assert found.startswith(f"case.yaml:{warning}")


def test_no_common_cause_is_plausible_without_redundancy(read):
    assert read(changed("1oo2", "2oo2", changed("10%", "0%"))).warnings == []


def test_load_case_warns_as_python_does(read):
    expected = read(changed("10%", "0%")).message
    with pytest.warns(UserWarning, match="β = 0%"):
        assert sisctl.load_case("case.yaml") == expected
