"""The life of a service process: settings, a secured gRPC server, health, and a drain."""

import argparse
import asyncio
import contextlib
import dataclasses
import os
import threading
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import AbstractAsyncContextManager
from typing import Any

import grpc
import prometheus_client
import structlog
from google.protobuf.descriptor import FileDescriptor
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from sisopt.runtime import platforms
from sisopt.runtime.credentials import SettingError, is_loopback, split_address
from sisopt.runtime.interceptor import CallInterceptor
from sisopt.runtime.logs import configure_logging
from sisopt.runtime.refusals import shortened
from sisopt.runtime.rpc import LIVENESS, OBSTACLE_KEY, PING_MILLISECONDS
from sisopt.runtime.settings import Settings

DRAIN_SECONDS = 20
"""How long calls under way may go on after SIGTERM."""
_READINESS_POLL_SECONDS = 0.1
_SERVER_OPTIONS = (
    # Otherwise a second server binds a busy port in silence.
    ("grpc.so_reuseport", 0),
    # Makes clients look up the address again, and so find new replicas. Calls are not cut.
    ("grpc.max_connection_age_ms", 300_000),
    ("grpc.http2.min_ping_interval_without_data_ms", PING_MILLISECONDS // 2),
    ("grpc.keepalive_time_ms", 60_000),
)

log = structlog.get_logger()


class _Health(health.aio.HealthServicer):
    """The protocol has no field for a reason, so that goes in a trailer."""

    obstacle: str | None = "it is starting"

    async def Check(self, request: health_pb2.HealthCheckRequest, context: Any) -> Any:
        if self.obstacle:
            context.set_trailing_metadata(((OBSTACLE_KEY, shortened(self.obstacle).encode()),))
        return await super().Check(request, context)


class Runtime:
    """What a service is built on."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.stopping = asyncio.Event()
        self._server = grpc.aio.server(
            interceptors=[CallInterceptor(settings.accepted_tokens)], options=_SERVER_OPTIONS
        )
        self._service_names: list[str] = []
        self._obstacles: list[Callable[[], str | None]] = []
        self._side_faults: dict[str, Callable[[], bool]] = {}
        self._health = _Health()

    def add(
        self, add_to_server: Callable[[Any, Any], None], servicer: object, file: FileDescriptor
    ) -> None:
        add_to_server(servicer, self._server)
        self._service_names += [service.full_name for service in file.services_by_name.values()]

    def ready_unless(self, obstacle: Callable[[], str | None]) -> None:
        """Report SERVING only while `obstacle` names none. It must not block."""
        self._obstacles.append(obstacle)

    def serving_unless(self, name: str, has_fault: Callable[[], bool]) -> None:
        """Add a health service that has no bearing on readiness. `has_fault` must not block."""
        self._side_faults[name] = has_fault

    @contextlib.asynccontextmanager
    async def alongside(self, work: Coroutine[Any, Any, None]) -> AsyncIterator[None]:
        """Run work that ends at `stopping`. If it fails, the process ends and can be replaced."""
        working = asyncio.create_task(work)
        working.add_done_callback(lambda _: self.stopping.set())
        try:
            yield
        finally:
            self.stopping.set()
            await working

    async def _run(self, build: "Build", listen: str) -> None:
        platforms.on_stop_signal(self.stopping.set)
        if self.settings.stops_with_stdin:
            _on_end_of_input(self.stopping.set)
        await self._health.set("", health_pb2.HealthCheckResponse.NOT_SERVING)
        await self._health.set(LIVENESS, health_pb2.HealthCheckResponse.SERVING)
        _bind(self._server, listen, _server_credentials(self.settings))
        async with contextlib.AsyncExitStack() as stack:
            await self._serve_probes(stack)
            # Building may wait for NATS, and a signal must end that wait.
            building = asyncio.create_task(stack.enter_async_context(build(self)))
            stopped = asyncio.create_task(self.stopping.wait())
            await asyncio.wait([building, stopped], return_when=asyncio.FIRST_COMPLETED)
            # More than once, since nats-py can swallow a cancellation.
            while building.cancel():
                await asyncio.wait([building], timeout=_READINESS_POLL_SECONDS)
            if building.cancelled():
                return
            building.result()
            await self._serve(listen)
        log.info("stopped")

    async def _serve(self, listen: str) -> None:
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        names = [*self._service_names, health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(names, self._server)
        await self._report_readiness()
        await self._server.start()
        log.info("listening", address=listen, pid=os.getpid())
        while not self.stopping.is_set():
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self.stopping.wait(), _READINESS_POLL_SECONDS)
            await self._report_readiness()
        log.info("draining")
        await self._server.stop(DRAIN_SECONDS)

    async def _report_readiness(self) -> None:
        obstacle = next(filter(None, (each() for each in self._obstacles)), None)
        if self.stopping.is_set():
            obstacle = "it is stopping"
        statuses = health_pb2.HealthCheckResponse
        for name in ("", *self._service_names):
            await self._health.set(name, statuses.NOT_SERVING if obstacle else statuses.SERVING)
        for name, has_fault in self._side_faults.items():
            await self._health.set(name, statuses.NOT_SERVING if has_fault() else statuses.SERVING)
        if obstacle != self._health.obstacle:
            self._health.obstacle = obstacle
            log.info("not ready", cause=obstacle) if obstacle else log.info("ready")

    async def _serve_probes(self, stack: contextlib.AsyncExitStack) -> None:
        """Kubernetes' gRPC probes speak no TLS, so health can have a plain port of its own."""
        if self.settings.health_listen:
            probes = grpc.aio.server(options=_SERVER_OPTIONS)
            health_pb2_grpc.add_HealthServicer_to_server(self._health, probes)
            _bind(probes, self.settings.health_listen, None)
            await probes.start()
            stack.push_async_callback(probes.stop, None)
        if address := self.settings.metrics_listen:
            host, port = split_address(address)
            try:
                prometheus_client.start_http_server(port, host)
            except OSError as error:
                raise SettingError(f"cannot listen on {address}: {error.strerror}") from None


Build = Callable[[Runtime], AbstractAsyncContextManager[None]]


def run_service(name: str, default_port: int, build: Build) -> None:
    """Serve until SIGTERM, let calls finish, then leave `build`'s context."""
    parser = argparse.ArgumentParser(
        prog=f"sisopt-{name}",
        description=f"Run sisopt's {name} process. SISOPT_* variables hold its other settings.",
    )
    parser.add_argument("--listen", metavar="HOST:PORT", help=f"default: 127.0.0.1:{default_port}")
    parser.add_argument(
        "--allow-unauthenticated",
        action="store_true",
        help="serve an address other than loopback with neither tokens nor mutual TLS",
    )
    arguments = parser.parse_args()

    async def serve(settings: Settings, listen: str) -> None:
        await Runtime(settings)._run(build, listen)

    try:
        settings = Settings.from_environment()
        if arguments.allow_unauthenticated:
            settings = dataclasses.replace(settings, allow_unauthenticated=True)
        configure_logging(name, settings.log_level)
        listen = arguments.listen or settings.listen or f"127.0.0.1:{default_port}"
        _check_exposure(settings, listen)
        asyncio.run(serve(settings, listen))
    except SettingError as error:
        parser.exit(2, f"{parser.prog}: {error}\n")


def _on_end_of_input(stop: Callable[[], None]) -> None:
    """A way to ask for a drain that needs no signal, and comes by itself if the parent dies."""
    loop, stdin = asyncio.get_running_loop(), platforms.take_stdin()

    def wait() -> None:
        stdin.read()
        with contextlib.suppress(RuntimeError):
            loop.call_soon_threadsafe(stop)

    threading.Thread(target=wait, daemon=True).start()


def _check_exposure(settings: Settings, listen: str) -> None:
    split_address(listen, "--listen")
    if is_loopback(listen):
        return
    if not (settings.accepted_tokens or settings.client_ca or settings.allow_unauthenticated):
        raise SettingError(
            f"{listen} is not a loopback address, and anyone who reaches it could call. Set "
            "SISOPT_TOKEN_FILE or SISOPT_TLS_CLIENT_CA_FILE, or pass --allow-unauthenticated"
        )
    if settings.credentials.certificate is None:
        log.warning("calls and tokens are not encrypted: SISOPT_TLS_CERT_FILE is not set")


def _server_credentials(settings: Settings) -> grpc.ServerCredentials | None:
    certificate, key = settings.credentials.certificate, settings.credentials.key
    if certificate is None or key is None:
        if settings.client_ca or settings.credentials.tls:
            raise SettingError("TLS needs SISOPT_TLS_CERT_FILE and SISOPT_TLS_KEY_FILE")
        return None
    return grpc.ssl_server_credentials(
        [(key, certificate)], settings.client_ca, require_client_auth=bool(settings.client_ca)
    )


def _bind(server: grpc.aio.Server, address: str, tls: grpc.ServerCredentials | None) -> None:
    try:
        server.add_secure_port(address, tls) if tls else server.add_insecure_port(address)
    except RuntimeError:
        raise SettingError(f"cannot listen on {address}: in use, or not this machine's") from None
