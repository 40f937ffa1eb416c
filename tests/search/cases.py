"""Small seeded cases, and their fronts by brute force through the ordinary evaluation."""

import random

import numpy as np

from sisopt.model.search import SearchOptions
from sisopt.stored.v1.jobs_pb2 import JobResult
from sisopt.v1 import case_pb2, results_pb2
from sisopt.validation.rules import Purpose, check_case
from sisopt.wire.cases import read_case
from sisopt.wire.codec import read
from sisopt.wire.results import write_result
from sisopt_optimiser.jobs.search_reports import SearchReports
from sisopt_optimiser.search.run import run_search
from tests.scheduling.workforces import LIFECYCLE, paper
from tests.support.model import designs_with_one_interval, evaluated

WEEK = 168
EXACT, NSGA2 = results_pb2.SEARCH_KIND_EXACT, results_pb2.SEARCH_KIND_NSGA2
STANDARD, PUBLISHED = case_pb2.METHOD_STANDARD, case_pb2.METHOD_PUBLISHED
POLICIES = [
    case_pb2.TEST_POLICY_PARALLEL,
    case_pb2.TEST_POLICY_SEQUENTIAL,
    case_pb2.TEST_POLICY_STAGGERED,
]
CAPPED = {
    "max_lifecycle_cost": lambda design: design.lifecycle_cost,
    "max_procurement_cost": lambda design: design.costs.procurement,
    "max_downtime_hours": lambda design: design.downtime_hours,
    "max_spurious_trips_per_year": lambda design: design.spurious_trips_per_year,
}


def random_case(seed, plain=False):
    """Three subsystems. Unless plain, with several functions and real test regimes."""
    rng = random.Random(seed)
    case = case_pb2.Case(
        format=1,
        name=f"random {seed}",
        currency="CU",
        lifecycle=LIFECYCLE,
        plant={
            "restoration_time_hours": 16,
            "test_stop_hours": rng.choice([0, 0.5, 6]),
            "overhaul_stop_hours": rng.choice([1, 4]),
            "startup_cost": 1e6,
            "downtime_cost_per_hour": rng.choice([500, 20_000]),
            "overhaul_cost": rng.choice([0, 30_000]),
        },
        separations=[
            {"name": "shared", "beta": 0.08},
            {"name": "apart", "beta": 0.02, "cost_factor": 1.4},
        ],
        maintenance={
            "test_intervals_hours": [weeks * WEEK for weeks in rng.choice([(13, 26), (26, 17)])],
            "max_overhaul_interval_hours": 52 * WEEK if rng.random() < 0.5 else 40 * WEEK,
        },
        workforce=paper(lengths=(1, 2)),
    )
    for name in "abc":
        _add_subsystem(case, name, rng, plain)
    members = ["abc"] if plain else rng.choice([["abc"], ["ab", "bc"], ["a", "abc", "bc"]])
    for index, subsystems in enumerate(members):
        case.functions.add(
            name=f"f{index}",
            subsystems=subsystems,
            demand_rate_per_hour=rng.uniform(0.02, 0.5) / 8760,
            hazard_cost=rng.choice([0, 5e6, 5e8]),
            target_sil=rng.choice([1, 2]),
        )
    assert check_case(case, Purpose.SEARCH) == []
    return case


def _add_subsystem(case, name, rng, plain):
    votes = rng.sample([(1, 1), (1, 2), (2, 2), (2, 3)], 1 if name == "c" else 2)
    subsystem = case.subsystems.add(
        name=name,
        role=case_pb2.ROLE_SENSOR,
        devices=[f"{name}1", f"{name}2"],
        architectures=[{"required": m, "channels": n} for m, n in votes],
        separations=[] if name == "c" else [rng.choice(["shared", "apart"])],
        policies=rng.sample(POLICIES, 1 if name == "b" else 2),
        repair_time_hours=8,
        repair_effort_hours=rng.choice([1.5, 4, 8 / 3]),
        test_time_hours=2,
    )
    for device in subsystem.devices:
        quality = rng.uniform(0.3, 3)
        case.devices.add(
            name=device,
            du_rate_per_hour=6e-7 / quality,
            dd_rate_per_hour=rng.uniform(0, 5e-6),
            spurious_rate_per_hour=rng.uniform(1e-7, 1e-5),
            proof_test_coverage=None if plain else rng.choice([None, 0.9, 0.98]),
            purchase_cost=20_000 * quality,
            design_cost=500,
            yearly_cost=rng.uniform(0, 500),
            repair_cost=100,
            test_cost=rng.uniform(0, 2000),
        )
    if not plain:
        subsystem.cross_check = rng.random() < 0.3
        subsystem.renewed_at_overhaul = rng.random() < 0.25
        if rng.random() < 0.3:
            subsystem.partial_test.CopyFrom(
                case_pb2.PartialTest(coverage=0.6, interval_hours=6 * WEEK, cost=200)
            )


def search(case, backends, reports=None, **options):
    report = (lambda _: None) if reports is None else reports.append
    asked = read(SearchOptions, results_pb2.SearchOptions(**options))
    result = run_search(read_case(case, searched=True), asked, backends, SearchReports(report))
    return write_result(JobResult, result)


def every_design(case, backends, method=STANDARD):
    return evaluated(case, designs_with_one_interval(case), backends, method, include_rosters=True)


def evaluate_again(case, results, backends, method=STANDARD):
    designs = [
        case_pb2.Design(
            name=result.name,
            test_interval_hours=result.test_interval_hours,
            overhaul_interval_hours=result.overhaul_interval_hours,
            subsystems=[each.choice for each in result.subsystems],
        )
        for result in results
    ]
    return evaluated(case, designs, backends, method)


def is_feasible(case, design):
    return (
        design.HasField("lifecycle_cost")
        and all(function.meets_target for function in design.functions)
        and all(CAPPED[field.name](design) <= cap for field, cap in case.limits.ListFields())
    )


def points(designs, risk="pfd_avg"):
    rows = [(getattr(d, risk), d.downtime_hours, d.lifecycle_cost) for d in designs]
    return np.array(rows).reshape(-1, 3)


def is_matched(rivals, front):
    """For each rival, whether some point of the front is as good, to within rounding error."""
    return (front[None] <= rivals[:, None] * (1 + 1e-11)).all(axis=2).any(axis=1)


def assert_is_the_front(designs, feasible, risk="pfd_avg"):
    """Each feasible design is matched by one of the front, which no other of the front matches."""
    front, rivals = points(designs, risk), points(feasible, risk)
    assert is_matched(rivals, front).all()
    assert all(np.isclose(point, rivals, rtol=1e-12, atol=0).all(axis=1).any() for point in front)
    assert (front[None] <= front[:, None]).all(axis=2).sum() == len(front)


def assert_proof_holds(case, result, designs):
    """No design beats the front by more than the gap, even with a roster at its lower bound."""
    hopes = []
    for design in designs:
        cost = design.lifecycle_cost - design.roster.cost + design.roster.lower_bound
        hoped = results_pb2.DesignResult()
        hoped.CopyFrom(design)
        hoped.lifecycle_cost = cost
        if is_feasible(case, hoped):
            hopes.append(hoped)
    # The search also knows each demand's quick bound, which can be higher in its last digits.
    discounted = points(result.designs) * [1, 1, 1 - result.summary.cost_gap - 1e-9]
    assert is_matched(points(hopes), discounted).all()
