"""One optimiser's try at one job. It writes only while the job's record still names it."""

import asyncio
import contextlib
import time
from collections.abc import Callable
from typing import Any

from sisopt.runtime.refusals import shortened
from sisopt.stored.v1.jobs_pb2 import JobRecord, JobResult, SearchReport
from sisopt.v1 import optimiser_pb2, results_pb2
from sisopt.wire.jobs import has_ended
from sisopt_optimiser.jobs.events import Events
from sisopt_optimiser.jobs.records import VERSION, end
from sisopt_optimiser.jobs.search_process import SearchProcess
from sisopt_optimiser.jobs.store import JobStore, result_object

MAX_CRASHES = 5
_SAVE_SECONDS = 0.2
# A record must fit in one NATS message.
_SUMMARY_BYTES = 500_000


class Attempt:
    def __init__(self, store: JobStore, events: Events, claimed: JobRecord) -> None:
        self._store = store
        self._events = events
        self._claimed = claimed
        self._progress = results_pb2.Progress()
        self._heard_at = time.monotonic()

    @classmethod
    async def claim(cls, store: JobStore, events: Events, job_id: str) -> "Attempt | None":
        """Take a job, from a silent owner if need be. None if it has ended or now fails."""
        was_open = False

        def claim(record: JobRecord) -> None:
            nonlocal was_open
            job = record.job
            was_open = not has_ended(job)
            if job.state == optimiser_pb2.JOB_STATE_RUNNING:
                _count_crash(record)
            if not has_ended(job):
                job.state, job.version = optimiser_pb2.JOB_STATE_RUNNING, VERSION
                job.attempts += 1
                job.ClearField("progress")

        record = await store.change(job_id, claim)
        if record is None or not was_open:
            return None
        await events.state(record.job)
        return None if has_ended(record.job) else cls(store, events, record)

    async def search(self, process: SearchProcess) -> SearchReport | None:
        """The search's last report. None if its process died, or the job is no longer ours."""
        reading = asyncio.create_task(self._read(process))
        saving = asyncio.create_task(self._save_progress_while_owner())
        try:
            done, _ = await asyncio.wait([reading, saving], return_when=asyncio.FIRST_COMPLETED)
            return reading.result() if reading in done else saving.result()
        finally:
            reading.cancel()
            saving.cancel()
            await asyncio.wait([reading, saving])

    async def succeed(self, result: JobResult) -> None:
        name = result_object(self._claimed, self._claimed.job.attempts)

        def succeed(record: JobRecord) -> None:
            record.result_object = name
            record.job.progress.CopyFrom(self._progress)
            record.job.summary.CopyFrom(result.summary)
            record.summary_is_cut = result.summary.ByteSize() > _SUMMARY_BYTES
            _cut_to_size(record.job.summary)
            end(record.job, optimiser_pb2.JOB_STATE_SUCCEEDED)

        result.format = self._claimed.format
        await self._store.objects.put(name, result.SerializeToString())
        record = await self._change_state(succeed)
        if record is None or record.result_object != name:
            await self._store.objects.remove(name)

    async def fail(self, reason: str) -> None:
        await self._change_state(lambda record: _fail(record.job, reason))

    async def give_back(self, *, crashed: bool) -> None:
        def give_back(record: JobRecord) -> None:
            record.job.state = optimiser_pb2.JOB_STATE_QUEUED
            if crashed:
                _count_crash(record)

        await self._change_state(give_back)

    def _owns(self, record: JobRecord | None) -> bool:
        return (
            record is not None
            and record.job.state == optimiser_pb2.JOB_STATE_RUNNING
            and record.job.attempts == self._claimed.job.attempts
            and record.input_object == self._claimed.input_object
        )

    async def _change_state(self, edit: Callable[[JobRecord], None]) -> JobRecord | None:
        edited = False

        def edit_if_owner(record: JobRecord) -> None:
            nonlocal edited
            if self._owns(record):
                edit(record)
                edited = True

        record = await self._store.change(self._claimed.job.id, edit_if_owner)
        if edited and record is not None:
            await self._events.state(record.job)
        return record

    async def _read(self, process: SearchProcess) -> SearchReport | None:
        job = self._claimed.job
        job_input = await self._store.job_input(self._claimed)
        async with contextlib.aclosing(process.search(job.id, job_input)) as reports:
            async for report in reports:
                if report.HasField("progress"):
                    self._progress, self._heard_at = report.progress, time.monotonic()
                    await self._events.progress(job, report.progress)
                elif report.HasField("candidates"):
                    await self._events.candidates(job, report.candidates)
                else:
                    return report
        return None

    async def _save_progress_while_owner(self) -> None:
        def save(record: JobRecord) -> None:
            if self._owns(record):
                record.job.progress.CopyFrom(self._progress)
                # The clock goes on while the search waits, so watchers see for how long.
                record.job.progress.elapsed_seconds += int(time.monotonic() - self._heard_at)

        while self._owns(await self._store.change(self._claimed.job.id, save)):  # noqa: ASYNC110
            await asyncio.sleep(_SAVE_SECONDS)


async def count_if_cut_off(store: JobStore, events: Events, job_id: str) -> None:
    """Show a job whose owner has gone silent as queued, since it may have to wait its turn."""
    was_running = False

    def count(record: JobRecord) -> None:
        nonlocal was_running
        if was_running := record.job.state == optimiser_pb2.JOB_STATE_RUNNING:
            record.job.state = optimiser_pb2.JOB_STATE_QUEUED
            _count_crash(record)

    record = await store.change(job_id, count)
    if record is not None and was_running:
        await events.state(record.job)


def _cut_to_size(summary: results_pb2.SearchSummary) -> None:
    if summary.ByteSize() > _SUMMARY_BYTES and summary.HasField("infeasibility"):
        summary.infeasibility.ClearField("nearest")
    lists: list[Any] = [summary.notes, summary.findings, summary.infeasibility.shortfalls]
    while summary.ByteSize() > _SUMMARY_BYTES and any(lists):
        for entries in filter(None, lists):
            del entries[len(entries) // 2 :]


def _count_crash(record: JobRecord) -> None:
    record.crashes += 1
    if record.crashes >= MAX_CRASHES:
        _fail(
            record.job,
            f"the search died or was cut off {MAX_CRASHES} times; the optimiser may lack memory",
        )


def _fail(job: optimiser_pb2.Job, reason: str) -> None:
    job.error = shortened(reason)
    end(job, optimiser_pb2.JOB_STATE_FAILED)
