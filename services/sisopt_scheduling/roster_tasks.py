"""Rosters as tasks: how a request becomes some, and how a worker solves one."""

import functools

from sisopt.stored.v1 import rosters_pb2
from sisopt.v1 import scheduling_pb2
from sisopt.validation import limits
from sisopt_scheduling import requests
from sisopt_scheduling.records import FORMAT, Prepared, problem_keys
from sisopt_scheduling.results import add_leaner_rotation, roster_message, rotation_message
from sisopt_scheduling.solver.problem import CrewDemand, Terms


def tasks_of(request: scheduling_pb2.SolveRostersRequest, job: str) -> list[tuple[str, bytes]]:
    """Check the request, and give a key and a task for each of its demands."""
    demands = list(map(tuple, requests.checked_demands(request, limits.MAX_CREWS).tolist()))
    tasks = (
        rosters_pb2.RosterTask(
            format=FORMAT,
            crews=demand,
            workforce=request.workforce,
            lifecycle=request.lifecycle,
            job=job,
        ).SerializeToString()
        for demand in demands
    )
    return list(zip(problem_keys(requests.read_terms(request), demands), tasks, strict=True))


def prepare(payload: bytes) -> Prepared:
    task = rosters_pb2.RosterTask.FromString(payload)
    requests.check_task(task)
    terms, demand = requests.read_terms(task), tuple(task.crews)
    (key,) = problem_keys(terms, [demand])
    return Prepared(key, task.job, functools.partial(_outcome, terms, demand))


def solved_roster(
    terms: Terms, demand: CrewDemand, hired_crews: CrewDemand = ()
) -> scheduling_pb2.Roster:
    """`hired_crews` are on site beside the own ones in each week of the year, and take beds."""
    if terms.rotation:
        return rotation_message(terms, demand, hired_crews)
    # Only a worker needs OR-Tools.
    from sisopt_scheduling.solver.roster import solve

    roster = roster_message(terms, demand, solve(terms, demand, hired_crews))
    add_leaner_rotation(roster, terms, hired_crews)
    return roster


def _outcome(terms: Terms, demand: CrewDemand) -> rosters_pb2.RosterOutcome:
    return rosters_pb2.RosterOutcome(format=FORMAT, roster=solved_roster(terms, demand))
