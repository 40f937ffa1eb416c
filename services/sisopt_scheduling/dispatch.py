"""Gets each problem's outcome from the cache or from a worker, and survives lost messages."""

import asyncio
import contextlib
import time
from collections.abc import AsyncGenerator, AsyncIterator, Iterator, Mapping
from typing import NamedTuple

import structlog
from nats.aio.msg import Msg
from prometheus_client import Gauge

from sisopt.runtime.bus import heeding_cancel
from sisopt_scheduling.jetstream import (
    FAULTS,
    HEARTBEAT_SUBJECT,
    OUTCOME_SUBJECTS,
    SILENCE_SECONDS,
    Lane,
    RosterStore,
)

WINDOW = 32
"""Most tasks that one call has on the queue, so that calls take turns and leave little behind."""
_RECHECK_SECONDS = 3.0
_WATCH_SECONDS = 2.0

_DEPTH = Gauge("sisopt_roster_queue_depth", "Roster tasks that wait or are being solved", ["lane"])

_log = structlog.get_logger()


class Answer(NamedTuple):
    key: str
    record: bytes
    cached: bool


class Dispatcher:
    def __init__(self, store: RosterStore) -> None:
        self._store = store
        self._waiting: dict[str, set[asyncio.Future[bytes]]] = {}
        self._resolving: set[asyncio.Task[Answer | None]] = set()
        self._worker_heard_at = time.monotonic()
        self._lacks_workers = False

    def lacks_workers(self) -> bool:
        """Whether tasks wait while no worker shows life."""
        return self._lacks_workers

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        await self._store.connection.subscribe(f"{OUTCOME_SUBJECTS}.*", cb=self._on_outcome)
        await self._store.connection.subscribe(HEARTBEAT_SUBJECT, cb=self._on_heartbeat)
        watch = asyncio.create_task(self._watch_queue())
        try:
            yield
        finally:
            watch.cancel()
            if self._resolving:
                await asyncio.wait(self._resolving, timeout=_WATCH_SECONDS)

    async def answers(self, tasks: Mapping[str, bytes], lane: Lane) -> AsyncGenerator[Answer, None]:
        """Answer each key as it is ready. Closing this withdraws what nobody else waits for."""
        unasked = iter(tasks.items())
        asked: dict[asyncio.Task[Answer | None], asyncio.Future[bytes]] = {}
        try:
            while True:
                while len(asked) < WINDOW and (entry := next(unasked, None)):
                    heard = asyncio.get_running_loop().create_future()
                    resolving = asyncio.create_task(self._resolve(*entry, lane, heard))
                    asked[resolving] = heard
                    self._resolving.add(resolving)
                    resolving.add_done_callback(self._resolving.discard)
                if not asked:
                    return
                done, _ = await asyncio.wait(asked, return_when=asyncio.FIRST_COMPLETED)
                for resolving in done:
                    del asked[resolving]
                    if answer := resolving.result():
                        yield answer
        finally:
            # Not the tasks themselves: one stopped in mid-publish could leave its problem queued.
            for heard in asked.values():
                heard.cancel()

    async def keep(self, key: str, content: bytes) -> None:
        """Store what tasks refer to. Like a task, it waits through an outage or for space."""
        self._store.check_size("a programme's part", content)
        while True:
            with contextlib.suppress(*FAULTS), heeding_cancel():
                return await self._store.cache(key, content)
            await asyncio.sleep(_RECHECK_SECONDS / 4)

    async def _resolve(
        self, key: str, task: bytes, lane: Lane, heard: asyncio.Future[bytes]
    ) -> Answer | None:
        """Ask again and again: an announcement may be lost, or another replica may withdraw."""
        queued = False
        with self._listening(key, heard):
            while not heard.done():
                pause = _RECHECK_SECONDS
                try:
                    if record := await self._store.cached(key):
                        return Answer(key, record, cached=not queued)
                    if not heard.done():
                        queued = True
                        await self._store.enqueue(key, lane, task)
                except FAULTS:
                    pause /= 4
                await asyncio.wait([heard], timeout=pause)
        if not heard.cancelled():
            return Answer(key, heard.result(), cached=False)
        if key not in self._waiting:
            with contextlib.suppress(*FAULTS):
                await self._store.withdraw(key)
        return None

    @contextlib.contextmanager
    def _listening(self, key: str, heard: asyncio.Future[bytes]) -> Iterator[None]:
        self._waiting.setdefault(key, set()).add(heard)
        try:
            yield
        finally:
            self._waiting[key].remove(heard)
            if not self._waiting[key]:
                del self._waiting[key]

    async def _on_heartbeat(self, _: Msg) -> None:
        self._worker_heard_at, self._lacks_workers = time.monotonic(), False

    async def _on_outcome(self, message: Msg) -> None:
        # The only sign of life from a worker of version 0.1.0.
        await self._on_heartbeat(message)
        for heard in self._waiting.get(message.subject.rpartition(".")[2], ()):
            if not heard.done():
                heard.set_result(message.data)

    async def _watch_queue(self) -> None:
        while True:
            try:
                with heeding_cancel():
                    await self._store.declare()
                    depths = {lane: await self._store.depth(lane) for lane in Lane}
                for lane, depth in depths.items():
                    _DEPTH.labels(lane).set(depth)
                self._note_waiting(sum(depths.values()))
                await asyncio.sleep(_WATCH_SECONDS)
            except FAULTS as fault:
                await self._store.recover(fault)
                # Workers could not be heard meanwhile.
                self._worker_heard_at = time.monotonic()

    def _note_waiting(self, tasks: int) -> None:
        is_lacking = tasks > 0 and time.monotonic() - self._worker_heard_at > SILENCE_SECONDS
        if is_lacking and not self._lacks_workers:
            _log.warning("tasks wait, and no worker answers", tasks=tasks)
        self._lacks_workers = is_lacking
