"""Whether the three services behind the optimiser are ready."""

import asyncio
import time

from sisopt.runtime.rpc import is_serving, open_channel
from sisopt.runtime.settings import Settings

_CHECK_SECONDS = 1.0
_RECHECK_SECONDS = 0.05


class Neighbours:
    def __init__(self, settings: Settings) -> None:
        addresses = {
            "reliability": settings.reliability_address,
            "scheduling": settings.scheduling_address,
            "costing": settings.costing_address,
        }
        self._channels = {
            name: open_channel(address, settings.credentials) for name, address in addresses.items()
        }
        self._away_since = dict.fromkeys(addresses, time.monotonic())

    def are_ready(self) -> bool:
        return not self._away_since

    def away_for(self, seconds: float) -> list[str]:
        now = time.monotonic()
        return [name for name, since in self._away_since.items() if now - since >= seconds]

    async def run(self) -> None:
        await asyncio.gather(*map(self._follow, self._channels))

    async def _follow(self, name: str) -> None:
        while True:
            if await asyncio.to_thread(is_serving, self._channels[name]):
                self._away_since.pop(name, None)
            else:
                self._away_since.setdefault(name, time.monotonic())
            await asyncio.sleep(_RECHECK_SECONDS if name in self._away_since else _CHECK_SECONDS)
