"""Rosters under rules that fit a year in few ways: `python -m benchmarks.tight_rosters`."""

import argparse
import itertools
import math
import random
import statistics
import time
from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.rosters import percentile_95, row
from sisopt.v1 import case_pb2, scheduling_pb2
from sisopt_scheduling.roster_tasks import solved_roster
from tests.scheduling.checker import check_roster, shifted_year_cost
from tests.scheduling.workforces import LIFECYCLE, terms_of, tight

CREWS = ((1, 2), (3, 8), (9, 60), (61, 500))
"""Each pair of trip and rest gets a level and an uneven demand with a peak from each range."""


class Problem(NamedTuple):
    label: str
    workforce: case_pb2.Workforce
    demand: tuple[int, ...]


class Run(NamedTuple):
    problem: Problem
    roster: scheduling_pb2.Roster
    seconds: float


def problems(seed: int) -> Iterator[Problem]:
    rng = random.Random(seed)
    weeks = range(1, 7)
    for trip, rest, crews, is_level in itertools.product(weeks, weeks, CREWS, (True, False)):
        peak = rng.choice([*crews, rng.randint(*crews), rng.randint(*crews)])
        lengths = sorted({trip, rng.choice(weeks)}) if rng.random() < 0.25 else [trip]
        size, away, vacation = map(rng.choice, ((1, 2, 2, 3), (26, 36, 52), (0, 1, 4, 6)))
        shape = "level" if is_level else rng.choice(["random", "peaks", "season"])
        label = (
            f"trips {lengths}, rest {rest}, away {away}, vacation {vacation}, "
            f"{peak} crews of {size}, {shape}"
        )
        workforce = tight(lengths, rest, size, max_time_away_weeks=away, vacation_weeks=vacation)
        yield Problem(label, workforce, _demand(shape, peak, rng))


def _demand(shape: str, peak: int, rng: random.Random) -> tuple[int, ...]:
    low, weeks = peak // 2, range(52)
    if shape == "random":
        return tuple(rng.randint(low, peak) for _ in weeks)
    if shape == "peaks":
        every = rng.choice([4, 8, 13, 26])
        return tuple(low if (week + 1) % every else peak for week in weeks)
    if shape == "season":
        return tuple(round(low + (peak - low) * math.sin(math.pi * w / 52) ** 2) for w in weeks)
    return (peak,) * 52


def timed_solve(problem: Problem) -> Run:
    started = time.process_time()
    roster = solved_roster(terms_of(problem.workforce, LIFECYCLE), problem.demand)
    return Run(problem, roster, time.process_time() - started)


def capped(run: Run) -> Problem:
    """The same problem, with max_staff at the staff of the roster that was found."""
    workforce = case_pb2.Workforce()
    workforce.CopyFrom(run.problem.workforce)
    workforce.rules.max_staff = run.roster.staff
    return run.problem._replace(workforce=workforce)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    runs = [timed_solve(problem) for problem in problems(arguments.seed)]
    for (_, workforce, demand), roster, _ in runs:
        check_roster(roster, workforce, demand)
    gaps, seconds = [100 * run.roster.gap for run in runs], [run.seconds for run in runs]
    dearer = sum(run.roster.cost > shifted_year_cost(*run.problem[1:]) * (1 + 1e-9) for run in runs)
    lost = sum(bool(timed_solve(capped(run)).roster.reason) for run in runs)
    thousand = max(run.seconds for run in runs if run.roster.staff <= 1000)

    staff = [run.roster.staff for run in runs]
    print(f"## Tight rosters\n\n{len(runs)} rosters of {min(staff)} to {max(staff)} people.\n")
    print("| Rules | Measure | Result | Target | |\n|---|---|---|---|---|")
    row("tight", "proven optimal", 100 * gaps.count(0) / len(gaps), None, "%")
    row("tight", "95th percentile of gap", percentile_95(gaps), 0.5, "%")
    row("tight", "widest gap", max(gaps), 1.5, "%")
    row("tight", "dearer than the shifted year", dearer, 0, "rosters")
    row("tight", "lost with max_staff at their own staff", lost, 0, "rosters")
    row("tight", "median CPU time", statistics.median(seconds), None, "s")
    row("tight", "longest CPU time, up to 1,000 people", thousand, 10, "s")
    row("tight", "longest CPU time", max(seconds), None, "s")
    print()
    for run in sorted(runs, key=lambda each: -each.roster.gap):
        if run.roster.gap > 0.005:
            print(f"- {run.roster.gap:.2%} with {run.roster.staff} people: {run.problem.label}")


if __name__ == "__main__":
    main()
