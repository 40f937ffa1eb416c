"""Questions to programmes as tasks: how a request becomes some, and how a worker answers one."""

import functools
import re
from typing import TYPE_CHECKING

from sisopt.stored.v1 import tasks_pb2
from sisopt.validation.fields import check_no_unknown_fields
from sisopt.validation.violations import Checks
from sisopt.wire.codec import read, write
from sisopt_scheduling.records import FORMAT, Kind, Prepared, content_key

if TYPE_CHECKING:
    from sisopt_scheduling.programme.solver import Solver

_PART_KEY = re.compile(rf"{Kind.PART}-v\d+-[0-9a-f]{{64}}")
_MOST_PARTS = 200
_MOST_PART_BYTES = 900_000


def part_key(request: tasks_pb2.StoreProgrammePartRequest) -> str:
    checks = Checks()
    checks.number("part", len(request.part), 1, _MOST_PART_BYTES)
    checks.raise_if_any()
    return content_key(Kind.PART, request.part)


def tasks_of(request: tasks_pb2.SolveProgrammesRequest, job: str) -> list[tuple[str, bytes]]:
    checks = Checks()
    if checks.count("tasks", request.tasks):
        for index, task in enumerate(request.tasks):
            _check(checks.at("tasks", index), task)
            task.job = job
    checks.raise_if_any()
    return [(_key(task), task.SerializeToString()) for task in request.tasks]


def prepare(payload: bytes) -> Prepared:
    task, checks = tasks_pb2.ProgrammeTask.FromString(payload), Checks()
    check_no_unknown_fields(checks, task)
    _check(checks, task)
    checks.raise_if_any()
    return Prepared(_key(task), task.job, functools.partial(_solved, task), tuple(task.parts))


def _check(checks: Checks, task: tasks_pb2.ProgrammeTask) -> None:
    checks.require(task.format == FORMAT, "format", f"is {task.format}, not {FORMAT}")
    are_keys = 0 < len(task.parts) <= _MOST_PARTS and all(map(_PART_KEY.fullmatch, task.parts))
    checks.require(are_keys, "parts", f"must be 1 to {_MOST_PARTS} keys from StoreProgrammePart")


def _key(task: tasks_pb2.ProgrammeTask) -> str:
    return content_key(Kind.PROGRAMME, *map(str.encode, task.parts), task.query.SerializeToString())


def _solved(task: tasks_pb2.ProgrammeTask, *parts: bytes) -> tasks_pb2.ProgrammeOutcome:
    # These bring SciPy, which only a worker with a programme needs.
    from sisopt.model.programme import Query

    answer = _solver(parts).solve(read(Query, task.query))
    return write(tasks_pb2.ProgrammeOutcome, answer, format=FORMAT)


@functools.lru_cache(maxsize=6)
def _solver(parts: tuple[bytes, ...]) -> "Solver":
    from sisopt.wire.programmes import read_programme
    from sisopt_scheduling.programme.solver import Solver

    return Solver(read_programme(parts))
