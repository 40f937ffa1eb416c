"""Fixed rotations and beds, from the solver to the files."""

import csv
import datetime
import json
import math
import re
from collections import Counter

import icalendar
import numpy as np
import openpyxl
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from sisopt.v1 import scheduling_pb2
from sisopt_scheduling.results import add_leaner_rotation
from sisopt_scheduling.roster_tasks import solved_roster
from sisopt_scheduling.solver.bounds import quick_bounds
from tests.scheduling.checker import check_leaner_rotation, check_roster, check_site
from tests.scheduling.test_roster_command import EXAMPLE
from tests.scheduling.workforces import (
    LIFECYCLE,
    paper,
    peaks,
    rotating,
    terms_of,
    tight,
    with_beds,
    workforces,
)
from tests.support.examples import PAPER_STARTER
from tests.support.invented_plants import invented_plant

INFEASIBLE = scheduling_pb2.ROSTER_STATUS_INFEASIBLE
seeded = settings(max_examples=60, derandomize=True, deadline=None, database=None)


def roster_for(workforce, demand, hired=()):
    return solved_roster(terms_of(workforce, LIFECYCLE), tuple(demand), tuple(hired))


@pytest.mark.parametrize(
    ("on_site", "at_home", "posts", "people"),
    [(14, 28, 1, 3), (28, 28, 1, 2), (14, 21, 2, 5), (14, 21, 1, 3), (8, 6, 4, 7), (8, 6, 0, 0)],
)
def test_a_rotation_has_the_fewest_people(on_site, at_home, posts, people):
    workforce = rotating(on_site, at_home)
    roster = roster_for(workforce, [posts] * 52)
    check_roster(roster, workforce, [posts] * 52)
    assert roster.staff == people


@seeded
@given(*[st.integers(1, 60)] * 2, st.integers(1, 9), st.integers(0, 2), st.integers(2, 30))
def test_any_rotation_keeps_to_the_beds_or_says_how_many(on_site, at_home, posts, most_hired, beds):
    workforce = rotating(on_site, at_home, paper(min_crews=0), beds)
    demand, hired = peaks(1, posts, 7), peaks(0, most_hired, 30)
    roster = roster_for(workforce, demand, hired)
    if roster.status == INFEASIBLE:
        week, needed = map(int, re.match(r"week (\d+) needs (\d+) beds", roster.reason).groups())
        assert (hired if most_hired else demand)[week - 1] == (most_hired or posts)
        assert roster_for(with_beds(workforce, needed - 1), demand, hired).status == INFEASIBLE
        roster = roster_for(with_beds(workforce, needed), demand, hired)
    check_roster(roster, workforce, demand, hired)
    (bound,) = quick_bounds(terms_of(workforce, LIFECYCLE), np.array([demand]))
    assert bound.cost <= roster.cost


@seeded
@given(workforces(), st.integers(1, 30), st.integers(0, 4), st.sampled_from([0, 20, 60]))
def test_the_leanest_rotation_is_that_of_trying_every_pattern(workforce, posts, spare, max_staff):
    workforce.max_on_site = 2 * posts + spare
    if max_staff:
        workforce.rules.max_staff = max_staff
    roster = scheduling_pb2.Roster(crew_demand=[posts] * 52)
    add_leaner_rotation(roster, terms_of(workforce, LIFECYCLE), ())
    check_leaner_rotation(roster, workforce)


def test_beds_force_smaller_crews_and_hired_crews_take_some():
    demand, hired = peaks(1, 4, 12), peaks(0, 3, 20)
    workforce = paper([1])
    # At this pay, crews of three are cheaper than crews of two.
    workforce.schedules[1].daily_pay = 2000
    unlimited = roster_for(workforce, demand)
    with pytest.raises(AssertionError, match="too few beds"):
        check_roster(unlimited, with_beds(workforce, 8), demand, hired)
    check_roster(roster_for(workforce, demand, hired), workforce, demand, hired)


@pytest.mark.parametrize(
    ("workforce", "demand", "hired", "reason"),
    [
        (with_beds(paper(), 11), peaks(3, 6, 12), (), "week 12 needs 12 beds"),
        (with_beds(paper(), 9), [3] * 52, peaks(0, 2, 20), "week 20 needs 10 beds"),
        # 52 weeks are no whole number of 3-week trips, so two crews meet in some week.
        (with_beds(tight([3], 1, 2), 3), [1] * 52, (), r"week \d+ needs 4 beds"),
        (rotating(14, 21, max_on_site=1), [1] * 52, (), "needs 2 beds .* stays overlap"),
    ],
)
def test_too_few_beds_name_the_week(workforce, demand, hired, reason):
    roster = roster_for(workforce, demand, hired)
    assert roster.status == INFEASIBLE
    assert re.search(reason, roster.reason), roster.reason


def test_the_checker_catches_a_broken_rotation():
    workforce = rotating(14, 21)
    roster = roster_for(workforce, [1] * 52)
    with pytest.raises(AssertionError, match="too few beds"):
        check_roster(roster, rotating(14, 21, max_on_site=1), [1] * 52)
    roster.employees[1].first_day += 1
    with pytest.raises(AssertionError, match="uncovered day"):
        check_roster(roster, workforce, [1] * 52)


def written(folder, example=EXAMPLE, **keys):
    case = yaml.safe_load(example.read_text())
    if "rotation" in keys:
        del case["workforce"]["trips"], case["workforce"]["rules"]
    case["workforce"] |= keys
    (folder / "case.json").write_text(json.dumps(case))
    return folder / "case.json"


