"""A connection to NATS that leaves a silent server, and knows when JetStream stores nothing."""

import asyncio
import contextlib
import ssl
import time
from collections.abc import Callable
from typing import Any, TypeGuard

import nats.errors
import nats.js.errors
import structlog
from nats.aio.client import Client
from nats.js import JetStreamContext, api

from sisopt.runtime.settings import NatsSettings

BUS_ERRORS = (nats.errors.Error, TimeoutError)
"""What a request to NATS raises when it fails."""
RETRY_SECONDS = 0.25
_PING_SECONDS = 2
_UNANSWERED_PINGS = 3
# Longer than a request and the pause before the next, so it lasts while someone keeps trying.
_TROUBLE_SECONDS = 8
# JetStream's error codes for its own limit, the account's, and a reservation that does not fit.
_OUT_OF_SPACE = (10023, 10002, 10047)
_DISK_FULL = ("no space left", "not enough space", "quota exceeded")

log = structlog.get_logger()


class JammedError(nats.js.errors.APIError):
    """A write to NATS's disk has failed, for want of space or otherwise."""

    def __init__(self, description: str) -> None:
        super().__init__(code=500, description=description)


def _is_from_server(error: BaseException) -> TypeGuard[nats.js.errors.APIError]:
    # Those about keys are nats-py's own, and lack the fields of their base class.
    return isinstance(error, nats.js.errors.APIError) and hasattr(error, "err_code")


def is_out_of_space(error: BaseException) -> bool:
    """Such a refusal lasts until someone makes room."""
    if not _is_from_server(error):
        return False
    is_full = any(words in (error.description or "") for words in _DISK_FULL)
    return is_full or error.err_code in _OUT_OF_SPACE or isinstance(error, JammedError)


def cause_of(error: BaseException) -> str:
    """What went wrong with a request, in words. nats-py's `repr` gives only the class."""
    if isinstance(error, JammedError):
        # Go words it as "write PATH: no space left on device".
        fault = (error.description or "").rpartition(": ")[2]
        return f"NATS cannot write to its disk ({fault}), and must restart once that is mended"
    if is_out_of_space(error):
        return "NATS has no room to store more: its disk is full, or its storage limit is reached"
    if _is_from_server(error) and error.description:
        return f"NATS says: {error.description}"
    if isinstance(error, TimeoutError):
        return "NATS does not answer"
    return str(error) or type(error).__name__


