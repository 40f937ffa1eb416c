"""What callers can do with jobs."""

import asyncio
import contextlib
import hashlib
import re
import uuid

import grpc
import structlog

from sisopt.runtime.refusals import RefusalError
from sisopt.stored.v1.jobs_pb2 import JobInput, JobRecord, JobResult
from sisopt.v1 import case_pb2, optimiser_pb2, results_pb2
from sisopt.wire.jobs import has_ended, state_name
from sisopt_optimiser.jobs import migration
from sisopt_optimiser.jobs.events import Events
from sisopt_optimiser.jobs.job_queue import JobQueue
from sisopt_optimiser.jobs.records import end, new_record
from sisopt_optimiser.jobs.repair import Repair
from sisopt_optimiser.jobs.store import DamagedError, JobStore

_JOB_ID = re.compile(r"[0-9a-f]{12}")
_CACHED_RESULTS = 4
_CACHED_BYTES = 100_000_000


class JobRegistry:
    def __init__(self, store: JobStore, queue: JobQueue, events: Events, repair: Repair) -> None:
        self._store = store
        self._queue = queue
        self._events = events
        self._repair = repair
        self._results: dict[str, tuple[JobResult, int]] = {}
        """With their sizes, the latest used last."""

    async def submit(
        self, case: case_pb2.Case, options: results_pb2.SearchOptions, request_id: str
    ) -> optimiser_pb2.Job:
        nonce = uuid.uuid4().hex
        job_id = hashlib.sha256((request_id or nonce).encode()).hexdigest()[:12]
        structlog.contextvars.bind_contextvars(job_id=job_id)
        record = new_record(f"{job_id}.{nonce}", case, options)
        job = record.job
        stored = await self._store.get(job_id)
        if stored is None:
            # The entry comes first: it claims a place in the queue, and no crash can then leave
            # a job that nobody will run. An entry without a job is dropped after a while.
            await self._queue.ensure(job_id)
            stored = await self._store.create(record, JobInput(case=case, options=options))
            if stored.input_object == record.input_object:
                await self._events.state(job)
        if (stored.job.case_hash, stored.job.options) != (job.case_hash, job.options):
            raise RefusalError(
                grpc.StatusCode.ALREADY_EXISTS,
                f"that request id belongs to job {job_id}, which has another case or other options",
            )
        return (await self._migrated(stored)).job

    async def record(self, job_id: str) -> JobRecord:
        """With the whole of its summary, which a listing may lack."""
        record = await self._record(job_id)
        if record.summary_is_cut:
            record.job.summary.CopyFrom((await self.result(job_id)).summary)
        return record

    async def _record(self, job_id: str) -> JobRecord:
        record = await self._store.get(job_id) if _JOB_ID.fullmatch(job_id) else None
        if record is None:
            raise RefusalError(grpc.StatusCode.NOT_FOUND, f"there is no job {job_id[:64]!r}")
        structlog.contextvars.bind_contextvars(job_id=job_id)
        return await self._migrated(record)

    async def case(self, record: JobRecord) -> case_pb2.Case:
        return (await self._store.job_input(record)).case

    async def jobs(self) -> list[optimiser_pb2.Job]:
        return [(await self._migrated(record)).job for record in await self._store.all()]

    async def result(self, job_id: str) -> JobResult:
        """Shared between callers, so it must not be changed."""
        record = await self._record(job_id)
        if record.job.state != optimiser_pb2.JOB_STATE_SUCCEEDED:
            raise RefusalError(
                grpc.StatusCode.FAILED_PRECONDITION,
                f"job {job_id} has no result: its state is {state_name(record.job)}",
            )
        result, size = self._results.pop(record.result_object, (None, 0))
        if result is None:
            result = await self._stored_result(record)
            size = await asyncio.to_thread(result.ByteSize)
        if migration.is_due(result.summary):
            result = await asyncio.to_thread(migration.migrated, result, await self.case(record))
        self._results[record.result_object] = result, size
        while len(self._results) > 1 and (
            len(self._results) > _CACHED_RESULTS
            or sum(size for _, size in self._results.values()) > _CACHED_BYTES
        ):
            del self._results[next(iter(self._results))]
        return result

    async def cancel(self, job_id: str) -> optimiser_pb2.Job:
        def cancel(record: JobRecord) -> None:
            if not has_ended(record.job):
                end(record.job, optimiser_pb2.JOB_STATE_CANCELLED)

        before = await self._record(job_id)
        after = await self._store.change(job_id, cancel) or before
        if after.job.state == optimiser_pb2.JOB_STATE_CANCELLED:
            await self._queue.withdraw(job_id)
            if not has_ended(before.job):
                await self._events.state(after.job)
        return (await self._migrated(after)).job

    async def delete(self, job_id: str) -> None:
        record = await self._record(job_id)
        if not has_ended(record.job):
            raise RefusalError(
                grpc.StatusCode.FAILED_PRECONDITION,
                f"job {job_id} is {state_name(record.job)}; cancel it first",
            )
        # An entry left behind would be mistaken for that of a new job with the same request id.
        await self._queue.withdraw(job_id)
        await self._events.forget(job_id)
        await self._store.delete(record)

    async def _stored_result(self, record: JobRecord) -> JobResult:
        try:
            return await self._store.result(record)
        except DamagedError:
            await self._repair.run_again(record)
            raise RefusalError(
                grpc.StatusCode.FAILED_PRECONDITION,
                f"the stored result of job {record.job.id} was damaged, so the job is being run "
                "again; watch it to its end",
            ) from None

    async def _migrated(self, record: JobRecord) -> JobRecord:
        summary = record.job.summary
        if migration.is_due(summary):
            migration.add_findings(summary)
            if summary.infeasibility.HasField("nearest"):
                # Another caller may be deleting the job, which must not break a listing.
                with contextlib.suppress(RefusalError):
                    result = migration.migrated(JobResult(summary=summary), await self.case(record))
                    summary.CopyFrom(result.summary)
        return record
