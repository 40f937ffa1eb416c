"""How fast and how near the optimum rosters are, on one core: `python -m benchmarks.rosters`."""

import argparse
import math
import random
import statistics
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from benchmarks.per_employee import per_employee_model
from sisctl import load_case
from sisopt.model.units import HOURS_PER_WEEK
from sisopt.v1 import case_pb2, scheduling_pb2
from sisopt_scheduling.results import roster_message
from sisopt_scheduling.servicer import bound_rosters, compute_demands
from sisopt_scheduling.solver.roster import solve
from tests.scheduling.workforces import terms_of

EXAMPLE = Path(__file__).parents[1] / "examples" / "oil-terminal.yaml"
POLICIES = (
    case_pb2.TEST_POLICY_PARALLEL,
    case_pb2.TEST_POLICY_SEQUENTIAL,
    case_pb2.TEST_POLICY_STAGGERED,
)
CAP_SECONDS = 60.0
SPEED_UP = 100
COMPARED_DEMANDS = 30


class Run(NamedTuple):
    roster: scheduling_pb2.Roster
    seconds: float


def plans(case: case_pb2.Case, count: int) -> list[scheduling_pb2.MaintenancePlan]:
    """The case's own designs, then random ones from its redundant architectures."""
    rng = random.Random(1)
    efforts = {subsystem.name: subsystem.repair_effort_hours for subsystem in case.subsystems}
    designs = list(case.designs)
    while len(designs) < count:
        design = case_pb2.Design(test_interval_hours=rng.randint(12, 52) * HOURS_PER_WEEK)
        for subsystem in case.subsystems:
            redundant = [each for each in subsystem.architectures if each.channels > each.required]
            design.subsystems.add(
                name=subsystem.name, architecture=rng.choice(redundant), policy=rng.choice(POLICIES)
            )
        designs.append(design)
    return [
        scheduling_pb2.MaintenancePlan(
            test_interval_hours=design.test_interval_hours,
            subsystems=[
                scheduling_pb2.SubsystemUpkeep(
                    architecture=choice.architecture,
                    policy=choice.policy,
                    repair_effort_hours=efforts[choice.name],
                )
                for choice in design.subsystems
            ],
        )
        for design in designs
    ]


def norwegian(case: case_pb2.Case) -> case_pb2.Case:
    """Trips of at most 14 days, rest of a third of the trip, and a 36-hour average week."""
    changed = case_pb2.Case()
    changed.CopyFrom(case)
    del changed.workforce.trips[:]
    changed.workforce.trips.extend(trip for trip in case.workforce.trips if trip.weeks <= 2)
    changed.workforce.rules.rest_after_trip = 1 / 3
    changed.workforce.rules.max_average_weekly_hours = 36
    return changed


def timed_solve(case: case_pb2.Case, demand: tuple[int, ...]) -> Run:
    started = time.process_time()
    terms = terms_of(case.workforce, case.lifecycle)
    roster = roster_message(terms, demand, solve(terms, demand))
    if roster.reason:
        raise RuntimeError(f"no roster for {demand}: {roster.reason}")
    return Run(roster, time.process_time() - started)


class _StopAtCost(cp_model.CpSolverSolutionCallback):
    def __init__(self, cost: float) -> None:
        super().__init__()
        self.cost = cost

    def on_solution_callback(self) -> None:
        if self.objective_value <= self.cost * (1 + 1e-9):
            self.stop_search()


def per_employee_seconds(case: case_pb2.Case, run: Run, cap_seconds: float) -> float:
    """CPU time in which the paper's model reaches the run's cost or the cap. Building is free."""
    annuity = terms_of(case.workforce, case.lifecycle).annuity
    people = run.roster.staff + 2
    model = per_employee_model(case.workforce, annuity, run.roster.crew_demand, people)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    started = time.process_time()
    with ThreadPoolExecutor() as thread:
        solving = thread.submit(solver.solve, model, _StopAtCost(run.roster.cost))
        # CP-SAT's own limit reads the wall clock, which runs on while others use the core.
        while not wait([solving], timeout=0.05).done:
            if time.process_time() - started >= cap_seconds:
                solver.stop_search()
        solving.result()
    return time.process_time() - started


