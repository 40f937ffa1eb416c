"""A gRPC channel that starts afresh after a failure.

When a name stops resolving, as a Kubernetes service's does while no pod is ready, gRPC waits ever
longer before it asks again, up to two minutes. No option shortens that; a new channel asks at once.
"""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import grpc

_RENEWAL_SECONDS = 3


@dataclass(eq=False)
class _Link:
    channel: grpc.Channel
    calls: int = 0
    failing_since: float | None = None


class RenewingChannel(grpc.Channel):
    """Adds `metadata` to every call. Calls under way finish on the channel that they began on."""

    def __init__(
        self, connect: Callable[[], grpc.Channel], metadata: Sequence[tuple[str, str]]
    ) -> None:
        self.metadata = metadata
        self._connect = connect
        self._links = [_Link(connect())]
        self._is_closed = False
        self._lock = threading.Lock()

    def begin_call(self) -> _Link:
        with self._lock:
            link = self._links[-1]
            is_due = link.failing_since and time.monotonic() - link.failing_since > _RENEWAL_SECONDS
            if is_due and not self._is_closed:
                link = _Link(self._connect())
                self._links.append(link)
            link.calls += 1
            unused = [each for each in self._links if not each.calls]
            self._links = [each for each in self._links if each.calls]
        for each in unused:
            each.channel.close()
        return link

    def end_call(self, link: _Link, code: grpc.StatusCode | None) -> None:
        with self._lock:
            link.calls -= 1
            if code == grpc.StatusCode.UNAVAILABLE:
                link.failing_since = link.failing_since or time.monotonic()
            elif code == grpc.StatusCode.OK:
                link.failing_since = None

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        for link in self._links:
            link.channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> Any:
        self.close()

    def unary_unary(self, *arguments: Any, **options: Any) -> Any:
        return _OneReply(self, lambda channel: channel.unary_unary(*arguments, **options))

    def stream_unary(self, *arguments: Any, **options: Any) -> Any:
        return _OneReply(self, lambda channel: channel.stream_unary(*arguments, **options))

    def unary_stream(self, *arguments: Any, **options: Any) -> Any:
        return _Method(self, lambda channel: channel.unary_stream(*arguments, **options))

    def stream_stream(self, *arguments: Any, **options: Any) -> Any:
        return _Method(self, lambda channel: channel.stream_stream(*arguments, **options))

    def subscribe(self, *_arguments: Any, **_options: Any) -> None:
        raise NotImplementedError("ask the health service instead")

    unsubscribe = subscribe


class _Method:
    """Calling it starts a call, and returns while that goes on."""

    def __init__(self, owner: RenewingChannel, method_on: Callable[[Any], Any]) -> None:
        self._owner = owner
        self._method_on = method_on

    def __call__(
        self, request: Any, timeout: float | None = None, metadata: Any = None, **options: Any
    ) -> Any:
        link = self._owner.begin_call()
        try:
            method = self._method_on(link.channel)
            call = method(request, timeout, [*(metadata or ()), *self._owner.metadata], **options)
        except BaseException:
            self._owner.end_call(link, None)
            raise
        call.add_done_callback(lambda ended: self._owner.end_call(link, ended.code()))
        return call


class _OneReply:
    def __init__(self, owner: RenewingChannel, method_on: Callable[[Any], Any]) -> None:
        self._owner = owner
        self._method_on = method_on
        self.future = _Method(owner, lambda channel: method_on(channel).future)

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.with_call(*arguments, **options)[0]

    def with_call(
        self, request: Any, timeout: float | None = None, metadata: Any = None, **options: Any
    ) -> Any:
        link, code = self._owner.begin_call(), None
        try:
            return self._method_on(link.channel).with_call(
                request, timeout, [*(metadata or ()), *self._owner.metadata], **options
            )
        except grpc.RpcError as error:
            code = error.code()
            raise
        finally:
            self._owner.end_call(link, code)
