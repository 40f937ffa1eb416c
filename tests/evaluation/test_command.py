"""`sisctl evaluate` as a user runs it."""

import json
import math
import re
from pathlib import Path

import pytest

from tests.evaluation.cases import INSTALLED, VERIFICATION, written

EXAMPLE = Path(__file__).parents[2] / "examples" / "oil-terminal.yaml"


def surviving(rate):
    """The mean of exp(−rate·t) over a year."""
    return -math.expm1(-rate * 8760) / (rate * 8760)


SENSOR = 1 - surviving(1e-6)
ONE_VALVE = 1 - surviving(2e-6)
# Two valves work with probability (2·e^(−0.9λt) − e^(−1.8λt)) · e^(−0.1λt).
TWO_VALVES = 1 - 2 * surviving(2e-6) + surviving(1.9 * 2e-6)


def test_a_verification_gives_closed_forms_and_leaves_out_the_rest(sisctl, tmp_path):
    run = sisctl("evaluate", written(tmp_path, VERIFICATION), "--json", "--curves")
    assert run.returncode == 0, run.stderr
    single, double = json.loads(run.stdout)["designs"]
    assert single["pfd_avg"] == pytest.approx(SENSOR + ONE_VALVE, rel=1e-4)
    (trip,) = double["functions"]
    assert trip["risk_reduction_factor"] == pytest.approx(1 / (SENSOR + TWO_VALVES), rel=1e-4)
    assert trip["subsystem_shares"]["sensor"] == pytest.approx(SENSOR / double["pfd_avg"], rel=1e-4)
    common_cause = 1 - surviving(2e-7)
    assert trip["common_cause_share"] == pytest.approx(common_cause / double["pfd_avg"], rel=1e-3)
    assert [each["functions"][0]["sil"] for each in (single, double)] == [1, 2]

    curve = single["functions"][0]["curve"]
    assert curve["peak_pfd"] == pytest.approx(2 - math.exp(-0.00876) - math.exp(-0.01752), rel=1e-4)
    # PFD(t) is about 3e-6 · t, and so reaches 1e-2 after 3,333 h.
    assert curve["share_of_time_outside_band"] == pytest.approx(1 - 3333 / 8760, abs=0.005)

    unknown = {"downtime_hours", "spurious_trips_per_year", "lifecycle_cost", "costs", "staff"}
    for part in (single, *single["functions"], *single["subsystems"]):
        assert not part.keys() & {*unknown, "crew_demand", "years_between_trips"}
    assert any("left out" in note and "plant" in note for note in single["notes"])


def test_check_is_a_gate(sisctl, tmp_path):
    case = written(tmp_path, VERIFICATION)
    failed = sisctl("evaluate", case, "--check", "--json")
    assert failed.returncode == 3
    assert len(json.loads(failed.stdout)["designs"]) == 2
    assert "single: trip" in failed.stderr
    assert "double" not in failed.stderr
    passed = sisctl("evaluate", case, "--check", "--design", "double")
    assert passed.returncode == 0
    assert "SIL 2, meets its target" in passed.stdout
    assert "single" not in passed.stdout


def test_check_holds_a_design_to_max_pfd_too(sisctl, tmp_path):
    case = written(tmp_path, VERIFICATION, ("target_sil: 2", "target_sil: 2, max_pfd: 0.005"))
    run = sisctl("evaluate", case, "--check", "--design", "double")
    assert SENSOR + TWO_VALVES > 0.005
    assert (run.returncode, "SIL 2, but MISSES its max_pfd of 5e-3" in run.stderr) == (3, True)


def test_mistakes_exit_2_with_a_mend(sisctl, tmp_path):
    case = written(tmp_path, VERIFICATION, (", target_sil: 2", ""))
    for arguments, mend in ((["--check"], "target_sil"), (["--design", "dubble"], "'double'?")):
        run = sisctl("evaluate", case, *arguments)
        assert (run.returncode, run.stdout) == (2, "")
        assert mend in run.stderr


def test_names_the_subsystem_whose_fault_tolerance_limits_the_sil(sisctl, tmp_path):
    case = written(tmp_path, VERIFICATION, ("e-6 /h", "e-8 /h"), ("sensor:", "'[red]pt':"),
                   ("[sensor,", "['[red]pt',"))  # fmt: skip
    run = sisctl("evaluate", case, "--design", "double")
    words = " ".join(run.stdout.split())
    assert "the fault tolerance of [red]pt; PFDavg would allow SIL 4" in words