def row(rules: str, measure: str, value: float, most: float | None, unit: str) -> None:
    verdict = (
        "| " if most is None else f"≤ {most:g} {unit} | {'met' if value <= most else 'missed'}"
    )
    print(f"| {rules} | {measure} | {value:.3g} {unit} | {verdict} |", flush=True)


def percentile_95(values: list[float]) -> float:
    return sorted(values)[math.ceil(0.95 * len(values)) - 1]


def measure(rules: str, case: case_pb2.Case, demands: list[tuple[int, ...]]) -> None:
    runs = [timed_solve(case, demand) for demand in demands]
    seconds, gaps = [run.seconds for run in runs], [100 * run.roster.gap for run in runs]
    row(rules, "mean time", statistics.mean(seconds), None, "s")
    row(rules, "median time", statistics.median(seconds), 0.2, "s")
    row(rules, "95th percentile of time", percentile_95(seconds), 1.5, "s")
    row(rules, "longest time", max(seconds), None, "s")
    row(rules, "proven optimal", 100 * gaps.count(0) / len(gaps), None, "%")
    row(rules, "95th percentile of gap", percentile_95(gaps), 0.5, "%")
    row(rules, "widest gap", max(gaps), 1.5, "%")

    request = scheduling_pb2.BoundRostersRequest(
        demands=[scheduling_pb2.CrewDemand(crews=demand) for demand in demands],
        workforce=case.workforce,
        lifecycle=case.lifecycle,
    )
    bounds = [bound.cost for bound in bound_rosters(request).bounds]
    shortfall = 100 * (1 - np.array(bounds) / [run.roster.cost for run in runs])
    row(rules, "quick bound below the cost, median", float(np.median(shortfall)), None, "%")
    row(rules, "quick bound below the cost, widest", shortfall.max(), None, "%")

    large = [timed_solve(case, tuple(10 * crews for crews in each)) for each in demands[:7]]
    staff = [run.roster.staff for run in large]
    tenfold = f"ten times {len(large)} demands ({min(staff)} to {max(staff)} people)"
    row(rules, f"{tenfold}, longest time", max(run.seconds for run in large), 10, "s")
    row(rules, f"{tenfold}, widest gap", max(100 * run.roster.gap for run in large), 1, "%")

    # Stopping the other model at twice the target gives a lower bound in minutes, not an hour.
    ratios = [
        per_employee_seconds(case, run, min(CAP_SECONDS, 2 * SPEED_UP * run.seconds)) / run.seconds
        for run in runs[:COMPARED_DEMANDS]
    ]
    for name, ratio in (("median", statistics.median(ratios)), ("least", min(ratios))):
        print(
            f"| {rules} | speed-up over the per-employee model, {name} of {len(ratios)} | "
            f"≥ {ratio:.0f} × | ≥ {SPEED_UP} × | {'met' if ratio >= SPEED_UP else 'missed'} |"
        )
    slower = sum(ratio < SPEED_UP for ratio in ratios)
    row(rules, f"speed-ups below {SPEED_UP} ×", slower, None, f"of {len(ratios)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--demands", type=int, default=100, help="distinct demands to roster")
    arguments = parser.parse_args()
    case = load_case(EXAMPLE)
    request = scheduling_pb2.ComputeDemandsRequest(
        plans=plans(case, 5000), workforce=case.workforce
    )
    started = time.process_time()
    computed = compute_demands(request).demands
    demand_seconds = time.process_time() - started
    demands = list(dict.fromkeys(tuple(each.crews) for each in computed))[: arguments.demands]

    print(f"## Rosters\n\n{len(demands)} distinct demands of oil terminal designs; CPU time.\n")
    print("| Rules | Measure | Result | Target | |\n|---|---|---|---|---|")
    row("any", "5,000 demands", demand_seconds, None, "s")
    started = time.process_time()
    bound_rosters(
        scheduling_pb2.BoundRostersRequest(
            demands=computed, workforce=case.workforce, lifecycle=case.lifecycle
        )
    )
    row("paper", "5,000 quick bounds, first call", time.process_time() - started, None, "s")
    measure("paper", case, demands)
    measure("Norwegian", norwegian(case), demands)


if __name__ == "__main__":
    main()
