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
        self._reading = asyncio.Lock()

    async def values(self) -> dict[str, bytes]:
        """By key. A deleted job may leave an empty value."""
        async with self._reading:
            while True:
                await self._catch_up()
                if self._reconnects == self._connection.stats["reconnects"]:
                    return dict(self._values)
                # NATS may be back with a damaged store, whose numbers mean other messages.
                self._reconnects = self._connection.stats["reconnects"]
                self._values, self._sequence = {}, 0

    async def _catch_up(self) -> None:
        everything = f"{self._prefix}>"
        while message := await next_message(self._js, self._stream, everything, self._sequence):
            self._values[str(message.subject).removeprefix(self._prefix)] = message.data or b""
            self._sequence = message.seq or 0
        keys = await subjects(self._js, self._stream, self._prefix)
        for deleted in self._values.keys() - keys:
            del self._values[deleted]