def test_a_rotation_keeps_its_cycle_over_new_year_and_a_leap_day(sisctl, tmp_path):
    case = written(tmp_path, rotation={"on_site": "8 days", "at_home": "5 days"}, max_on_site=6)
    files = ["--csv", tmp_path / "r.csv", "--ical", tmp_path / "r.ics", "--start", "2027-12-01"]
    done = sisctl("roster", case, "--demand", ",".join("2" * 52), *files)
    assert done.returncode == 0, done.stderr
    text = " ".join(done.stdout.split())
    assert "away 224.6 days a year and works 51.7 h a week" in text
    assert "Optimal among rosters on the 8/5 rotation" in text
    assert "Crew 1 2027 12-01, 12-14, 12-27 2028 01-09," in text
    with (tmp_path / "r.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    day = datetime.date.fromisoformat
    stays = [(day(row["first_day"]).toordinal(), day(row["last_day"]).toordinal()) for row in rows]
    people = Counter(each for first, last in stays for each in range(first, last + 1))
    span = range(day("2027-12-01").toordinal(), day("2029-12-01").toordinal())
    assert {people[each] for each in span} == {4, 6}
    assert {row["days"] for row in rows if row["carried_over"] == "no"} == {"8"}
    events = icalendar.Calendar.from_ical((tmp_path / "r.ics").read_bytes()).events
    assert [(each.start.toordinal(), each.end.toordinal() - 1) for each in events] == stays
    assert len({each["uid"] for each in events}) == len(events)


def test_a_rotation_is_named_where_no_year_can_repeat(sisctl, tmp_path):
    rules = {"max_time_away": "28 weeks", "vacation": "4 weeks", "min_rest": "4 weeks"}
    case = written(tmp_path, trips=[{"length": "4 weeks"}], rules=rules | {"max_staff": 4})
    done = sisctl("roster", case, "--demand", ",".join("1" * 52), "--json")
    assert done.returncode == 3
    assert "repeat every 52 weeks. A fixed 28/28 rotation" in " ".join(done.stderr.split())
    roster = json.loads(done.stdout)
    assert (roster["status"], roster["leaner_rotation"]["staff"]) == ("infeasible", 4)
    assert [each["code"] for each in roster["findings"]] == ["leaner-rotation"]


def test_a_search_and_its_reports_keep_to_the_rotation_and_the_beds(sisctl, tmp_path):
    rotation = {"on_site": "2 weeks", "at_home": "3 weeks"}
    case = written(tmp_path, PAPER_STARTER, rotation=rotation, max_on_site=4)
    done = sisctl("submit", case, "--json")
    assert done.returncode == 0, done.stderr
    job = json.loads(done.stdout)
    assert job["designs"]
    for design in job["designs"]:
        # Two posts take five crews of two, and no more fit into the beds.
        assert design["staff"] == {1: 6, 2: 10}[max(design["crew_demand"])]
        assert "fixed-rotation" in [each["code"] for each in design["findings"]]
    for name in ("r.xlsx", "r.html"):
        done = sisctl("report", job["job"], "-o", tmp_path / name)
        assert done.returncode == 0, done.stderr
    assert "days 36 to 49" in (tmp_path / "r.html").read_text()
    first = list(openpyxl.load_workbook(tmp_path / "r.xlsx")["Roster"].values)[1]
    assert first[1:6] == ("E01", 1, 1, 14, 21)


def with_calendar(folder, **keys):
    """A plant whose yearly stop takes several crews, and its workforce."""
    case = invented_plant(25, installed=True)
    if "rotation" in keys:
        del case["workforce"]["trips"], case["workforce"]["rules"]
    case["workforce"] |= keys
    (folder / "plant.json").write_text(json.dumps(case))
    return folder / "plant.json", case["workforce"]


OVERLAPPING = {"rotation": {"on_site": "14 days", "at_home": "21 days"}}


@pytest.mark.parametrize("keys", [{}, OVERLAPPING])
def test_own_and_hired_crews_do_the_work_within_the_beds(sisctl, tmp_path, keys):
    def planned(command, *flags, **beds):
        case, workforce = with_calendar(tmp_path, **keys, **beds)
        return sisctl(command, case, "--design", "installed", *flags), workforce

    done, workforce = planned("roster", "--json")
    roster = json.loads(done.stdout)
    check_site(roster, roster["calendar"], workforce)
    hours = roster["calendar"]["work_hours"]
    beds = 2 * math.ceil(max(hours) / 60)
    with pytest.raises(AssertionError, match="too few beds"):
        check_site(roster, roster["calendar"], workforce | {"max_on_site": beds - 1})
    with pytest.raises(AssertionError, match="work left undone"):
        check_site(roster, roster["calendar"] | {"contract_crews": [0] * len(hours)}, workforce)

    done, workforce = planned("roster", "--json", max_on_site=beds)
    roster = json.loads(done.stdout)
    check_site(roster, roster["calendar"], workforce)
    (design,) = json.loads(planned("evaluate", "--json", max_on_site=beds)[0].stdout)["designs"]
    assert (design["staff"], design["calendar"]) == (roster["staff"], roster["calendar"])
    text = planned("roster", max_on_site=beds)[0].stdout
    assert f"Own and hired crews take up to {beds} of {beds} beds, in week 1." in text
    assert f"Hired    {''.join(map(str, roster['calendar']['contract_crews'][:52]))}" in text

    done, _ = planned("roster", max_on_site=beds - 1)
    assert done.returncode == 3
    assert re.search(f"week 1 has .* {beds} beds", " ".join(done.stderr.split()))
