"""`sisctl diff`, and a job's case written out again."""

import json
import re

import pytest

from tests.evaluation.cases import INSTALLED, PLANT, VERIFICATION, written
from tests.evaluation.jobs import job  # noqa: F401 - a fixture
from tests.evaluation.test_loops import LOOPS

SECOND = ("separations:", "  alarm: {subsystems: [sensor], demand_rate: 0.1 /year}\nseparations:")


def cases(tmp_path, old, new):
    for name in "ab":
        (tmp_path / name).mkdir()
    return written(tmp_path / "a", VERIFICATION, *old), written(tmp_path / "b", VERIFICATION, *new)


def compared(sisctl, *arguments):
    run = sisctl("diff", *arguments, "--json")
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def test_a_changed_rate_is_traced_to_the_functions_that_it_moves(sisctl, tmp_path):
    files = cases(tmp_path, [SECOND], [SECOND, ("du_rate: 2e-6 /h", "du_rate: 4e-6 /h")])
    found = compared(sisctl, *files, "--design", "single")
    path = ["devices", "XV", "du_rate"]
    assert found["case"] == [{"path": path, "before": "2000 FIT", "after": "4000 FIT"}]
    trip, alarm = found["functions"]
    # λDU·TI/2 in all: (1 + 4) / (1 + 2), a little less as the curve bends.
    assert trip["factor"] == pytest.approx(5 / 3, rel=0.01)
    assert (trip["causes"], alarm["causes"], alarm["changed"]) == (["device XV"], [], False)
    assert found["design"] == []


def test_a_lost_target_comes_first_and_the_design_is_not_swapped(sisctl, tmp_path):
    # "double" is recommended in the old case, and misses its target in the new one.
    files = cases(tmp_path, [SECOND], [("du_rate: 1e-6 /h", "du_rate: 3e-6 /h")])
    words = sisctl("diff", *files).stdout
    assert words.count("design double") == 2
    assert "Target now missed: trip.\nRemoved: alarm." in words
    assert "2 → 1" in words


def test_a_part_and_a_votes_separation_are_causes_and_a_new_mode_has_no_factor(sisctl, tmp_path):
    old, new = cases(tmp_path, [], [])
    changed = LOOPS.replace("800 FIT", "900 FIT").replace("beta: 2%", "beta: 3%")
    old.write_text(LOOPS)
    new.write_text(changed.replace("4 /year", "1 /year"))
    overfill, flame = sorted(compared(sisctl, old, new)["functions"], key=lambda f: not f["factor"])
    assert overfill["causes"] == ["device ball", "separation diverse"]
    assert (flame["factor"], flame["changed"], flame["after"]["mode"]) == (None, True, "low-demand")


def test_spelling_and_order_are_no_change(sisctl, tmp_path):
    valve = "  XV: {du_rate: 2e-6 /h, dd_rate: 0 /h}\n"
    first = "devices:\n  XV: {dangerous_rate: 2000 FIT, diagnostic_coverage: 0%}\n"
    files = cases(tmp_path, [], [(valve, ""), ("devices:\n", first), ("20 years", "240 months")])
    assert "The cases and the designs are the same." in sisctl("diff", *files).stdout


def test_two_designs_of_one_case(sisctl, tmp_path):
    case = written(tmp_path, VERIFICATION)
    found = compared(sisctl, case, "--from", "single", "--to", "double")
    assert [tuple(each.values()) for each in found["design"]] == [
        ("valve", "architecture", "1oo1", "1oo2"),
        ("valve", "separation", None, "apart"),
    ]
    (trip,) = found["functions"]
    assert (trip["before"]["meets_target"], trip["after"]["meets_target"]) == (False, True)
    run = sisctl("diff", case, "--from", "singel")
    assert (run.returncode, "--from" in run.stderr, "'single'" in run.stderr) == (2, True, True)


def test_cases_without_designs_compare_their_keys(sisctl, tmp_path):
    bare = (VERIFICATION[VERIFICATION.index("designs:") :], "")
    found = compared(sisctl, *cases(tmp_path, [bare], [bare, ("sil: 2", "sil: 3")]))
    assert ([each["after"] for each in found["case"]], found["functions"]) == (["3"], [])


def test_a_jobs_case_is_written_out_with_the_same_hash(sisctl, job, tmp_path):  # noqa: F811
    assert sisctl("convert", job, tmp_path / "again.xlsx").returncode == 0
    found = compared(sisctl, written(tmp_path, PLANT), tmp_path / "again.xlsx")
    assert found["old"]["case_hash"] == found["new"]["case_hash"]


def test_a_jobs_design_gives_the_same_figures_from_a_file(sisctl, job, tmp_path):  # noqa: F811
    assert sisctl("convert", job, tmp_path / "signed.yaml", "--design", "safest").returncode == 0
    found = compared(sisctl, job, tmp_path / "signed.yaml", "--from", "safest")
    assert (found["design"], [each["changed"] for each in found["functions"]]) == ([], [False])
    assert found["new"]["lifecycle_cost"] == pytest.approx(found["old"]["lifecycle_cost"], rel=1e-9)


def test_a_signed_design_is_planned_and_compared_although_todays_plan_is_cheaper(sisctl, tmp_path):
    listed = INSTALLED[INSTALLED.index("designs:") :]
    signed = tmp_path / "signed.yaml"
    signed.write_text(
        INSTALLED.replace(listed, "designs: {D9: {subsystems: {inlet: {test_interval: 3 months}}}}")
    )
    for options, design in (((), "D9"), (("--design", "recommended"), "installed")):
        planned = sisctl("plan", signed, "--start", "2027-01-04", "--json", *options)
        assert json.loads(planned.stdout)["design"] == design
    unsigned = written(tmp_path, INSTALLED, (listed, ""))
    found = compared(sisctl, unsigned, signed)
    assert (found["old"]["design"], found["new"]["design"]) == ("installed", "D9")
    assert "a whole design" in sisctl("diff", unsigned, signed).stdout


def with_history(service_time, keys):
    history = f"history: {{service_time: {service_time}, du_failures: 5}}"
    return [("XV: {du_rate", f"XV: {{{history}, du_rate"), ("name: Pressure trip", keys)]


def test_service_is_in_years_and_confidence_is_a_cause_that_is_rounded_down(sisctl, tmp_path):
    old = with_history("36501 days", "min_confidence: 50%")
    new = with_history("36537 days", "min_confidence: 99.9%\nconfidence: 90%")
    files = cases(tmp_path, old, new)
    words = " ".join(sisctl("diff", *files).stdout.split())
    assert "devices.XV.history.service_time 100.0 years 100.1 years" in words
    found = compared(sisctl, *files)
    assert found["case"][-1]["after"] == "36537 days"
    (trip,) = found["functions"]
    assert trip["causes"] == ["device XV", "confidence", "min_confidence"]
    shown = float(re.findall(r"([0-9.]+)% device XV", words)[0]) / 100
    assert shown <= trip["after"]["confidence"] < shown + 0.001


def test_a_great_gain_is_not_called_100_percent_and_an_old_excess_is_told(sisctl, tmp_path):
    slow = [
        ("target_sil: 2", "target_sil: 2, response_time: 1 s"),
        ("role: sensor,", "role: sensor, response_time: 2 s,"),
    ]
    better = [("1e-6 /h", "1e-9 /h"), ("2e-6 /h", "2e-9 /h")]
    words = sisctl("diff", *cases(tmp_path, slow, slow + better)).stdout
    assert "Limit still exceeded: trip takes" in words
    assert re.search("trip +÷1,0[0-9][0-9] ", words)
