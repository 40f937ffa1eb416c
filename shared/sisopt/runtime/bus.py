"""Requests to NATS: which are tried again, and how streams are declared."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from typing import Any, TypeVar

import grpc
import nats.errors
import nats.js.errors
import structlog
from nats.js import JetStreamContext, api

from sisopt.runtime.connection import (
    BUS_ERRORS,
    RETRY_SECONDS,
    Connection,
    cause_of,
    is_out_of_space,
)
from sisopt.runtime.refusals import RefusalError
from sisopt.runtime.serving import Runtime
from sisopt.runtime.settings import Settings

__all__ = [
    "BUS_ERRORS",
    "HEADROOM_BYTES",
    "add_queue_consumer",
    "answer_within",
    "connect",
    "connected",
    "declare",
    "declare_bounded",
    "heeding_cancel",
    "insist",
    "next_message",
    "subjects",
]

HEADROOM_BYTES = 1024
"""Room for headers: nats-py loses its connection to a message just under the server's limit."""
_SPACE_RETRY_SECONDS = 2
_SMALL_STREAM_BYTES = 8 * 2**20
# JetStream's error codes.
_TOO_FEW_SERVERS = 10005
_CREATED_MEANWHILE = 10058

T = TypeVar("T")
log = structlog.get_logger()


async def connect(
    settings: Settings, name: str, on_closed: Callable[[], None] | None = None
) -> Connection:
    connection = Connection(settings.nats)
    await connection.open(name, on_closed)
    return connection


@contextlib.asynccontextmanager
async def connected(runtime: Runtime, name: str) -> AsyncIterator[Connection]:
    """The service is ready only while NATS takes its writes, and ends if NATS shuts it out."""
    connection = await connect(runtime.settings, name, runtime.stopping.set)
    runtime.ready_unless(connection.trouble)
    moving = asyncio.create_task(connection.leave_minorities())
    try:
        yield connection
    finally:
        moving.cancel()
        with contextlib.suppress(OSError, *BUS_ERRORS):
            await asyncio.wait_for(connection.close(), timeout=2)


@contextlib.contextmanager
def heeding_cancel() -> Iterator[None]:
    """Raise a cancellation that was swallowed inside, which would leave a loop running for ever.

    nats-py waits with `asyncio.wait_for`, and before Python 3.12 that drops a cancellation
    that comes at the same moment as the reply.
    """
    task = asyncio.current_task()
    assert task is not None
    before = task.cancelling()
    try:
        yield
    finally:
        if task.cancelling() > before:
            raise asyncio.CancelledError


async def insist(
    request: Callable[[], Awaitable[T]],
    seconds: float | None = None,
    *,
    waits_for_space: bool = False,
) -> T:
    """Repeat a request that is safe to repeat while NATS is away or electing a leader."""
    logged = ""
    async with asyncio.timeout(seconds):
        while True:
            try:
                with heeding_cancel():
                    return await request()
            except BUS_ERRORS as error:
                is_full = is_out_of_space(error)
                if not (waits_for_space if is_full else _may_pass(error)):
                    raise
                if (cause := cause_of(error)) != logged:
                    logged = cause
                    log.warning("a request to NATS failed; trying again", error=cause)
            await asyncio.sleep(_SPACE_RETRY_SECONDS if is_full else RETRY_SECONDS)


@contextlib.asynccontextmanager
async def answer_within(seconds: float, connection: Connection) -> AsyncIterator[None]:
    """End a gRPC call with the cause if NATS refuses the work inside, or takes too long."""
    try:
        async with asyncio.timeout(seconds):
            yield
    except BUS_ERRORS as error:
        if is_out_of_space(error):
            raise RefusalError(grpc.StatusCode.RESOURCE_EXHAUSTED, cause_of(error)) from None
        cause = connection.trouble() or cause_of(error)
        raise RefusalError(grpc.StatusCode.UNAVAILABLE, cause, has_waited=True) from None


async def next_message(
    js: JetStreamContext, stream: str, subject: str, after: int
) -> api.RawStreamMsg | None:
    """Reads without a consumer, of which a stream may have only so many."""
    with contextlib.suppress(nats.js.errors.NotFoundError):
        return await insist(lambda: js.get_msg(stream, after + 1, subject, next=True))
    return None


async def subjects(js: JetStreamContext, stream: str, prefix: str) -> set[str]:
    """What follows `prefix` in the subjects that hold a message. NATS names up to 100,000."""
    info = await insist(lambda: js.stream_info(stream, subjects_filter=f"{prefix}>"))
    return {subject.removeprefix(prefix) for subject in info.state.subjects or ()}


async def declare(
    js: JetStreamContext, stream: str, create: Callable[[], Awaitable[object]], **settings: Any
) -> None:
    """Create a stream, or bring the `settings` of one that exists up to date."""
    await insist(lambda: _create_or_update(js, stream, create, settings), waits_for_space=True)


async def declare_bounded(js: JetStreamContext, config: api.StreamConfig) -> None:
    """One try at a stream that drops its oldest messages beyond `config.max_bytes`.

    NATS reserves that much. Where it cannot, a small stream will do, or the one that is there.
    """
    assert config.name and config.max_bytes
    name, wanted = config.name, config.max_bytes

    async def declare_with(size: int) -> None:
        settings = {"max_bytes": size, "num_replicas": config.num_replicas}
        await _create_or_update(js, name, lambda: js.add_stream(config, **settings), settings)

    try:
        await declare_with(wanted)
    except nats.js.errors.APIError as error:
        # A cluster words it as a lack of suitable servers.
        if not (is_out_of_space(error) or "insufficient storage" in (error.description or "")):
            raise
        try:
            size = (await js.stream_info(name)).config.max_bytes or wanted
        except nats.js.errors.NotFoundError:
            size = min(wanted, _SMALL_STREAM_BYTES)
        await declare_with(size)
        log.warning("NATS lacks the space for a stream's full size", stream=name, bytes=size)


async def add_queue_consumer(js: JetStreamContext, stream: str, config: api.ConsumerConfig) -> None:
    """One try, for a queue whose entries are put back by those who wait for them.

    NATS neither opens nor deletes a consumer whose file is damaged, so the whole stream goes, and
    must be declared again before the next try.
    """
    try:
        await js.add_consumer(stream, config)
    except nats.js.errors.APIError as error:
        if "error creating store" in (error.description or ""):
            log.warning("a queue is damaged; making it anew", stream=stream)
            await js.delete_stream(stream)
        raise


async def _create_or_update(
    js: JetStreamContext,
    stream: str,
    create: Callable[[], Awaitable[object]],
    settings: dict[str, Any],
) -> None:
    # Looking first writes nothing, so a store on a full disk still opens.
    try:
        config = (await js.stream_info(stream)).config
    except nats.js.errors.NotFoundError:
        await create()
    else:
        if any(getattr(config, name) != value for name, value in settings.items()):
            await js.update_stream(config.evolve(**settings))


def _may_pass(error: Exception) -> bool:
    if isinstance(error, nats.js.errors.KeyValueError):
        return False
    if isinstance(error, nats.js.errors.APIError):
        return error.code in (500, 503) or error.err_code in (_TOO_FEW_SERVERS, _CREATED_MEANWHILE)
    return isinstance(
        error,
        TimeoutError
        | nats.errors.NoRespondersError
        | nats.errors.OutboundBufferLimitError
        | nats.errors.ConnectionReconnectingError
        | nats.js.errors.NoStreamResponseError,
    )
