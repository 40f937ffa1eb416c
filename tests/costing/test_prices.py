"""The costing service over gRPC, against sums worked out year by year."""

import math
import random

import grpc
import pytest

from sisopt.runtime.refusals import invalid_input
from sisopt.v1 import case_pb2, costing_pb2, costing_pb2_grpc

YEAR = 8760
# Three years at 10%, each paid at its start.
ANNUITY = 1 + 1 / 1.1 + 1 / 1.21


@pytest.fixture(scope="module")
def costing(stack):
    with stack["costing"].channel() as channel:
        yield costing_pb2_grpc.CostingServiceStub(channel)


def basis(years=3, discount_rate=0.1):
    return costing_pb2.CostBasis(
        lifecycle={"duration_hours": years * YEAR, "discount_rate": discount_rate},
        plant={"startup_cost": 5000, "downtime_cost_per_hour": 70, "overhaul_cost": 900},
        functions=[
            {"demand_rate_per_hour": 0.5 / YEAR, "hazard_cost": 1e6},
            {"demand_rate_per_hour": 0.1 / YEAR, "hazard_cost": 3e6},
        ],
        workforce={
            "subsidiary_startup_cost": 300,
            "subsidiary_yearly_cost": 40,
            "training_cost": 11,
            "monthly_wage": 2,
        },
    )


def valves(**changes):
    """Two channels that each fail 0.6 times, and are tested twice, a year."""
    device = case_pb2.Device(
        du_rate_per_hour=0.1 / YEAR,
        dd_rate_per_hour=0.2 / YEAR,
        spurious_rate_per_hour=0.3 / YEAR,
        purchase_cost=1000,
        design_cost=200,
        yearly_cost=13,
        repair_cost=50,
        test_cost=7,
        renewal_cost=changes.pop("renewal_cost", None),
    )
    settings = {"device": device, "channels": 2, "test_interval_hours": YEAR / 2}
    return costing_pb2.Equipment(**settings | changes)


VALVES_A_YEAR = 2 * (13 + 0.6 * 50 + 2 * 7)


def designs_request():
    design = costing_pb2.DesignQuantities(
        equipment_indices=[0],
        overhaul_interval_hours=1.5 * YEAR,
        downtime_hours=30,
        function_pfds=[1e-3, 1e-2],
        staff=4,
        yearly_trip_cost=600,
    )
    return costing_pb2.PriceDesignsRequest(
        basis=basis(), equipment=[valves(cost_factor=1.5)], designs=[design]
    )


def price_of(costing, equipment, **lifecycle):
    request = costing_pb2.PricePartsRequest(basis=basis(**lifecycle), equipment=[equipment])
    return costing.PriceParts(request).equipment[0]


def test_every_part_of_a_design_is_discounted(costing):
    (price,) = costing.PriceDesigns(designs_request()).designs
    expected = {
        "procurement": 5000 + 2 * 1200 * 1.5 + 300 + 4 * 11,
        "workforce": ANNUITY * (40 + 12 * 2 * 4 + 600),
        "upkeep": ANNUITY * VALVES_A_YEAR,
        "overhauls": ANNUITY * 900 / 1.5,
        "downtime": ANNUITY * 10 * 70,
        "risk": ANNUITY * (0.5 * 1e-3 * 1e6 + 0.1 * 1e-2 * 3e6),
    }
    assert {part: getattr(price.costs, part) for part in expected} == pytest.approx(expected)
    assert price.lifecycle_cost == pytest.approx(sum(expected.values()))
    running = ("workforce", "upkeep", "overhauls", "downtime")
    assert price.costs.operations == pytest.approx(sum(expected[part] for part in running))


@pytest.mark.parametrize(
    ("years", "discount_rate", "annuity"),
    [(15, 0.05, (1 - 1.05**-15) / (1 - 1 / 1.05)), (2.5, 0.1, 1 + 1 / 1.1 + 0.5 / 1.21), (7, 0, 7)],
)
def test_a_last_part_year_counts_in_proportion(costing, years, discount_rate, annuity):
    price = price_of(costing, valves(), years=years, discount_rate=discount_rate)
    assert price.operations == pytest.approx(annuity * VALVES_A_YEAR)


