"""Whole designs through the optimiser and the three services behind it."""

import pytest

from sisopt.model.design_space import design_space_size
from sisopt.v1 import case_pb2
from sisopt.wire.cases import read_case
from sisopt_optimiser.backends import CancelledError
from tests.evaluation.cases import PLANT, loaded
from tests.support.model import designs_with_one_interval, evaluated


def test_cost_is_the_sum_of_the_case_s_prices(client, tmp_path):
    (design,) = client.evaluate(loaded(tmp_path, PLANT), include_rosters=True)
    tests = 8760 / (26 * 168)
    sensors = 3 * (10 + 8760 * 3e-6 * 50 + tests * 20)
    valves = 2 * (90 + 8760 * 1e-5 * 400 + tests * (300 + 6 * 5) + 7000 / 5)
    equipment = 1.25 * (3 * 1000 + 2 * 8000)
    losses = 2000 * design.downtime_hours + 10 * 0.1 * 1e6 * design.pfd_avg
    trips = [trip for person in design.roster.employees for trip in person.trips]
    pay = 1000 + 1200 * design.staff + sum(100 + 7 * trip.weeks * 50 for trip in trips)
    people = 1000 + 500 * design.staff + 10 * pay
    expected = 100000 + equipment + 10 * (sensors + valves) + losses + people
    assert design.lifecycle_cost == pytest.approx(expected)


@pytest.mark.parametrize(("device", "saved"), [("XV", 2 * 8000 * 1.25), ("XW", 0)])
def test_only_what_is_installed_is_free_to_procure(client, tmp_path, device, saved):
    case = loaded(tmp_path, PLANT)
    (new,) = client.evaluate(case)
    there = {"architecture": {"required": 1, "channels": 2}, "separation": "apart"}
    case.subsystems[1].installed.CopyFrom(case_pb2.Installed(device=device, **there))
    (kept,) = client.evaluate(case)
    assert new.costs.procurement - kept.costs.procurement == pytest.approx(saved)
    assert kept.costs.operations == new.costs.operations


OMISSIONS = {
    "test_cost": (lambda case: case.devices[0].ClearField("test_cost"), "downtime staff"),
    "hazard_cost": (lambda case: case.functions[0].ClearField("hazard_cost"), "downtime staff"),
    "spurious_rate": (lambda case: case.devices[1].ClearField("spurious_rate_per_hour"), "staff"),
    "plant": (lambda case: case.ClearField("plant"), "staff"),
    "plant.test_stop": (lambda case: case.plant.ClearField("test_stop_hours"), "staff"),
    "workforce": (lambda case: case.ClearField("workforce"), "downtime"),
    "discount_rate": (lambda case: case.lifecycle.ClearField("discount_rate"), "downtime"),
    "repair_effort": (lambda c: c.subsystems[0].ClearField("repair_effort_hours"), "downtime"),
    "max_staff": (lambda case: setattr(case.workforce.rules, "max_staff", 1), "downtime"),
}


@pytest.mark.parametrize("cause", OMISSIONS)
def test_what_cannot_be_computed_is_left_out_with_its_cause(client, tmp_path, cause):
    case = loaded(tmp_path, PLANT)
    (whole,) = client.evaluate(case, reliability_only=True)
    alter, kept = OMISSIONS[cause]
    alter(case)
    (design,) = client.evaluate(case)
    assert design.pfd_avg == whole.pfd_avg
    assert not design.HasField("lifecycle_cost")
    assert design.HasField("downtime_hours") == ("downtime" in kept)
    assert design.HasField("staff") == ("staff" in kept)
    assert any("left out" in note and cause in note for note in design.notes)


def test_the_beta_factor_scales_both_shares(client, tmp_path):
    (scaled,) = client.evaluate(loaded(tmp_path, PLANT), reliability_only=True)
    by_hand = ("beta: 5%, beta_d: 2%", "beta: 7.5%, beta_d: 3%"), ("2oo3: 1.5", "2oo3: 1")
    (spelled,) = client.evaluate(loaded(tmp_path, PLANT, *by_hand), reliability_only=True)
    sensors = [each.subsystems[0].reliability.pfd_avg for each in (scaled, spelled)]
    assert sensors[0] == pytest.approx(sensors[1])


@pytest.mark.parametrize(("room", "pointed_out"), [(1.05, True), (1.2, False), (0.99, False)])
def test_little_margin_to_the_target_is_pointed_out(client, tmp_path, room, pointed_out):
    case = loaded(tmp_path, PLANT)
    case.functions[0].max_pfd = room * client.evaluate(case, reliability_only=True)[0].pfd_avg
    (design,) = client.evaluate(case, reliability_only=True)
    assert ("near-limit" in {each.code for each in design.findings}) == pointed_out


def test_designs_in_batches_equal_designs_alone(backends, tmp_path):
    case = loaded(tmp_path, PLANT, ("mission_time: 5 years", "mission_time: overhaul"))
    designs = designs_with_one_interval(case)
    # Two sensor choices and eight valve choices, with four overhaul intervals and then two.
    assert len(designs) == design_space_size(read_case(case)) == 2 * 8 * (4 + 2)
    many = [design for design in designs for _ in range(60)]
    together = evaluated(case, many, backends)
    for index in (0, 1000, 4999, 5000, len(many) - 1):
        (alone,) = evaluated(case, [many[index]], backends)
        for figure in ("pfd_avg", "downtime_hours", "lifecycle_cost"):
            assert getattr(together[index], figure) == pytest.approx(getattr(alone, figure))


def test_cancelling_one_scope_leaves_the_others(backends, tmp_path):
    case = loaded(tmp_path, PLANT)
    scope = backends.scoped()
    scope.cancel()
    with pytest.raises(CancelledError):
        evaluated(case, case.designs, scope)
    assert evaluated(case, case.designs, backends)[0].staff > 0
