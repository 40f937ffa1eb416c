"""`sisctl plan`, as a maintenance planner uses it."""

import csv
import datetime
import json
from collections import Counter

import icalendar
import pytest
import yaml

from tests.evaluation.cases import PLANT, VERIFICATION, written
from tests.evaluation.jobs import job  # noqa: F401 - a fixture
from tests.support.examples import EXAMPLES
from tests.support.invented_plants import invented_plant

START = datetime.date(2027, 1, 4)


def rows_of(file):
    return list(csv.DictReader(file.read_text("utf-8").splitlines()))


def test_the_files_hold_every_test_of_every_channel(sisctl, tmp_path):
    changes = [("cross_check: true", "cross_check: true, tags: [=PT-1A, PT-1B, PT-1C]")]
    changes.append(("policy: sequential", "policy: parallel"))
    table, events = tmp_path / "plan.csv", tmp_path / "plan.ics"
    case = written(tmp_path, PLANT, *changes)
    run = sisctl("plan", case, "--start", START, "--csv", table, "--ical", events)
    assert run.returncode == 0, run.stderr
    rows = rows_of(table)
    kinds = Counter(
        (r["subsystem"], r["activity"], r["hours"], r["needs_stop"], r["tags"]) for r in rows
    )
    # A year has two rounds of 26 weeks, each with six partial strokes of both valves.
    assert kinds == {
        ("sensor", "proof-test", "2", "no", "'=PT-1A"): 2,
        ("sensor", "proof-test", "2", "no", "PT-1B"): 2,
        ("sensor", "proof-test", "2", "no", "PT-1C"): 2,
        ("valve", "proof-test", "3", "yes", ""): 4,
        ("valve", "partial-test", "0", "no", ""): 24,
    }
    listed = icalendar.Calendar.from_ical(events.read_bytes()).events
    assert [str(each.start) for each in listed] == [row["due"] for row in rows]
    assert len({each["uid"] for each in listed}) == len(rows)
    assert "valve channel 2: proof test, plant stopped" in {each["summary"] for each in listed}


def test_the_dates_give_the_calendars_work_week_by_week(sisctl, tmp_path):
    plant = invented_plant(6, installed=True, unmanned=True)
    (case := tmp_path / "plant.yaml").write_text(yaml.safe_dump(plant))
    (design,) = json.loads(sisctl("evaluate", case, "--json").stdout)["designs"]
    planned = json.loads(sisctl("plan", case, "--start", START, "--json").stdout)
    hours = [0.0] * len(design["calendar"]["work_hours"])
    for test in planned["tests"]:
        hours[(datetime.date.fromisoformat(test["due"]) - START).days // 7] += test["hours"]
    assert hours == pytest.approx(design["calendar"]["work_hours"])
    assert sum(map(bool, hours)) > 4


def test_a_plan_warns_of_limits_and_asks_for_no_calendar_that_it_has(sisctl, tmp_path):
    plant = yaml.safe_load((EXAMPLES / "plant.yaml").read_text("utf-8"))
    (case := tmp_path / "plant.json").write_text(
        json.dumps(plant | {"limits": {"max_downtime": "1 h"}})
    )
    run = sisctl("plan", case, "--start", START)
    assert "limit on downtime" in run.stderr
    assert ("2027-01-04" in run.stdout, "crew_hours" in run.stdout) == (True, False)


def test_a_job_is_planned_for_as_many_years_as_asked(sisctl, job):  # noqa: F811
    run = sisctl("plan", job, "--design", "today", "--start", START, "--years", 3, "--json")
    planned = json.loads(run.stdout)
    assert (planned["design"], planned["end"], len(planned["tests"])) == (
        "today",
        "2029-12-30",
        102,
    )


def test_a_design_that_misses_its_target_is_planned_with_a_warning(sisctl, tmp_path):
    run = sisctl("plan", written(tmp_path, VERIFICATION), "--design", "single", "--start", START)
    assert (run.returncode, "misses the target of trip" in run.stderr) == (0, True)
    assert "2 proof tests. The plant must stand on 1 date." in run.stdout


def test_bad_input_is_refused_and_the_case_is_kept(sisctl, tmp_path):
    case = written(tmp_path, VERIFICATION)
    for options, cause in (
        (("--start", "4.1.2027"), "is not a date"),
        (("--start", START, "--csv", case), "read from this file"),
    ):
        run = sisctl("plan", case, *options)
        assert (run.returncode, cause in run.stderr) == (2, True), run.stderr
    assert case.read_text("utf-8") == VERIFICATION


def test_a_year_without_tests_gives_a_calendar_that_says_so(sisctl, tmp_path):
    late = ("policy: parallel", "policy: sequential, start_week: 100"), ("1 year", "4 years")
    case = written(tmp_path, VERIFICATION, *late, ("0 h}", "0 h, test_time: 0 h}"))
    sisctl("plan", case, "--start", "2027-01-04", "--years", "1", "--ical", tmp_path / "p.ics")
    (note,) = icalendar.Calendar.from_ical((tmp_path / "p.ics").read_bytes()).subcomponents
    assert (note.name, note["summary"]) == ("VJOURNAL", "No test is due by 2028-01-02.")
