"""Searches with crews sized by hours: against an independent checker and brute force."""

import json

import pytest
import yaml

from sisctl import load_case
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.search.programme import efforts
from tests.search.calendar_checker import check_design
from tests.search.cases import NSGA2, is_feasible, random_case, search
from tests.search.plants import every_design
from tests.support.examples import EXAMPLES
from tests.support.invented_plants import crews_in_hours, invented_plant
from tests.support.stack import Stack

HURRIED = {"time_limit_seconds": 1e-6}
"""The cheapest design alone."""
SITES = {
    "manned": {},
    "unmanned": {"min_crews": 0},
    "short of beds": {"min_crews": 0, "max_on_site": 6},
    "nobody to hire": {"contract_crew_cost": None},
}


def plant_at(site, functions, seed=1, **changes):
    plant = invented_plant(functions, seed, installed=True)
    workforce = crews_in_hours(**SITES[site] | changes)
    return plant | {"workforce": {k: v for k, v in workforce.items() if v is not None}}


def with_strokes(plant, interval="13 weeks"):
    for subsystem in plant["subsystems"].values():
        if subsystem["role"] == "final-element":
            subsystem["partial_test"] = {"coverage": 0.6, "interval": interval, "effort": "1.5 h"}
    return plant


def file_of(plant, folder):
    (folder / "plant.json").write_text(json.dumps(plant))
    return folder / "plant.json"


def tiny(site, seed, folder, **changes):
    """One function with three intervals, and tests that are long beside a crew's week."""
    plant = plant_at(site, 1, seed, crew_hours="12 h", **changes)
    plant = with_strokes(plant) if site == "unmanned" else plant
    plant["maintenance"]["test_interval"] = ["26 weeks", "52 weeks", "208 weeks"]
    (function,) = plant["functions"].values()
    function["subsystems"] = function["subsystems"][:3]
    plant["subsystems"] = {name: plant["subsystems"][name] for name in function["subsystems"]}
    for subsystem in plant["subsystems"].values():
        subsystem["policies"] = subsystem["policies"][-1:]
    return load_case(file_of(plant, folder))


@pytest.mark.parametrize("site", SITES)
def test_every_design_has_a_real_calendar_roster_and_cost(sisctl, client, tmp_path, site):
    plant = with_strokes(plant_at(site, 5))
    result = json.loads(sisctl("submit", file_of(plant, tmp_path), "--json").stdout)
    rosters = client.designs(result["job"], include_rosters=True)
    assert len(result["designs"]) >= 10
    for design, held in zip(result["designs"], rosters, strict=True):
        check_design(plant, design, held.roster)
        assert design["lifecycle_cost"] >= result["cost_lower_bound"]


@pytest.mark.parametrize(("site", "seed"), [*zip(SITES, (1, 2, 3, 4), strict=True)])
def test_no_design_is_below_the_bound_and_the_cheapest_is_near_the_best(
    backends, tmp_path, site, seed
):
    case, reports = tiny(site, seed, tmp_path), []
    costs = [d.lifecycle_cost for d in every_design(case, backends) if is_feasible(case, d)]
    result = search(case, backends, reports)
    cheapest = result.designs[0].lifecycle_cost
    assert result.summary.cost_lower_bound <= min(costs) <= cheapest <= 1.01 * min(costs)
    assert result.summary.cost_gap == pytest.approx(
        1 - result.summary.cost_lower_bound / cheapest, abs=1e-8
    )
    shown = {r.progress.best_lifecycle_cost for r in reports} - {0}
    shown |= {c.lifecycle_cost for r in reports for c in r.candidates.candidates}
    assert shown and all(min(abs(each / cost - 1) for cost in costs) < 1e-9 for each in shown)


def test_the_hours_follow_the_effort_and_the_intervals(client, tmp_path):
    def hours(effort, interval):
        plant = plant_at("unmanned", 6)
        for subsystem in plant["subsystems"].values():
            subsystem["test_effort"] = f"{effort} h"
            subsystem["installed"]["test_interval"] = f"{interval} weeks"
        (design,) = client.evaluate(load_case(file_of(plant, tmp_path)))
        return sum(design.calendar.work_hours) / len(design.calendar.work_hours), design

    (usual, small), (doubled, large), (halved, _) = hours(20, 52), hours(40, 52), hours(20, 26)
    assert doubled == pytest.approx(2 * usual) and halved == pytest.approx(2 * usual)
    assert 1.5 < large.costs.workforce / small.costs.workforce < 2.2


def test_the_separator_unit_needs_a_few_crew_weeks_a_year(backends, tmp_path):
    unit = yaml.safe_load((EXAMPLES / "separator-unit.yaml").read_text())
    unit["workforce"] = crews_in_hours(min_crews=0, contract_crew_cost=200_000)
    design = search(load_case(file_of(unit, tmp_path)), backends, **HURRIED).designs[0]
    years = len(design.calendar.work_hours) / 52
    assert 30 < sum(design.calendar.work_hours) / years < 100
    assert sum(design.crew_demand) + sum(design.calendar.contract_crews) / years == 4, (
        "one stop, and three strokes of the HIPPS valves"
    )
    assert design.staff <= 2


