"""Pages of jobs and of designs."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from sisopt.stored.v1.jobs_pb2 import JobResult
from sisopt.v1 import optimiser_pb2, results_pb2
from sisopt.validation.violations import MAX_BATCH, Checks

_MAX_JOBS = 200
_PAGE_BYTES = 3_000_000

Item = TypeVar("Item", optimiser_pb2.Job, results_pb2.DesignResult)


def page_of_jobs(
    jobs: Sequence[optimiser_pb2.Job], request: optimiser_pb2.ListJobsRequest
) -> optimiser_pb2.ListJobsResponse:
    """The token is a place in time, so jobs that come or go do not shift later pages."""
    before = _number(request.page_token) if request.page_token else None
    rest = [job for job in jobs if before is None or _place(job) < before]
    rest.sort(key=_place, reverse=True)
    page = _fill(rest, min(request.page_size or _MAX_JOBS, _MAX_JOBS))
    token = str(_place(page[-1])) if len(page) < len(rest) else ""
    return optimiser_pb2.ListJobsResponse(jobs=page, next_page_token=token)


def page_of_designs(
    result: JobResult, request: optimiser_pb2.ListDesignsRequest
) -> optimiser_pb2.ListDesignsResponse:
    designs = _named(result.designs, request.names)
    start = _number(request.page_token or "0")
    rest: Iterable[results_pb2.DesignResult] = designs[start:]
    rest = _with_rosters(rest, result) if request.include_rosters else map(_without_roster, rest)
    page = _fill(rest, min(request.page_size or MAX_BATCH, MAX_BATCH))
    token = str(start + len(page)) if start + len(page) < len(designs) else ""
    return optimiser_pb2.ListDesignsResponse(designs=page, next_page_token=token)


def _named(
    designs: Sequence[results_pb2.DesignResult], names: Sequence[str]
) -> Sequence[results_pb2.DesignResult]:
    if not names:
        return designs
    checks = Checks()
    if checks.count("names", names):
        known = {design.name for design in designs}
        span = f"its designs are D1 to D{len(designs)}" if designs else "it found none"
        for index, name in enumerate(names):
            checks.require(name in known, f"names[{index}]", f"the job has no {name!r}; {span}")
    checks.raise_if_any()
    wanted = set(names)
    return [design for design in designs if design.name in wanted]


def _with_rosters(
    designs: Iterable[results_pb2.DesignResult], result: JobResult
) -> Iterator[results_pb2.DesignResult]:
    rosters = {tuple(roster.crew_demand): roster for roster in result.rosters}
    for design in designs:
        whole = results_pb2.DesignResult(roster=rosters.get(tuple(design.crew_demand)))
        whole.MergeFrom(design)
        yield whole


def _without_roster(design: results_pb2.DesignResult) -> results_pb2.DesignResult:
    if not design.HasField("roster"):
        return design
    bare = results_pb2.DesignResult()
    bare.CopyFrom(design)
    bare.ClearField("roster")
    return bare


def _fill(items: Iterable[Item], most: int) -> list[Item]:
    page: list[Item] = []
    size = 0
    for item in items:
        size += item.ByteSize()
        if len(page) == most or (page and size > _PAGE_BYTES):
            break
        page.append(item)
    return page


def _place(job: optimiser_pb2.Job) -> int:
    return job.create_time.ToNanoseconds() << 48 | int(job.id, 16)


def _number(token: str) -> int:
    checks = Checks()
    is_number = token.isascii() and token.isdigit() and len(token) < 50
    checks.require(is_number, "page_token", "is not a next_page_token that this call has given")
    checks.raise_if_any()
    return int(token)
