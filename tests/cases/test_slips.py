"""Honest mistakes: a hint must not lead to a wrong figure, nor a doubtful figure pass unsaid."""

import pytest

from tests.cases.samples import LT_RATES, changed

VALVE = "repair_time: 24 h"


@pytest.mark.parametrize(
    ("old", "new", "mend"),
    [
        (LT_RATES, f"{LT_RATES}, test_interval: 6 months", "it belongs to a design"),
        (VALVE, "mttr: 24 h", "did you mean 'repair_time'?"),
        (LT_RATES, f"{LT_RATES}, repair_time: 8 h", "it belongs to a subsystem"),
        (LT_RATES, f"{LT_RATES}, PTC: 90%", "did you mean 'proof_test_coverage'?"),
        ("beta: 10%", "β: 10%", "did you mean 'beta'?"),
        ("target_sil: 2", "rrf: 500", "max_pfd, which is 1 / RRF"),
        ("target_sil: 2", "max_pfd: 500", "for a risk reduction of 500, write 0.002"),
        ("0.1 /year", "10 years", "if you mean 1 per 10 years,"),
        ("1250 FIT", "2e-6 h", "if you mean 2e-06 /h,"),
        ("1250 FIT", "1250 /h", "is 1250 failures an hour; at most 1, so check the unit"),
        ("format: 1", "format: 1\nfault_tolerance: iec61508", "choose from iec61511-2016"),
    ],
)
def test_the_mend_is_the_one_meant(refused, old, new, mend):
    (line,) = refused(changed(old, new))
    assert mend in line


@pytest.mark.parametrize(
    ("old", "new", "doubt"),
    [
        ("1250 FIT", "1.25e-6 /year", "λDU is 0.143 FIT"),
        ("1250 FIT", "1.25 FIT", "λDU is 1.25 FIT"),
        ("75%", "99%, du_rate: 6 FIT", "taken as 6e-09 /h, but the other figures imply 2e-08 /h"),
        ("75%", "99%, dd_rate: 1900 FIT", "taken as 2e-08 /h, but the other figures imply 1e-07"),
        ("beta: 10%", "beta: 10%, beta_factors: {1oo2: 0.05}", "taking it to 0.5%"),
        (VALVE, f"{VALVE}, mission_time: 10 months", "renewed at every proof test"),
        (VALVE, f"{VALVE}, partial_test: {{coverage: 60%, interval: 3 years}}", "no partial test"),
    ],
)
def test_a_likely_slip_is_warned_of(read, old, new, doubt):
    (warning,) = read(changed(old, new)).warnings
    assert doubt in warning


def test_a_logic_solver_may_fail_that_seldom(read):
    case = changed("role: final-element", "role: logic-solver", changed("1250 FIT", "1.25 FIT"))
    assert read(case).warnings == []
