"""The connection to NATS."""

import asyncio
import contextlib
import ssl
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from typing import Any, TypeVar

import nats
import nats.errors
import nats.js.errors
import structlog
from nats.aio.client import Client
from nats.js import JetStreamContext

from sisopt.runtime.serving import Runtime
from sisopt.runtime.settings import NatsSettings, Settings

BUS_ERRORS = (nats.errors.Error, TimeoutError)
"""What a request to NATS raises when it fails."""
_RETRY_SECONDS = 0.25
# JetStream's error codes.
_TOO_FEW_SERVERS = 10005
_STREAM_DIFFERS = 10058

T = TypeVar("T")
log = structlog.get_logger()


async def connect(
    settings: Settings, name: str, on_closed: Callable[[], None] | None = None
) -> Client:
    """Wait for NATS for as long as it takes, now and after every break."""
    last_error = ""

    async def report(error: Exception) -> None:
        nonlocal last_error
        if repr(error) != last_error:
            last_error = repr(error)
            log.warning("NATS is not reachable", error=str(error) or type(error).__name__)

    async def reconnected() -> None:
        nonlocal last_error
        last_error = ""
        log.info("NATS is reachable again")

    async def closed() -> None:
        if on_closed is not None:
            on_closed()

    return await nats.connect(
        list(settings.nats.urls),
        name=name,
        user=settings.nats.user,
        password=settings.nats.password,
        token=settings.nats.token,
        tls=_tls_context(settings.nats),
        max_reconnect_attempts=-1,
        reconnect_time_wait=_RETRY_SECONDS,
        ping_interval=5,
        max_outstanding_pings=3,
        error_cb=report,
        reconnected_cb=reconnected,
        closed_cb=closed,
    )


@contextlib.asynccontextmanager
async def connected(runtime: Runtime, name: str) -> AsyncIterator[Client]:
    """The service is ready only while this connection holds, and ends if NATS closes it."""
    connection = await connect(runtime.settings, name, runtime.stopping.set)
    runtime.ready_when(lambda: connection.is_connected)
    try:
        yield connection
    finally:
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


async def insist(request: Callable[[], Awaitable[T]], seconds: float | None = None) -> T:
    """Repeat a request that is safe to repeat while NATS is away or electing a leader."""
    async with asyncio.timeout(seconds):
        while True:
            try:
                with heeding_cancel():
                    return await request()
            except BUS_ERRORS as error:
                if not _may_pass(error):
                    raise
                log.warning("a request to NATS failed; trying again", error=repr(error))
            await asyncio.sleep(_RETRY_SECONDS)


async def declare(
    js: JetStreamContext, stream: str, create: Callable[[], Awaitable[object]], **settings: Any
) -> None:
    """Create a stream, or bring the `settings` of one that exists up to date."""

    async def create_or_update() -> None:
        try:
            await create()
        except nats.js.errors.APIError as error:
            if error.err_code != _STREAM_DIFFERS:
                raise
            await js.update_stream((await js.stream_info(stream)).config.evolve(**settings))

    await insist(create_or_update)


def _may_pass(error: Exception) -> bool:
    if isinstance(error, nats.js.errors.KeyValueError):
        return False
    if isinstance(error, nats.js.errors.APIError):
        return error.code in (500, 503) or error.err_code == _TOO_FEW_SERVERS
    return isinstance(
        error,
        TimeoutError
        | nats.errors.NoRespondersError
        | nats.errors.OutboundBufferLimitError
        | nats.errors.ConnectionReconnectingError
        | nats.js.errors.NoStreamResponseError,
    )


def _tls_context(settings: NatsSettings) -> ssl.SSLContext | None:
    if not (settings.ca_file or settings.certificate_file):
        return None
    context = ssl.create_default_context(cafile=settings.ca_file)
    if settings.certificate_file:
        context.load_cert_chain(settings.certificate_file, settings.key_file, password="")
    return context
