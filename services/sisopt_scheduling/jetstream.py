"""The work queue and the roster cache, as the service and the workers both see them."""

import asyncio
import contextlib
import enum
import json
import time

import grpc
import nats.errors
import structlog
from nats.aio.msg import Msg
from nats.js import api, errors

from sisopt.runtime.bus import BUS_ERRORS, HEADROOM_BYTES, add_queue_consumer, declare_bounded
from sisopt.runtime.connection import Connection, cause_of
from sisopt.runtime.refusals import RefusalError

STREAM = "SISOPT_ROSTER_TASKS"
BUCKET = "SISOPT_ROSTERS"
TASK_SUBJECTS = "sisopt.rosters.tasks"
OUTCOME_SUBJECTS = "sisopt.rosters.outcomes"
HEARTBEAT_SUBJECT = "sisopt.rosters.heartbeat"

SILENCE_SECONDS = 4.0
"""A task goes to another worker when its own has been silent for this long."""
FAULTS = (*BUS_ERRORS, OSError)
"""What a call raises while NATS restarts or elects a leader. Every step here can be repeated."""

_CACHE_STREAM = f"KV_{BUCKET}"
_CACHE_SECONDS = 30 * 86_400
_TASK_SECONDS = 86_400
_CALL_SECONDS = 4.0
_RECOUNT_SECONDS = 1.0
_LINGER_NANOSECONDS = 10_000_000

_log = structlog.get_logger()


class Lane(enum.StrEnum):
    """Workers take tasks in this order."""

    INTERACTIVE = "interactive"
    BACKGROUND = "background"

    @property
    def consumer(self) -> str:
        return f"rosters-{self}"


