"""The connection that a command works through."""

import contextlib
import os
from collections.abc import Iterator

import grpc

from sisctl.errors import BadInputError, CommandError, FailureError
from sisctl.local import control
from sisctl.local.home import Home
from sisctl.optimiser import Optimiser
from sisctl.waiting import explaining
from sisopt.client import Client, ServiceError
from sisopt.runtime.credentials import Credentials, credentials_from_environment, split_address
from sisopt.runtime.rpc import lacks_workers, obstacle, open_channel

_CALLERS_FAULTS = (
    grpc.StatusCode.NOT_FOUND,
    grpc.StatusCode.FAILED_PRECONDITION,
    grpc.StatusCode.ALREADY_EXISTS,
)
_PROXY_HINT = "If the optimiser is inside your network, add its host to the variable no_proxy."


class UnreachableError(FailureError):
    """The optimiser, or something that it needs, does not answer."""


def remote_address(server: str | None) -> str | None:
    """The optimiser that the user has named, if any."""
    address = server or os.environ.get("SISCTL_SERVER") or None
    if address is not None:
        split_address(address, "--server or SISCTL_SERVER")
    return address


@contextlib.contextmanager
def connect(server: str | None) -> Iterator[Optimiser]:
    """A client of the named optimiser, or else of the local stack, which is started if need be."""
    address, home = remote_address(server), None
    if address is None:
        home = Home.from_environment()
        address = control.ensure_running(home).address_of("optimiser")
        credentials = Credentials(token=home.token())
        hint = f"The local stack's logs are in {home.logs}."
    else:
        credentials = credentials_from_environment("SISCTL")
        hint = "Check the address and, for TLS, SISCTL_TLS_CA_FILE and SISCTL_TLS_CERT_FILE."
    try:
        with (
            Client(address, credentials) as client,
            explaining(lambda: _hindrance(address, credentials, home)),
        ):
            yield Optimiser(client)
    except ServiceError as error:
        if home and error.code not in _CALLERS_FAULTS and (cause := home.lack_of_space()):
            raise FailureError(f"The local services cannot work: {cause}.") from error
        raise _explained(error, address, hint) from error


def _hindrance(address: str, credentials: Credentials, home: Home | None) -> str | None:
    if home and (cause := home.lack_of_space()):
        return f"free space: {cause}"
    with open_channel(address, credentials, from_outside=True) as channel:
        if cause := obstacle(channel):
            return f"the optimiser at {address}: {cause}"
        if not lacks_workers(channel):
            return None
    remedy = "`sisctl status` lists them" if home else "start a sisopt-worker"
    return f"a scheduling worker, since none answers; {remedy}"


def _explained(error: ServiceError, address: str, hint: str) -> CommandError:
    if error.code in _CALLERS_FAULTS:
        return BadInputError(str(error))
    if error.code == grpc.StatusCode.UNAVAILABLE:
        if "HTTP proxy" in str(error):
            hint = _PROXY_HINT
        return UnreachableError(f"The optimiser at {address} is unavailable: {error}\n{hint}")
    if error.code == grpc.StatusCode.UNIMPLEMENTED:
        return FailureError(f"The optimiser at {address} is older than this sisctl; upgrade it.")
    if error.code == grpc.StatusCode.UNAUTHENTICATED:
        return FailureError(
            f"{address} refused the call: {error}. SISCTL_TOKEN_FILE names the token's file."
        )
    return FailureError(f"The optimiser at {address} answered {error.code.name}: {error}")
