"""Errors as gRPC statuses, and back."""

from collections.abc import Sequence

import grpc
from google.rpc import error_details_pb2, status_pb2

from sisopt.validation.violations import InvalidInputError, Violation

_DETAILS_KEY = "grpc-status-details-bin"
_NO_RETRY = ("grpc-retry-pushback-ms", "-1")
# A status travels in trailers, and gRPC clients start to drop those at 8 KiB.
_MESSAGE_BYTES = 600
_DETAILS_BYTES = 3500

Trailers = tuple[tuple[str, str | bytes], ...]


class RefusalError(Exception):
    """Ends a call with a status other than INVALID_ARGUMENT."""

    def __init__(self, code: grpc.StatusCode, message: str, *, has_waited: bool = False) -> None:
        super().__init__(message)
        self.code = code
        # Retries of a call that has waited would outlast the caller's deadline, and
        # the cause would be lost with them. This trailer tells a client of any language not to.
        self.trailers: Trailers = (_NO_RETRY,) if has_waited else ()


def has_waited(error: grpc.RpcError) -> bool:
    return _NO_RETRY in _trailers(error)


def shortened(text: str) -> str:
    encoded = text.encode(errors="replace")
    if len(encoded) <= _MESSAGE_BYTES:
        return encoded.decode()
    return encoded[:_MESSAGE_BYTES].decode(errors="ignore") + "…"


def invalid_argument(violations: Sequence[Violation]) -> tuple[str, Trailers]:
    """The status message, and trailers that hold a google.rpc.BadRequest."""
    details = error_details_pb2.BadRequest()
    for violation in violations:
        if details.ByteSize() > _DETAILS_BYTES - 2 * _MESSAGE_BYTES:
            break
        details.field_violations.add(
            field=shortened(violation.field), description=shortened(violation.description)
        )
    message = shortened(f"{violations[0].field}: {violations[0].description}")
    if len(violations) > 1:
        message += f" (and {len(violations) - 1} more)"
    status = status_pb2.Status(code=grpc.StatusCode.INVALID_ARGUMENT.value[0], message=message)
    status.details.add().Pack(details)
    return message, ((_DETAILS_KEY, status.SerializeToString()),)


def invalid_input(error: grpc.RpcError) -> InvalidInputError:
    """What a service found wrong with a call that it ended with INVALID_ARGUMENT."""
    details = error_details_pb2.BadRequest()
    for key, value in _trailers(error):
        if key == _DETAILS_KEY:
            for packed in status_pb2.Status.FromString(value).details:
                packed.Unpack(details)
    violations = [Violation(each.field, each.description) for each in details.field_violations]
    return InvalidInputError(violations or [Violation("request", error.details() or "invalid")])


def _trailers(error: grpc.RpcError) -> Sequence[tuple[str, object]]:
    return error.trailing_metadata() or ()  # type: ignore[return-value]