class Connection(Client):
    def __init__(self, settings: NatsSettings) -> None:
        super().__init__()
        self.settings = settings
        self.jams: dict[str, JammedError] = {}
        self._last_error = ""
        self._write_faults: dict[str, tuple[float, str]] = {}
        """Until when each stream's last fault counts, and its cause."""

    async def open(self, name: str, on_closed: Callable[[], None] | None = None) -> None:
        """Wait for NATS for as long as it takes, now and after every break."""

        async def closed() -> None:
            if on_closed is not None:
                on_closed()

        await self.connect(
            list(self.settings.urls),
            name=name,
            user=self.settings.user,
            password=self.settings.password,
            token=self.settings.token,
            tls=_tls_context(self.settings),
            max_reconnect_attempts=-1,
            reconnect_time_wait=RETRY_SECONDS,  # type: ignore[arg-type]
            ping_interval=_PING_SECONDS,
            max_outstanding_pings=_UNANSWERED_PINGS,
            error_cb=self._report,
            reconnected_cb=self._reconnected,
            closed_cb=closed,
        )
        # The first server was drawn by lot. Another draw might pick the one that is being left.
        self.options["dont_randomize"] = True

    def jetstream(self, **options: Any) -> JetStreamContext:
        return _WatchedJetStream(self, **options)

    def trouble(self) -> str | None:
        """Why nothing can be stored at present."""
        if not self.is_connected:
            return "NATS is not reachable"
        if jam := next(iter(self.jams.values()), None):
            return cause_of(jam)
        now = time.monotonic()
        return next((cause for until, cause in self._write_faults.values() if now < until), None)

    def note_write(self, subject: str, error: Exception | None) -> None:
        stream = _stream_key(subject)
        if error is None:
            self._write_faults.pop(stream, None)
            return
        if is_out_of_space(error):
            # Of no one stream, since a small write may fit while a large one keeps being refused.
            stream, cause = "", cause_of(error)
        elif isinstance(error, TimeoutError):
            cause = "NATS does not confirm writes"
        else:
            return
        if self.trouble() is None:
            log.error("nothing can be stored", cause=cause, subject=subject)
        self._write_faults[stream] = (time.monotonic() + _TROUBLE_SECONDS, cause)

    async def look_for_jam(self, subject: str) -> None:
        """After a failed write to its disk, a lone server ignores a stream until it restarts.

        It names the fault only to a purge, so this purges a subject that nothing has.
        """
        if self._is_in_cluster():
            return
        js = self.jetstream(timeout=_PING_SECONDS)
        try:
            await js.purge_stream(await js.find_stream_name_by_subject(subject), subject="nothing")
        except nats.js.errors.ServerError as error:
            log.error("NATS cannot write to its disk", error=error.description)
            self.jams[_stream_key(subject)] = JammedError(error.description or "")
        except BUS_ERRORS:
            pass

    def _is_in_cluster(self) -> bool:
        return bool(self._server_info.get("cluster"))

    async def leave_minorities(self) -> None:
        """Until cancelled: move on from a server that answers, but is cut off from its cluster."""
        failures = 0
        while not self.is_closed:
            await asyncio.sleep(_PING_SECONDS / 2)
            if not (self.is_connected and self._is_in_cluster()):
                failures = 0
                continue
            try:
                await self.jetstream(timeout=_PING_SECONDS).account_info()
                failures = 0
            except BUS_ERRORS as error:
                failures += 1
                if failures >= _UNANSWERED_PINGS:
                    log.warning("leaving a NATS server without JetStream", error=cause_of(error))
                    failures = 0
                    await self.force_reconnect()

    async def _attempt_reconnect(self) -> None:
        # nats-py would close the socket politely. A silent server takes neither the end of TLS
        # nor the bytes that are left: asyncio waits 30 s for the one, and for ever for the other.
        with contextlib.suppress(AttributeError):
            self._transport._io_writer.transport.abort()  # type: ignore[union-attr]
        await super()._attempt_reconnect()

    async def _report(self, error: Exception) -> None:
        if repr(error) != self._last_error:
            self._last_error = repr(error)
            log.warning("NATS is not reachable", error=str(error) or type(error).__name__)

    async def _reconnected(self) -> None:
        self._last_error = ""
        self._write_faults.clear()
        self.jams.clear()
        log.info("NATS is reachable again")


class _WatchedJetStream(JetStreamContext):
    """Buckets write through `publish` too."""

    def __init__(self, connection: Connection, **options: Any) -> None:
        super().__init__(connection, **options)
        self._connection = connection

    async def publish(self, subject: str, *arguments: Any, **options: Any) -> api.PubAck:
        self._raise_if_jammed(subject)
        reconnects = self._connection.stats["reconnects"]
        try:
            acknowledgement = await super().publish(subject, *arguments, **options)
        except BUS_ERRORS as error:
            # One that was lost with an earlier connection says nothing about the present.
            if reconnects == self._connection.stats["reconnects"]:
                if isinstance(error, TimeoutError):
                    await self._connection.look_for_jam(subject)
                    self._raise_if_jammed(subject)
                self._connection.note_write(subject, error)
            raise
        self._connection.note_write(subject, None)
        return acknowledgement

    def _raise_if_jammed(self, subject: str) -> None:
        if jam := self._connection.jams.get(_stream_key(subject)):
            raise JammedError(jam.description or "")


def _stream_key(subject: str) -> str:
    """Two tokens tell sisopt's streams apart."""
    return ".".join(subject.split(".")[:2])


def _tls_context(settings: NatsSettings) -> ssl.SSLContext | None:
    if not (settings.ca_file or settings.certificate_file):
        return None
    context = ssl.create_default_context(cafile=settings.ca_file)
    if settings.certificate_file:
        context.load_cert_chain(settings.certificate_file, settings.key_file, password="")
    return context