class RosterStore:
    """Tasks and rosters by their problem's key. Any method may raise one of `FAULTS`."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.declared = False
        self._last_fault = ""
        self._next_recount = dict.fromkeys(Lane, 0.0)
        self._replicas = connection.settings.replicas
        self._js = connection.jetstream(timeout=_CALL_SECONDS)

    def obstacle(self) -> str | None:
        if self.declared:
            return None
        return f"the roster queue is not usable: {self._last_fault or 'it is being set up'}"

    async def declare(self) -> None:
        """Create what is missing and bring the rest to these settings, unless that is done."""
        if self.declared:
            return
        await self._declare_stream(
            api.StreamConfig(
                name=STREAM,
                subjects=[f"{TASK_SUBJECTS}.>"],
                retention=api.RetentionPolicy.WORK_QUEUE,
                max_age=_TASK_SECONDS,
                # A subject names a problem, so JetStream itself refuses to queue one twice.
                max_msgs_per_subject=1,
                discard=api.DiscardPolicy.NEW,
                discard_new_per_subject=True,
                num_replicas=self._replicas,
            )
        )
        # A key-value bucket, but one that drops its oldest entries when full.
        await declare_bounded(
            self._js,
            api.StreamConfig(
                name=_CACHE_STREAM,
                subjects=[f"$KV.{BUCKET}.>"],
                max_age=_CACHE_SECONDS,
                max_bytes=self.connection.settings.cache_bytes,
                max_msgs_per_subject=1,
                discard=api.DiscardPolicy.OLD,
                allow_rollup_hdrs=True,
                num_replicas=self._replicas,
            ),
        )
        for lane in Lane:
            consumer = api.ConsumerConfig(
                durable_name=lane.consumer,
                filter_subject=f"{TASK_SUBJECTS}.{lane}.*",
                ack_policy=api.AckPolicy.EXPLICIT,
                ack_wait=SILENCE_SECONDS,
            )
            await add_queue_consumer(self._js, STREAM, consumer)
        self.declared = True

    async def depth(self, lane: Lane) -> int:
        """Tasks that wait or are being solved."""
        info = await self._js.stream_info(STREAM, f"{TASK_SUBJECTS}.{lane}.*")
        return len(info.state.subjects or ())

    def check_size(self, what: str, content: bytes) -> None:
        """No later try would succeed, so this is not one of `FAULTS`."""
        if len(content) + HEADROOM_BYTES > self.connection.max_payload:
            raise RefusalError(
                grpc.StatusCode.RESOURCE_EXHAUSTED,
                f"{what} of {len(content):,} bytes is too large for NATS, whose max_payload is "
                f"{self.connection.max_payload:,}",
            )

    async def cached(self, key: str) -> bytes | None:
        with contextlib.suppress(errors.NotFoundError):
            return (await self._js.get_last_msg(_CACHE_STREAM, f"$KV.{BUCKET}.{key}")).data
        return None

    async def cache(self, key: str, record: bytes) -> None:
        await self._js.publish(f"$KV.{BUCKET}.{key}", record)

    async def announce(self, key: str, record: bytes) -> None:
        await self.connection.publish(f"{OUTCOME_SUBJECTS}.{key}", record)

    async def enqueue(self, key: str, lane: Lane, task: bytes) -> None:
        """Make sure that the problem is queued once, and in no slower a lane than this."""
        self.check_size("a task", task)
        queued = await self._queued(key)
        if queued and (lane in (queued[0], Lane.BACKGROUND) or await self._taken(*queued)):
            return
        try:
            await self._js.publish(f"{TASK_SUBJECTS}.{lane}.{key}", task)
        except errors.APIError as error:
            if "maximum messages per subject" not in str(error.description):
                raise
        if queued:
            await self._delete(queued[1])

    async def withdraw(self, key: str) -> None:
        if queued := await self._queued(key):
            await self._delete(queued[1])

    async def take(self, lane: Lane) -> Msg | None:
        """The lane's next task, without waiting for one, which nats-py's `fetch` cannot do."""
        message = await self._pull(lane, {"no_wait": True})
        # `no_wait` trusts the server's count of waiting tasks, which a deletion during a
        # consumer_info leaves too low (NATS 2.15). A pull that lingers reads the stream itself,
        # and mends the count.
        if message is None and time.monotonic() > self._next_recount[lane]:
            self._next_recount[lane] = time.monotonic() + _RECOUNT_SECONDS
            message = await self._pull(lane, {"expires": _LINGER_NANOSECONDS})
        return message

    async def _pull(self, lane: Lane, options: dict[str, int]) -> Msg | None:
        reply = await self.connection.request(
            f"{api.DEFAULT_PREFIX}.CONSUMER.MSG.NEXT.{STREAM}.{lane.consumer}",
            json.dumps({"batch": 1, **options}).encode(),
            timeout=_CALL_SECONDS,
            old_style=True,
        )
        if reply.reply:
            return reply
        if (reply.headers or {}).get(api.Header.STATUS) == api.StatusCode.SERVICE_UNAVAILABLE:
            raise nats.errors.NoRespondersError
        return None

    async def recover(self, fault: Exception) -> None:
        """Pause after a fault. NATS may have come back empty, so it needs declaring again."""
        if self.declared or cause_of(fault) != self._last_fault:
            self._last_fault = cause_of(fault)
            _log.warning("a request to JetStream failed; trying again", error=self._last_fault)
        self.declared = False
        await asyncio.sleep(0.25)

    async def _declare_stream(self, config: api.StreamConfig) -> None:
        try:
            await self._js.add_stream(config)
        except errors.BadRequestError:
            await self._js.update_stream(config)

    async def _queued(self, key: str) -> tuple[Lane, int] | None:
        try:
            message = await self._js.get_last_msg(STREAM, f"{TASK_SUBJECTS}.*.{key}")
        except errors.NotFoundError:
            return None
        return Lane(str(message.subject).split(".")[-2]), message.seq or 0

    async def _taken(self, lane: Lane, sequence: int) -> bool:
        delivered = (await self._js.consumer_info(STREAM, lane.consumer)).delivered
        return delivered is not None and delivered.stream_seq >= sequence

    async def _delete(self, sequence: int) -> None:
        # An error here means that a worker has just finished with it.
        with contextlib.suppress(errors.APIError):
            await self._js.delete_msg(STREAM, sequence)
