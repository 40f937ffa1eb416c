"""Whether the three services behind the optimiser are ready, and have workers."""

import asyncio
import time

from sisopt.runtime.rpc import lacks_workers, obstacle, open_channel
from sisopt.runtime.settings import Settings
from sisopt.v1 import costing_pb2, reliability_pb2, scheduling_pb2

_CHECK_SECONDS = 1.0
_RECHECK_SECONDS = 0.05
# Health is asked for by name, since a wrong address may lead to another healthy server.
_SERVICES = {
    "reliability": reliability_pb2.DESCRIPTOR.services_by_name["ReliabilityService"],
    "scheduling": scheduling_pb2.DESCRIPTOR.services_by_name["SchedulingService"],
    "costing": costing_pb2.DESCRIPTOR.services_by_name["CostingService"],
}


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
        self._obstacles = dict.fromkeys(addresses, "it has not answered yet")
        self.lack_workers = False

    def obstacle(self, seconds: float = 0) -> str | None:
        """Names a service that has not been ready for that long, and why."""
        for name, since in self._away_since.items():
            if time.monotonic() - since >= seconds:
                return f"the {name} service is not ready: {self._obstacles[name]}"
        return None

    def are_ready(self) -> bool:
        return not self._away_since

    async def run(self) -> None:
        await asyncio.gather(self._follow_workers(), *map(self._follow, self._channels))

    async def _follow_workers(self) -> None:
        while True:
            self.lack_workers = await asyncio.to_thread(lacks_workers, self._channels["scheduling"])
            await asyncio.sleep(_CHECK_SECONDS)

    async def _follow(self, name: str) -> None:
        channel, service = self._channels[name], _SERVICES[name].full_name
        while True:
            if cause := await asyncio.to_thread(obstacle, channel, service):
                self._obstacles[name] = cause
                self._away_since.setdefault(name, time.monotonic())
            else:
                self._away_since.pop(name, None)
            await asyncio.sleep(_RECHECK_SECONDS if name in self._away_since else _CHECK_SECONDS)
