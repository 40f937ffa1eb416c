"""What every call passes through: the token check, error statuses, a log line and metrics."""

import asyncio
import contextlib
import hmac
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from typing import Any, NoReturn

import grpc
import structlog
from google.protobuf.message import DecodeError
from prometheus_client import Counter, Histogram

from sisopt.runtime.refusals import RefusalError, Trailers, invalid_argument, shortened
from sisopt.runtime.rpc import JOB_ID_KEY
from sisopt.validation.fields import check_no_unknown_fields
from sisopt.validation.violations import Checks, InvalidInputError, Violation

_HEALTH_PREFIX = "/grpc.health.v1.Health/"
_CALLS = Counter("sisopt_grpc_calls", "gRPC calls that have ended.", ["method", "code"])
_CALL_SECONDS = Histogram("sisopt_grpc_call_seconds", "Duration of gRPC calls.", ["method"])

log = structlog.get_logger()


class CallInterceptor(grpc.aio.ServerInterceptor):
    def __init__(self, tokens: Sequence[str]) -> None:
        self._accepted = [token.encode() for token in tokens]

    async def intercept_service(
        self,
        continuation: Callable[[grpc.HandlerCallDetails], Awaitable[Any]],
        handler_call_details: grpc.HandlerCallDetails,
    ) -> Any:
        handler = await continuation(handler_call_details)
        method = handler_call_details.method
        if handler is None or method.startswith(_HEALTH_PREFIX):
            return handler
        metadata = dict(handler_call_details.invocation_metadata or ())
        job_id = str(metadata.get(JOB_ID_KEY, ""))[:64]
        if not self._admits(str(metadata.get("authorization", ""))):
            # As a stream handler it answers without reading or parsing the request.
            return grpc.stream_unary_rpc_method_handler(_unary(_refuse, method, job_id))
        if handler.unary_unary:
            guarded = _unary(_parsing(handler, handler.unary_unary), method, job_id)
            return handler._replace(unary_unary=guarded, request_deserializer=None)
        if handler.unary_stream:
            guarded = _stream(_parsing(handler, handler.unary_stream), method, job_id)
            return handler._replace(unary_stream=guarded, request_deserializer=None)
        return handler

    def _admits(self, authorization: str) -> bool:
        if not self._accepted:
            return True
        scheme, _, token = authorization.partition(" ")
        offered = token.strip().encode(errors="replace")
        matches = [hmac.compare_digest(offered, accepted) for accepted in self._accepted]
        return scheme.lower() == "bearer" and any(matches)


async def _refuse(_requests: object, _context: object) -> NoReturn:
    raise RefusalError(grpc.StatusCode.UNAUTHENTICATED, "the bearer token is missing or wrong")


def _parsing(handler: Any, behaviour: Callable[..., Any]) -> Callable[..., Any]:
    """Refuse unknown fields, and bytes that do not parse: gRPC would blame the server for those."""

    def parsed(payload: bytes, context: Any) -> Any:
        try:
            request = handler.request_deserializer(payload)
        except DecodeError:
            violation = Violation("request", "is not a valid protobuf message of this type")
            raise InvalidInputError([violation]) from None
        checks = Checks()
        check_no_unknown_fields(checks, request)
        checks.raise_if_any()
        return behaviour(request, context)

    return parsed


def _unary(behaviour: Callable[..., Any], method: str, job_id: str) -> Callable[..., Any]:
    async def guarded(request: object, context: Any) -> object:
        async with _observed(context, method, job_id):
            return await behaviour(request, context)

    return guarded


def _stream(behaviour: Callable[..., Any], method: str, job_id: str) -> Callable[..., Any]:
    # Writes itself: gRPC would leave the generator open, and its work going, after a cancel.
    async def guarded(request: object, context: Any) -> None:
        async with (
            _observed(context, method, job_id),
            contextlib.aclosing(behaviour(request, context)) as replies,
        ):
            async for reply in replies:
                await context.write(reply)

    return guarded


@contextlib.asynccontextmanager
async def _observed(context: Any, method: str, job_id: str) -> AsyncIterator[None]:
    structlog.contextvars.clear_contextvars()
    if job_id:
        structlog.contextvars.bind_contextvars(job_id=job_id)
    started = time.monotonic()
    code, message = grpc.StatusCode.OK, ""
    trailers: Trailers = ()
    try:
        yield
    except InvalidInputError as error:
        code = grpc.StatusCode.INVALID_ARGUMENT
        message, trailers = invalid_argument(error.violations)
    except RefusalError as error:
        code, message, trailers = error.code, shortened(str(error)), error.trailers
    except asyncio.CancelledError:
        code = grpc.StatusCode.CANCELLED
        raise
    except Exception as error:
        if context.done():
            code = grpc.StatusCode.CANCELLED
            return
        log.exception("call failed", method=method)
        code = grpc.StatusCode.INTERNAL
        message = f"{type(error).__name__} in {method}; the service's log has the details"
    finally:
        seconds = time.monotonic() - started
        _CALLS.labels(method, code.name).inc()
        _CALL_SECONDS.labels(method).observe(seconds)
        log.info("call", method=method, code=code.name, seconds=round(seconds, 4))
    if code != grpc.StatusCode.OK:
        await context.abort(code, message, trailers)
