"""Takes entries from the queue and sees their jobs to an end, or back to the queue."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable

import structlog
from nats.aio.msg import Msg
from prometheus_client import Gauge

from sisopt.runtime.bus import BUS_ERRORS, heeding_cancel
from sisopt.runtime.refusals import RefusalError
from sisopt.stored.v1.jobs_pb2 import SearchReport
from sisopt.v1 import optimiser_pb2
from sisopt.wire.jobs import has_ended
from sisopt_optimiser.jobs.attempt import Attempt, count_if_cut_off
from sisopt_optimiser.jobs.events import Events
from sisopt_optimiser.jobs.job_queue import JobQueue, job_id_of
from sisopt_optimiser.jobs.search_process import SearchProcess
from sisopt_optimiser.jobs.store import JobStore

_POLL_SECONDS = 0.05
_HEARTBEAT_SECONDS = 1
_HANDOVER_SECONDS = 3
# An entry precedes its job's record. One that stays alone is from a submit that crashed.
_RECORD_WAIT_SECONDS = 2
_LONE_ENTRY_DELIVERIES = 8
_SUSPECT_CRASHES = 2
"""A job that has been cut off this often runs alone. When a search exhausts its container's memory,
Kubernetes kills the whole container, and a job beside it would share its count to the end."""
_RUNNING = Gauge("sisopt_jobs_running", "Jobs that this optimiser is running.")

log = structlog.get_logger()


class JobRunner:
    def __init__(
        self,
        store: JobStore,
        queue: JobQueue,
        events: Events,
        slots: int,
        services_are_ready: Callable[[], bool],
    ) -> None:
        self._store = store
        self._queue = queue
        self._events = events
        self._slots = slots
        self._services_are_ready = services_are_ready
        self._held: dict[int, asyncio.Task[None]] = {}
        """By the entry's place in the stream."""
        self._spare: SearchProcess | None = None
        self._searches = 0
        self._alone = asyncio.Lock()
        _RUNNING.set_function(lambda: len(self._held))

    async def run(self) -> None:
        """Run until cancelled, then hand the jobs under way to other optimisers."""
        try:
            while True:
                if self._spare is None and not self._held:
                    self._spare = await SearchProcess.start()
                has_room = len(self._held) < self._slots and not self._alone.locked()
                can_take = has_room and self._services_are_ready()
                entry = await self._queue.take() if can_take else None
                if entry is None:
                    await asyncio.sleep(_POLL_SECONDS)
                # After a break in NATS, an entry may come again while its job is still ours.
                elif (place := entry.metadata.sequence.stream) not in self._held:
                    self._held[place] = asyncio.create_task(self._hold(entry, place))
        finally:
            tasks = list(self._held.values())
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
            if self._spare is not None:
                await self._spare.stop()

    async def _hold(self, entry: Msg, place: int) -> None:
        job_id = job_id_of(entry)
        structlog.contextvars.bind_contextvars(job_id=job_id)
        heartbeat = asyncio.create_task(_keep_alive(entry))
        try:
            if await self._await_record(job_id):
                async with self._turn_of(job_id):
                    await self._run_job(job_id, entry)
                await self._settle(job_id, entry)
            elif entry.metadata.num_delivered >= _LONE_ENTRY_DELIVERIES:
                await entry.ack_sync()
                # A retry of the submit may have counted on this entry a moment ago.
                if await self._await_record(job_id):
                    await self._queue.ensure(job_id)
        except Exception:
            log.exception("the job could not be run; its entry will come again")
        finally:
            heartbeat.cancel()
            del self._held[place]

    async def _await_record(self, job_id: str) -> bool:
        for _ in range(round(_RECORD_WAIT_SECONDS / _POLL_SECONDS)):
            if await self._store.get(job_id) is not None:
                return True
            await asyncio.sleep(_POLL_SECONDS)
        return False

    @contextlib.asynccontextmanager
    async def _turn_of(self, job_id: str) -> AsyncIterator[None]:
        record = await self._store.get(job_id)
        was_running = record is not None and record.job.state == optimiser_pb2.JOB_STATE_RUNNING
        is_suspect = record is not None and record.crashes + was_running >= _SUSPECT_CRASHES
        async with contextlib.AsyncExitStack() as turn:
            if is_suspect:
                await count_if_cut_off(self._store, self._events, job_id)
            await turn.enter_async_context(self._alone)
            while is_suspect and self._searches:  # noqa: ASYNC110
                await asyncio.sleep(_POLL_SECONDS)
            self._searches += 1
            try:
                if not is_suspect:
                    await turn.aclose()
                yield
            finally:
                self._searches -= 1

    async def _run_job(self, job_id: str, entry: Msg) -> None:
        attempt = await Attempt.claim(self._store, self._events, job_id)
        if attempt is None:
            return
        try:
            report = await self._search(attempt)
            if report is None:
                # A search that gave up on a service that is away is not to blame.
                await attempt.give_back(crashed=self._services_are_ready())
            elif report.HasField("result"):
                await attempt.succeed(report.result)
            else:
                await attempt.fail(report.error)
        except RefusalError as error:
            await attempt.fail(str(error))
        except asyncio.CancelledError:
            with contextlib.suppress(*BUS_ERRORS):
                async with asyncio.timeout(_HANDOVER_SECONDS):
                    await attempt.give_back(crashed=False)
                    await self._settle(job_id, entry)
            raise

    async def _search(self, attempt: Attempt) -> SearchReport | None:
        process, self._spare = self._spare, None
        if process is None or not process.is_alive:
            process = await SearchProcess.start()
        try:
            return await attempt.search(process)
        finally:
            await process.stop()

    async def _settle(self, job_id: str, entry: Msg) -> None:
        """End the entry or pass it on. That of a job that runs elsewhere is its new owner's."""
        record = await self._store.get(job_id)
        if record is None or has_ended(record.job):
            await entry.ack()
        elif record.job.state == optimiser_pb2.JOB_STATE_QUEUED:
            await entry.nak()


async def _keep_alive(entry: Msg) -> None:
    while True:
        await asyncio.sleep(_HEARTBEAT_SECONDS)
        with contextlib.suppress(*BUS_ERRORS), heeding_cancel():
            await entry.in_progress()