def test_installed_equipment_costs_only_its_upkeep(costing):
    price = price_of(costing, valves(installed=True, cost_factor=2))
    assert (price.procurement, price.operations) == (0, pytest.approx(ANNUITY * VALVES_A_YEAR))


@pytest.mark.parametrize(
    ("changes", "extra_a_year"),
    [
        ({"mission_time_hours": 2 * YEAR}, 2 * 1000 / 2),
        ({"mission_time_hours": 2 * YEAR, "renewal_cost": 0}, 0),
        ({"mission_time_hours": 3 * YEAR}, 0),
        # Monthly: five between two proof tests, since the sixth is the proof test.
        ({"partial_test": {"interval_hours": 730, "cost": 3}}, 2 * 2 * 5 * 3),
        ({"partial_test": {"interval_hours": 3000, "cost": 3}}, 2 * 2 * 1 * 3),
        ({"partial_test": {"interval_hours": YEAR, "cost": 3}}, 0),
    ],
)
def test_renewals_and_partial_tests(costing, changes, extra_a_year):
    price = price_of(costing, valves(**changes))
    assert price.operations == pytest.approx(ANNUITY * (VALVES_A_YEAR + extra_a_year))


def test_parts_add_up_to_the_whole(costing):
    rng = random.Random(1)
    pool = [valves(channels=n, test_interval_hours=rng.uniform(200, 9e3)) for n in range(1, 9)]
    designs = [
        costing_pb2.DesignQuantities(
            equipment_indices=rng.choices(range(8), k=3),
            overhaul_interval_hours=rng.uniform(200, 5e4),
            downtime_hours=rng.uniform(0, 500),
            function_pfds=[rng.random(), rng.random()],
        )
        for _ in range(50)
    ]
    intervals = [design.overhaul_interval_hours for design in designs]
    parts = costing.PriceParts(
        costing_pb2.PricePartsRequest(
            basis=basis(), equipment=pool, overhaul_intervals_hours=intervals
        )
    )
    request = costing_pb2.PriceDesignsRequest(basis=basis(), equipment=pool, designs=designs)
    wholes = costing.PriceDesigns(request).designs
    for design, whole, overhauls in zip(designs, wholes, parts.overhaul_costs, strict=True):
        used = [parts.equipment[index] for index in design.equipment_indices]
        employer = 300 + ANNUITY * 40
        assert whole.lifecycle_cost == pytest.approx(
            parts.startup_cost
            + employer
            + overhauls
            + sum(each.procurement + each.operations for each in used)
            + parts.cost_per_downtime_hour * design.downtime_hours
            + sum(c * p for c, p in zip(parts.cost_per_pfd, design.function_pfds, strict=True))
        )


FAULTS = {
    "basis.lifecycle.discount_rate": lambda r: r.basis.lifecycle.ClearField("discount_rate"),
    "basis.functions[1].hazard_cost": lambda r: r.basis.functions[1].ClearField("hazard_cost"),
    "basis.workforce.monthly_wage": lambda r: setattr(r.basis.workforce, "monthly_wage", -1),
    "equipment[0].device.test_cost": lambda r: r.equipment[0].device.ClearField("test_cost"),
    "equipment[0].test_interval_hours": lambda r: r.equipment[0].ClearField("test_interval_hours"),
    "equipment[0].partial_test.interval_hours": lambda r: r.equipment[0].partial_test.SetInParent(),
    "designs[0].equipment_indices[1]": lambda r: r.designs[0].equipment_indices.append(1),
    "designs[0].equipment_indices": lambda r: r.designs[0].equipment_indices.extend([0] * 5000),
    "designs[0].function_pfds": lambda r: r.designs[0].function_pfds.pop(),
    "designs[0].downtime_hours": lambda r: setattr(r.designs[0], "downtime_hours", math.nan),
    "designs": lambda r: r.designs.extend([r.designs[0]] * 5000),
}


@pytest.mark.parametrize("field", FAULTS)
def test_a_fault_is_refused_by_its_field(costing, field):
    request = designs_request()
    FAULTS[field](request)
    with pytest.raises(grpc.RpcError) as refusal:
        costing.PriceDesigns(request)
    assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert [each.field for each in invalid_input(refusal.value).violations] == [field]
