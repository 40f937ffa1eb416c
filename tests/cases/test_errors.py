"""Each fault is told once, with its file, line, value, cause and mend."""

import random

import pytest

from sisctl.errors import BadInputError
from sisctl.reading import CaseError, Purpose, read_case
from sisopt.model.case import Method
from sisopt.validation.violations import InvalidInputError, Violation
from tests.cases.samples import FULL, LT_RATES, SMALL, changed


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("repair_time: 8", "repair_tme: 8", 13, "'repair_tme'; did you mean 'repair_time'?"),
        ("du_rate", "du_rte", 11, "did you mean 'du_rate'?"),
        ("separations:", "seperations:", 7, "did you mean 'separations'?"),
        ("name: Small", "name: A\nname: B", 3, "name: duplicate key, first on line 2"),
        ("2e-6 /h", "2e-6", 10, "devices.LT.dangerous_rate = 2e-6: a rate needs its unit"),
        ("10%", "10", 8, "beta = 10: a share above 1 needs its % sign; write 10% or 0.1"),
        ("1oo2", "3oo2", 19, "level.architecture = 3oo2: 3oo2 needs more channels than it has"),
        ("device: LT", "device: LT1", 19, "unknown device 'LT1'; did you mean 'LT'?"),
        ("1 year", "1 year\n    overhaul_interval: 18 months", 18, "such as 8760 h or 17520 h"),
        ("[level, valve]", "[level]", 14, "subsystems.valve: no function uses this subsystem"),
        ("1250 FIT", ".nan", 11, "du_rate = .nan: is not a finite number"),
        ("24 h", "-24 h", 14, "repair_time = -24 h: must not be negative"),
        ("1250 FIT", "", 11, "du_rate: has no value"),
        ("1250 FIT", "null", 11, "has no value"),
        ("0.1 /year", "2 /year, mode: low", 6, "mode = low: 2 demands a year is high demand"),
        ("0.1 /year", "continuous", 6, "is a mode; write it under mode"),
        (", dd_rate: 0 FIT", "", 11, "devices.XV: needs dd_rate too"),
        (", diagnostic_coverage: 75%", "", 10, "needs diagnostic_coverage too"),
        (LT_RATES, f"{LT_RATES}, du_rate: 50 FIT", 10, "is 75.0%, but the rates give 97.5%"),
        ("0 FIT}", "0 FIT, test_cost: 1,400}", 11, "a comma inside { } ends a value"),
        (" separation: usual,", "", 19, "level.separation: is required with more than one channel"),
        ("usual, policy: parallel", "usual, policy: staggered", 13, "level.test_time: is required"),
        ("role: sensor", "role: censor", 13, "choose from sensor, logic"),
        ("8 h}", "8 h, policies: []}", 13, "is empty"),
        ("{duration: 15 years}", "15 years", 4, "must be a section with keys such as duration"),
        ("24 h", "[24 h]", 14, "must be one value, not a list"),
        ("format: 1\n", "", 1, "format: is required"),
        ("format: 1\n", "format: 2\nnew_key: 1\n", 1, "is newer than format 1"),
        ("  one:", "\tone:", 16, "indent with spaces, not tabs"),
        ("10%}", "10%", 9, "from line 8; close the bracket"),
        ("Small", "*nowhere", 2, "refers to no finished &anchor"),
        ("Small", "&loop [*loop]", 2, "refers to no finished &anchor"),
        ("Small", "!include other.yaml", 2, "the tag '!include' means nothing"),
        ("designs:", "---\ndesigns:", 16, "a second document"),
        ("Small", "\x1b[2J", 2, "control character U+001B"),
        ("Small", '"\\e[2J"', 2, "name = \\x1b[2J: must be one line"),
    ],
)
def test_one_fault_gives_one_message(refused, old, new, line, words):
    [message] = refused(changed(old, new))
    assert message.startswith(f"case.yaml:{line}: ")
    assert words in message


def test_all_faults_come_at_once_in_the_order_of_the_file(refused):
    text = changed("device: XV", "device: V", changed("10%", "10", changed("8 h", "8")))
    text = changed("0.1 /year", "0 /month", text)
    assert [line.split(":")[1] for line in refused(text)] == ["6", "8", "13", "20"]


def test_a_stray_byte_is_found_by_line(refused):
    content = changed("Small", "Séparateur Süd").encode().replace(b"EUR", b"\xa3")
    assert refused(content)[0].startswith("case.yaml:3: the byte 0xA3 is not utf-8")


@pytest.mark.parametrize(
    ("content", "words"),
    [("", "is empty"), ("- a\n", "is not a case"), (b"PK\3\4", "not a readable xlsx")],
)
def test_what_is_no_case_is_told_so(refused, content, words):
    assert words in refused(content)[0]


def test_a_missing_file_is_bad_input(tmp_path):
    with pytest.raises(BadInputError, match=r"gone\.yaml: cannot be read: no such file"):
        read_case(tmp_path / "gone.yaml")


def test_a_search_names_the_keys_that_it_lacks(refused):
    lines = refused(changed("role: sensor", "role: sensor, devices: LT"), Purpose.SEARCH)
    assert "case.yaml:4: lifecycle.discount_rate: is required for a search" in lines
    assert "case.yaml:10: devices.LT.spurious_rate: is required for a search" in lines
    assert not any("repair_effort" in line for line in lines)
    lines = refused(f"{SMALL}workforce: {{hourly_cost: 90}}\n", Purpose.SEARCH)
    assert "case.yaml:13: subsystems.level.repair_effort: is required for a search" in lines


def test_the_published_method_refuses_by_name(refused):
    lines = refused(FULL, Purpose.EVALUATE, Method.PUBLISHED)
    features = [line.split("cannot model ")[1].split(";")[0] for line in lines]
    assert features == [
        "a β_D other than β",
        "a β for each architecture",
        "imperfect proof tests",
        "partial tests",
    ]


def test_a_servers_refusal_is_traced_to_the_file(read):
    violations = [
        Violation("case.devices[1].du_rate_per_hour", "is too high"),
        Violation("case.subsystems[0].test_time_hours", "is needed"),
        Violation("seed", "is odd"),
    ]
    with pytest.raises(CaseError) as caught, read(SMALL).locating_errors():
        raise InvalidInputError(violations)
    assert str(caught.value).splitlines() == [
        "case.yaml: seed: is odd",
        "case.yaml:11: devices.XV.du_rate = 1250 FIT: is too high",
        "case.yaml:13: subsystems.level.test_time: is needed",
    ]


def test_no_slip_of_the_hand_crashes_the_reader(read):
    generator = random.Random(1)
    slips = ["", "0", "0 h", "-1", "1e50", "1e50 h", "[]", "{}", "[[a]]", "{a: b}", "~", "x", "\n"]
    words, refusals = FULL.split(" "), 0
    for _ in range(300):
        slipped = list(words)
        position = generator.randrange(len(words))
        ending = words[position].lstrip("abcdefghijklmnopqrstuvwxyz0123456789.%-")
        slipped[position] = generator.choice(slips) + ending
        try:
            read(" ".join(slipped), generator.choice(list(Purpose)))
        except CaseError as error:
            assert all(problem.origin.place.line for problem in error.problems)
            refusals += 1
    assert refusals > 150