def test_the_published_indicator_stands_beside_the_true_pfd(sisctl):
    arguments = ["evaluate", EXAMPLE, "--design", "paper-1", "--reliability-only"]
    (standard,) = json.loads(sisctl(*arguments, "--json").stdout)["designs"]
    (published,) = json.loads(sisctl(*arguments, "--json", "--method", "published").stdout)[
        "designs"
    ]
    assert published["functions"] == standard["functions"]
    assert "accident_probability" not in standard
    # Table 7 of Redutskiy, Balycheva and Dybdahl (2022) prints 2.6208e-5.
    assert 1 / 2.5 < published["accident_probability"] / 2.6208e-5 < 2.5
    assert not standard.keys() & {"lifecycle_cost", "staff", "crew_demand"}
    lines = sisctl(*arguments, "--method", "published").stdout.splitlines()
    assert any("not a PFDavg" in line and "indicator" in line for line in lines)
    assert any("True PFDavg" in line and "SIL 2" in line for line in lines)
    assert max(map(len, lines)) <= 80


def test_a_plant_opens_with_its_functions_worst_first(sisctl, tmp_path):
    case = written(tmp_path, INSTALLED, ("max_pfd: 0.05", "max_pfd: 0.02"))
    run = sisctl("evaluate", case, "--design", "stretched")
    rows = [re.split(r" {2,}", line) for line in run.stdout.splitlines()]
    first, second = (row for row in rows if row[0] in ("overfill", "dry-run"))
    # λT/2 is 0.0088 for the sensor, 0.026 for the inlet and 0.017 for the outlet.
    assert first[:3] == ["overfill", "SIL 1, <2e-2", "SIL 1, missed"]
    assert (float(first[4]), first[5]) == (pytest.approx(0.02 / 0.0346, rel=0.01), "inlet, 75%")
    assert (float(second[4]), second[5]) == (pytest.approx(0.1 / 0.026, rel=0.01), "outlet, 67%")
    assert rows.index(first) < rows.index(
        ["sensor", "1oo1 PT", "running", "2 years", "1", "0.6", "overfill"]
    )
    assert "Of 2 functions, 1 misses its target: overfill." in run.stdout
    assert "must be stopped for the proof tests of inlet and outlet" in run.stdout
    assert "Risk reduction" not in run.stdout

    one = sisctl("evaluate", case, "--design", "stretched", "--function", "dry-run").stdout
    assert ("Function dry-run" in one, "Function overfill" in one) == (True, False)
    slip = sisctl("evaluate", case, "--function", "dryrun")
    assert (slip.returncode, "'dry-run'?" in slip.stderr) == (2, True)


def test_downtime_is_split_by_cause(sisctl, tmp_path):
    run = sisctl("evaluate", written(tmp_path, INSTALLED), "--design", "installed", "--json")
    (design,) = json.loads(run.stdout)["designs"]
    # Over 12 years: three turnarounds, nine stops between them, and 0.2 full demands a year.
    trips = 12 * 8760 * (1e-6 + 2e-6 + 2e-6 / 2) * 6
    assert design["downtime_hours_by_cause"] == pytest.approx(
        {"trips": trips, "test_stops": 9 * 10, "demands": 12 * 0.2 * 6, "overhauls": 3 * 100}
    )


@pytest.mark.parametrize(
    ("limits", "flags", "status", "words"),
    [
        ("{max_downtime: 400 h}", ["--check-limits"], 3, "installed: It is above"),
        ("{max_downtime: 400 h}", ["--check"], 0, ""),
        ("{max_downtime: 410 h}", ["--check-limits"], 0, ""),
        ("{disproportion: 2}", ["--check-limits"], 2, "nothing to check"),
        ("{max_lifecycle_cost: 1e9}", ["--check-limits", "--reliability-only"], 2, "not checked"),
    ],
)
def test_check_limits_is_a_gate_of_its_own(sisctl, tmp_path, limits, flags, status, words):
    case = written(tmp_path, f"{INSTALLED}limits: {limits}\n")
    run = sisctl("evaluate", case, "--design", "installed", *flags)
    assert (run.returncode, words in run.stderr) == (status, True), run.stderr
