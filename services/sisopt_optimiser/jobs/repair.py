"""Mends jobs that a damaged store has left in parts that no longer fit together.

A power cut or a disk fault can take the last messages of any stream. A search is repeatable, so
whatever job still has its case is run again.
"""

import asyncio
import contextlib

import structlog

from sisopt.runtime.bus import BUS_ERRORS
from sisopt.runtime.connection import Connection, cause_of
from sisopt.runtime.refusals import RefusalError
from sisopt.stored.v1.jobs_pb2 import JobInput, JobRecord
from sisopt.v1 import optimiser_pb2
from sisopt.wire.jobs import has_ended
from sisopt_optimiser.jobs.events import Events
from sisopt_optimiser.jobs.job_queue import JobQueue
from sisopt_optimiser.jobs.records import new_record
from sisopt_optimiser.jobs.store import FORMAT, JobStore

_ROUND_SECONDS = 60
_POLL_SECONDS = 0.2

log = structlog.get_logger()


class Repair:
    """Every step is safe while other optimisers submit, run, delete or repair the same job."""

    def __init__(
        self, connection: Connection, store: JobStore, queue: JobQueue, events: Events
    ) -> None:
        self._connection = connection
        self._store = store
        self._queue = queue
        self._events = events
        self._without_case: set[str] = set()
        """Names of objects that proved to hold no case, so that they are not read every round."""

    async def run(self) -> None:
        """Check after every break in the connection, and now and then for other servers' sake."""
        while True:
            reconnects = self._connection.stats["reconnects"]
            for _ in range(round(_ROUND_SECONDS / _POLL_SECONDS)):
                await asyncio.sleep(_POLL_SECONDS)
                if reconnects != self._connection.stats["reconnects"]:
                    break
            await self.check_all()

    async def check_all(self) -> None:
        try:
            # Records first: an entry or an object is always stored before the record that needs it.
            records = {record.job.id: record for record in await self._store.all()}
            queued, names = await self._queue.job_ids(), await self._store.objects.names()
            for record in records.values():
                # A full queue, or a later format, is left to a later round or another optimiser.
                with contextlib.suppress(RefusalError):
                    await self._check(record, queued, names)
            for name in names - self._without_case:
                job_id, *rest = name.split(".")
                if job_id not in records and len(rest) == 1:
                    with contextlib.suppress(RefusalError):
                        await self._restore_record(job_id, name)
        except BUS_ERRORS as error:
            log.warning("the stored jobs could not be checked", error=cause_of(error))

    async def run_again(self, damaged: JobRecord) -> None:
        """For a job whose result is lost. Raises DamagedError if its case is too."""
        await self._store.job_input(damaged)

        def reopen(record: JobRecord) -> None:
            if record.result_object == damaged.result_object:
                record.job.state = optimiser_pb2.JOB_STATE_QUEUED
                record.result_object, record.summary_is_cut = "", False
                for name in ("summary", "progress", "end_time"):
                    record.job.ClearField(name)

        log.warning("a job's result is damaged; running it again", job_id=damaged.job.id)
        if record := await self._store.change(damaged.job.id, reopen):
            await self._queue.ensure(record.job.id)
            await self._events.state(record.job)
            await self._store.objects.remove(damaged.result_object)

    async def _check(self, record: JobRecord, queued: set[str], names: set[str]) -> None:
        job = record.job
        if not has_ended(job):
            # It may just have ended. An entry too many is dropped when its turn comes.
            if job.id not in queued:
                await self._queue.ensure(job.id)
        elif record.result_object and record.result_object not in names:
            is_lost = await self._store.objects.get(record.result_object) is None
            if is_lost and record.input_object in names:
                await self.run_again(record)

    async def _restore_record(self, job_id: str, name: str) -> None:
        data = await self._store.objects.get(name)
        stored = None if data is None else JobInput.FromString(data)
        if stored is None or stored.format > FORMAT:
            self._without_case.add(name)
        elif await self._store.get(job_id) is None and name in await self._store.objects.names():
            log.warning("a job's record is lost; running it again", job_id=job_id)
            await self._queue.ensure(job_id)
            await self._store.create_record(new_record(name, stored.case, stored.options))
