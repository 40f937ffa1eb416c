"""A scheduling worker: takes one roster, calendar or programme at a time, and solves it."""

import asyncio
import contextlib
import os
import sys
import time
from collections.abc import AsyncIterator, Callable

import structlog
from google.protobuf.message import DecodeError
from nats.aio.msg import Msg
from prometheus_client import Counter, Histogram

from sisopt.runtime import bus
from sisopt.runtime.connection import is_out_of_space
from sisopt.runtime.refusals import RefusalError
from sisopt.runtime.serving import Runtime, run_service
from sisopt.stored.v1 import rosters_pb2
from sisopt.validation.violations import InvalidInputError
from sisopt_scheduling import roster_tasks
from sisopt_scheduling.calendar import tasks as calendar_tasks
from sisopt_scheduling.jetstream import (
    FAULTS,
    HEARTBEAT_SUBJECT,
    SILENCE_SECONDS,
    TASK_SUBJECTS,
    Lane,
    RosterStore,
)
from sisopt_scheduling.programme import tasks as programme_tasks
from sisopt_scheduling.records import FORMAT, MISSING_PART, Kind, Prepared, pack

MAX_ATTEMPTS = 4
_POLL_SECONDS = 0.5
"""New tasks wake a worker at once. It polls for those that another worker has dropped."""

_SOLVE_SECONDS = Histogram(
    "sisopt_roster_solve_seconds",
    "Time to solve one roster",
    buckets=(0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60),
)
_FAILURES = Counter("sisopt_roster_failures", "Roster tasks given up")

_log = structlog.get_logger()


class Worker:
    def __init__(self, store: RosterStore, stopping: asyncio.Event) -> None:
        self._store = store
        self._stopping = stopping
        self._woken = asyncio.Event()
        self._in_hand: Msg | None = None

    async def run(self) -> None:
        """Work until told to stop, then finish the task in hand."""
        await self._store.connection.subscribe(f"{TASK_SUBJECTS}.>", cb=self._wake)
        heartbeat = asyncio.create_task(self._show_life())
        try:
            while not self._stopping.is_set():
                try:
                    await self._store.declare()
                    await self._work_once()
                except FAULTS as fault:
                    await self._store.recover(fault)
        finally:
            heartbeat.cancel()

    async def _show_life(self) -> None:
        """To the scheduling service, and to the queue, which would give the task to another."""
        while True:
            with contextlib.suppress(*FAULTS), bus.heeding_cancel():
                if self._store.connection.is_connected:
                    await self._store.connection.publish(HEARTBEAT_SUBJECT)
                if self._in_hand:
                    await self._in_hand.in_progress()
            await asyncio.sleep(SILENCE_SECONDS / 8)

    async def _wake(self, _: Msg) -> None:
        self._woken.set()

    async def _work_once(self) -> None:
        woken = self._woken.is_set()
        self._woken.clear()
        for lane in Lane:
            if message := await self._store.take(lane):
                await self._handle(message)
                return
        # The wake-up can overtake the task's own way into the stream.
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._woken.wait(), 0.02 if woken else _POLL_SECONDS)

    async def _handle(self, message: Msg) -> None:
        key = message.subject.rpartition(".")[2]
        self._in_hand = message
        try:
            with structlog.contextvars.bound_contextvars(problem=key):
                record = await self._answer(message)
            await self._store.announce(key, record)
            await message.ack()
        finally:
            self._in_hand = None

    async def _answer(self, message: Msg) -> bytes:
        try:
            task = _prepared(message)
        except (DecodeError, InvalidInputError) as error:
            return _failure(f"the worker refused the task: {error}")
        key = task.key
        with structlog.contextvars.bound_contextvars(**({"job_id": task.job} if task.job else {})):
            if record := await self._store.cached(key):
                return record
            attempt = message.metadata.num_delivered
            if attempt > MAX_ATTEMPTS:
                return _failure(
                    f"{MAX_ATTEMPTS} workers in turn died or fell silent while solving it; "
                    "see their logs and memory limit"
                )
            parts = [part for name in task.parts if (part := await self._store.cached(name))]
            if len(parts) < len(task.parts):
                return _failure(MISSING_PART)
            _log.info("solving roster", attempt=attempt)
            try:
                record = await asyncio.to_thread(_solve, task, parts)
                self._store.check_size("its answer", record)
            except RefusalError as refusal:
                return _failure(str(refusal))
            except Exception as error:
                _log.exception("the solver failed")
                return _failure(f"the solver failed with {error!r}")
        await self._keep(key, record)
        return record

    async def _keep(self, key: str, record: bytes) -> None:
        """Hold a solved roster through an outage, sooner than have it solved again."""
        while True:
            try:
                await self._store.declare()
                return await self._store.cache(key, record)
            except FAULTS as fault:
                # One that does not fit is left out: those who wait for it hear its announcement.
                if is_out_of_space(fault):
                    return None
                if self._stopping.is_set():
                    raise
                await self._store.recover(fault)


def _prepared(message: Msg) -> Prepared:
    kind = message.subject.rpartition(".")[2].partition("-")[0]
    readers: dict[str, Callable[[bytes], Prepared]] = {
        Kind.CALENDAR: calendar_tasks.prepare,
        Kind.PROGRAMME: programme_tasks.prepare,
    }
    return readers.get(kind, roster_tasks.prepare)(message.data)


def _solve(task: Prepared, parts: list[bytes]) -> bytes:
    started = time.perf_counter()
    outcome = task.solve(*parts)
    seconds = time.perf_counter() - started
    _SOLVE_SECONDS.observe(seconds)
    _log.info("solved roster", seconds=round(seconds, 3))
    return pack(outcome)


def _failure(reason: str) -> bytes:
    _FAILURES.inc()
    _log.error("gave up a roster task", reason=reason)
    return pack(rosters_pb2.RosterOutcome(format=FORMAT, failure=reason[:1000]))


@contextlib.asynccontextmanager
async def _build(runtime: Runtime) -> AsyncIterator[None]:
    async with bus.connected(runtime, "worker") as connection:
        store = RosterStore(connection)
        runtime.ready_unless(store.obstacle)
        async with runtime.alongside(Worker(store, runtime.stopping).run()):
            yield


def _silence_standard_output() -> None:
    """HiGHS prints stray lines there, whatever its options, and they would spoil the JSON log."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main() -> None:
    _silence_standard_output()
    run_service("worker", 50055, _build)


if __name__ == "__main__":
    main()