@pytest.mark.parametrize("interval", ["1 month", "100 days", "10 days"])
def test_an_unmanned_site_is_staffed_for_the_dates_of_its_partial_tests(sisctl, tmp_path, interval):
    plant = with_strokes(plant_at("unmanned", 4), interval)
    for subsystem in plant["subsystems"].values():
        subsystem["installed"]["policy"] = subsystem["policies"][-1]
    case = file_of(plant, tmp_path)
    (design,) = json.loads(sisctl("evaluate", case, "--json").stdout)["designs"]
    assert {"parallel", "staggered"} <= {each["policy"] for each in design["subsystems"]}
    hours = [0.0] * len(design["calendar"]["work_hours"])
    for test in json.loads(sisctl("plan", case, "--start", "2027-01-04", "--json").stdout)["tests"]:
        hours[test["week"] - 1] += test["hours"]
    assert design["calendar"]["work_hours"] == pytest.approx(hours)


@pytest.mark.parametrize(("interval", "visits"), [("7 days", 52), ("14 days", 26)])
def test_only_weekly_partial_tests_keep_a_crew_on_site(client, tmp_path, interval, visits):
    plant = with_strokes(plant_at("unmanned", 1), interval)
    (design,) = client.evaluate(load_case(file_of(plant, tmp_path)))
    assert sum(map(bool, design.calendar.work_hours[:52])) == visits
    assert any(each.code == "weekly-partial-tests" for each in design.findings) == (visits == 52)


@pytest.mark.parametrize(("stop", "is_short"), [("12 h", True), ("14 h", False)])
def test_a_stop_too_short_for_its_crews_is_named(client, tmp_path, stop, is_short):
    """14 valves take 2 h each. Week 1 is the turnaround, and two crews do a stop in 14 h."""
    unit = yaml.safe_load((EXAMPLES / "separator-unit.yaml").read_text())
    unit["workforce"] = crews_in_hours(min_crews=0, crew_hours="20 h")
    unit["plant"]["test_stop"] = stop
    (design,) = client.evaluate(load_case(file_of(unit, tmp_path)))
    found = [each.message for each in design.findings if each.code == "stop-too-short"]
    assert len(found) == is_short
    for words in ("week 53 take at least 28.0 crew hours", "2 crews on site that is 14.0 h"):
        assert all(words in message for message in found)


def test_a_stop_that_the_beds_cannot_hold_is_named(backends, tmp_path):
    plant = plant_at("manned", 8, max_on_site=2, crew_hours="20 h")
    summary = search(load_case(file_of(plant, tmp_path)), backends).summary
    (missed,) = summary.infeasibility.shortfalls
    stop = summary.infeasibility.nearest.calendar.work_hours[0]
    assert summary.proven and missed.field == "workforce.max_on_site"
    assert f"week 1 has {stop:.1f} h of work" in missed.description
    assert "max_on_site is 2" in missed.description


def test_a_target_out_of_reach_is_named_before_the_crews(backends, tmp_path):
    case = tiny("short of beds", 1, tmp_path)
    case.functions[0].max_pfd = 1e-7
    (missed,) = search(case, backends).summary.infeasibility.shortfalls
    assert missed.field == "functions[0].max_pfd"


def test_one_worker_gives_the_same_result_and_a_lost_part_is_stored_again(backends, tmp_path):
    case = load_case(file_of(plant_at("manned", 2), tmp_path))
    with Stack(tmp_path, workers=1) as stack:
        alone = Backends(*(stack[n].channel() for n in ("reliability", "costing", "scheduling")))
        stored, asked = alone._stored, []

        def lose_the_first(programme):
            keys = stored(programme)
            asked.append(keys)
            return [keys[0][:-64] + "0" * 64] if len(asked) == 1 else keys

        alone._stored = lose_the_first
        assert search(case, alone) == search(case, backends)


@pytest.mark.parametrize("seed", [2, 3])
def test_the_paper_s_crew_model_gets_a_bound_without_a_proof(backends, seed):
    case = random_case(seed, plain=True)
    exact = search(case, backends)
    genetic = search(case, backends, search=NSGA2, population=8)
    assert exact.summary.proven and not genetic.summary.proven
    least = exact.designs[0].lifecycle_cost
    assert 0.98 * least <= genetic.summary.cost_lower_bound <= least


def test_the_core_of_a_programme_gives_feasible_designs_above_a_true_bound(
    backends, monkeypatch, tmp_path
):
    plant = invented_plant(6) | {"workforce": {"hourly_cost": 300}}
    case = load_case(file_of(plant, tmp_path))
    best = search(case, backends, **HURRIED).designs[0].lifecycle_cost
    for name in ("_UNIT_SUBSYSTEMS", "_PLANT_SUBSYSTEMS", "_MOST_WHOLE_OPTIONS"):
        monkeypatch.setattr(efforts, name, 0)
    result = search(case, backends)
    assert len(result.designs) >= 20 and all(is_feasible(case, d) for d in result.designs)
    assert 0.97 * best < result.summary.cost_lower_bound < best
    assert best <= result.designs[0].lifecycle_cost < 1.01 * best
