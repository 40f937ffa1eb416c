"""Every job's record, as a copy that each listing brings up to date."""

import asyncio

from sisopt.runtime.bus import next_message, subjects
from sisopt.runtime.connection import Connection


class Listing:
    """Reads only what has changed since the last time, so a listing takes two requests."""

    def __init__(self, connection: Connection, bucket: str) -> None:
        self._connection = connection
        self._js = connection.jetstream()
        self._stream = f"KV_{bucket}"
        self._prefix = f"$KV.{bucket}."
        self._values: dict[str, bytes] = {}
        self._sequence = 0
        self._reconnects = 0
        self._calls = 0
        self._calls_served = 0
        self._reading = asyncio.Lock()

    async def values(self) -> dict[str, bytes]:
        """By key. A deleted job may leave an empty value."""
        self._calls += 1
        call = self._calls
        async with self._reading:
            # Calls that have queued share a reading that began after all of them.
            if call > self._calls_served:
                waiting, self._calls_served = self._calls, 0
                await self._refresh()
                self._calls_served = waiting
            return dict(self._values)

    async def _refresh(self) -> None:
        await self._catch_up()
        while self._reconnects != self._connection.stats["reconnects"]:
            # NATS may be back with a damaged store, whose numbers mean other messages.
            self._reconnects = self._connection.stats["reconnects"]
            self._values, self._sequence = {}, 0
            await self._catch_up()

    async def _catch_up(self) -> None:
        everything = f"{self._prefix}>"
        while message := await next_message(self._js, self._stream, everything, self._sequence):
            self._values[str(message.subject).removeprefix(self._prefix)] = message.data or b""
            self._sequence = message.seq or 0
        keys = await subjects(self._js, self._stream, self._prefix)
        for deleted in self._values.keys() - keys:
            del self._values[deleted]
