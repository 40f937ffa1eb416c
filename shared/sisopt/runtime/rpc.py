"""Channels to sisopt's services, with credentials and retries."""

import json
from collections import namedtuple
from collections.abc import Callable
from typing import Any

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from sisopt.runtime.credentials import Credentials, is_loopback, uses_tls

JOB_ID_KEY = "sisopt-job-id"
"""Metadata that puts a job's id in the logs of every service that works for it."""

_CallDetails = namedtuple(
    "_CallDetails", "method timeout metadata credentials wait_for_ready compression"
)


def open_channel(
    address: str, credentials: Credentials, *, wait_for_ready: bool = False, job_id: str = ""
) -> grpc.Channel:
    """With `wait_for_ready`, a call waits for an absent server until its deadline."""
    # Every method is safe to repeat.
    method_config = {
        "name": [{}],
        "waitForReady": wait_for_ready,
        "retryPolicy": {
            "maxAttempts": 5,
            "initialBackoff": "0.1s",
            "maxBackoff": "1s",
            "backoffMultiplier": 2,
            "retryableStatusCodes": ["UNAVAILABLE"],
        },
    }
    health_config = {"name": [{"service": "grpc.health.v1.Health"}]}
    config = {
        "loadBalancingConfig": [{"round_robin": {}}],
        "methodConfig": [method_config, health_config],
    }
    options = [
        ("grpc.service_config", json.dumps(config)),
        ("grpc.service_config_disable_resolution", 1),
        # A design with the curves of many functions passes gRPC's default of 4 MiB.
        ("grpc.max_receive_message_length", 64 * 2**20),
        # A request larger than this buffer is not retried.
        ("grpc.per_rpc_retry_buffer_size", 8 * 2**20),
        # A new channel tries at once, instead of sharing an older one's back-off.
        ("grpc.use_local_subchannel_pool", 1),
        ("grpc.initial_reconnect_backoff_ms", 100),
        ("grpc.max_reconnect_backoff_ms", 1000),
        ("grpc.dns_min_time_between_resolutions_ms", 1000),
        ("grpc.keepalive_time_ms", 20_000),
        ("grpc.enable_http_proxy", int(not is_loopback(address))),
    ]
    if uses_tls(credentials, address):
        tls = grpc.ssl_channel_credentials(credentials.ca, credentials.key, credentials.certificate)
        channel = grpc.secure_channel(address, tls, options)
    else:
        channel = grpc.insecure_channel(address, options)
    metadata = [(JOB_ID_KEY, job_id)] if job_id else []
    if credentials.token:
        metadata.append(("authorization", f"Bearer {credentials.token}"))
    return grpc.intercept_channel(channel, _AddMetadata(metadata))


def is_serving(channel: grpc.Channel) -> bool:
    """Whether the server at the other end says that it is ready."""
    health: Any = health_pb2_grpc.HealthStub(channel)
    try:
        reply = health.Check(health_pb2.HealthCheckRequest(), timeout=5)
    except grpc.RpcError:
        return False
    return bool(reply.status == health_pb2.HealthCheckResponse.SERVING)


class _AddMetadata(grpc.UnaryUnaryClientInterceptor, grpc.UnaryStreamClientInterceptor):
    def __init__(self, metadata: list[tuple[str, str]]) -> None:
        self._metadata = metadata

    def intercept_unary_unary(
        self, continuation: Callable[[Any, Any], Any], client_call_details: Any, request: Any
    ) -> Any:
        details = _CallDetails(*client_call_details)
        metadata = [*(details.metadata or ()), *self._metadata]
        return continuation(details._replace(metadata=metadata), request)

    intercept_unary_stream = intercept_unary_unary
