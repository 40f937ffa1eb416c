"""Channels to sisopt's services, with credentials, and the repeating of calls."""

import functools
import json
import time
from collections.abc import Callable
from typing import Any, TypeVar

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from sisopt.runtime.credentials import Credentials, is_loopback, uses_tls
from sisopt.runtime.refusals import has_waited
from sisopt.runtime.renewing import RenewingChannel

JOB_ID_KEY = "sisopt-job-id"
"""Metadata that puts a job's id in the logs of every service that works for it."""
OBSTACLE_KEY = "sisopt-obstacle-bin"
"""The trailer in which a health check says why its process is not ready."""
LIVENESS = "liveness"
"""The health service that is SERVING while the process responds, ready or not."""
WORKERS = "workers"
"""The health service that is NOT_SERVING while tasks wait and no worker answers."""
PING_MILLISECONDS = 10_000
"""The shortest pause between pings that servers of every release put up with."""
_RETRY_SECONDS = 2
_RETRY_PAUSE_SECONDS = 0.25

T = TypeVar("T")


def open_channel(
    address: str,
    credentials: Credentials,
    *,
    wait_for_ready: bool = False,
    job_id: str = "",
    from_outside: bool = False,
    for_uploads: bool = False,
) -> grpc.Channel:
    """With `wait_for_ready`, a call waits for an absent server until its deadline.

    Only a caller `from_outside` the deployment follows `https_proxy`. On a slow line a ping
    waits behind a large request, so a channel `for_uploads` gives it a minute.
    """
    config = {
        "loadBalancingConfig": [{"round_robin": {}}],
        "methodConfig": [{"name": [{}], "waitForReady": wait_for_ready}],
    }
    options = [
        ("grpc.service_config", json.dumps(config)),
        ("grpc.service_config_disable_resolution", 1),
        # A design with the curves of many functions passes gRPC's default of 4 MiB.
        ("grpc.max_receive_message_length", 64 * 2**20),
        # A stream that gRPC 1.86 itself retries while its server is away may hang for ever.
        ("grpc.enable_retries", 0),
        # A new channel tries at once, instead of sharing an older one's back-off.
        ("grpc.use_local_subchannel_pool", 1),
        ("grpc.initial_reconnect_backoff_ms", 100),
        ("grpc.max_reconnect_backoff_ms", 1000),
        # Despite its name, the time that a connection gets to be made.
        ("grpc.min_reconnect_backoff_ms", 5000),
        ("grpc.dns_min_time_between_resolutions_ms", 1000),
        # A silent peer is left after the sum of these two, however long the call has been quiet.
        ("grpc.keepalive_time_ms", PING_MILLISECONDS),
        ("grpc.http2.ping_timeout_ms", 60_000 if for_uploads else 4000),
        ("grpc.http2.max_pings_without_data", 0),
        # A fixed window. gRPC would measure one with pings during a transfer, and on a slow line
        # their answers wait behind the reply for longer than the timeout.
        ("grpc.http2.bdp_probe", 0),
        ("grpc.http2.lookahead_bytes", 4 * 2**20),
        ("grpc.enable_http_proxy", int(from_outside and not is_loopback(address))),
    ]
    if uses_tls(credentials, address):
        tls = grpc.ssl_channel_credentials(credentials.ca, credentials.key, credentials.certificate)
        connect = functools.partial(grpc.secure_channel, address, tls, options)
    else:
        connect = functools.partial(grpc.insecure_channel, address, options)
    metadata = [(JOB_ID_KEY, job_id)] if job_id else []
    if credentials.token:
        metadata.append(("authorization", f"Bearer {credentials.token}"))
    return RenewingChannel(connect, metadata)


def repeated(call: Callable[[], T]) -> T:
    """Ride out a restart, or move on to another replica. Every method is safe to repeat."""
    give_up_at = None
    while True:
        try:
            return call()
        except grpc.RpcError as error:
            give_up_at = give_up_at or time.monotonic() + _RETRY_SECONDS
            may_pass = error.code() == grpc.StatusCode.UNAVAILABLE and not has_waited(error)
            if not may_pass or time.monotonic() > give_up_at:
                raise
        time.sleep(_RETRY_PAUSE_SECONDS)


def obstacle(channel: grpc.Channel, service: str = "") -> str | None:
    """Why the server at the other end is not ready, or None if it is."""
    status, cause = _health(channel, service)
    if status == health_pb2.HealthCheckResponse.SERVING:
        return None
    return cause or "it gives no reason"


def lacks_workers(channel: grpc.Channel) -> bool:
    """False too if the server does not answer, or is too old to know."""
    status, _ = _health(channel, WORKERS)
    return bool(status == health_pb2.HealthCheckResponse.NOT_SERVING)


def _health(channel: grpc.Channel, service: str) -> tuple[int | None, str]:
    """The status, which is None without an answer, and any cause that comes with it."""
    health: Any = health_pb2_grpc.HealthStub(channel)
    try:
        reply, call = health.Check.with_call(health_pb2.HealthCheckRequest(service=service), 5)
    except grpc.RpcError as error:
        if error.code() == grpc.StatusCode.NOT_FOUND:
            return None, f"the server at its address does not offer {service}"
        return None, "it does not answer"
    cause = dict(call.trailing_metadata() or ()).get(OBSTACLE_KEY, b"")
    return reply.status, cause.decode(errors="replace")


def is_serving(channel: grpc.Channel, service: str = "") -> bool:
    return obstacle(channel, service) is None
