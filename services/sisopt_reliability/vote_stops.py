"""How often votes between subsystems stop the plant: by trips, and by detected faults."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from sisopt.model.structure import Block, Series, Vote, leaves
from sisopt.model.voting_group import VotingGroup
from sisopt_reliability.downtime import detected_stop_rate, spurious_trip_rate
from sisopt_reliability.exposure import geometric_mean
from sisopt_reliability.voting import at_least_down, critical_chances


class Cause(NamedTuple):
    """One way in which a block's failures stop the plant."""

    needed: Callable[[Vote], int]
    """How many of a vote's members it takes."""
    group_rate: Callable[[VotingGroup], float | None]
    channel_rate: Callable[[VotingGroup], float]
    common_share: Callable[[Vote], float]

    def sources(self, block: Block) -> Iterator[str | Vote]:
        """The subsystems and votes of which each is enough to stop the plant."""
        if isinstance(block, str) or (isinstance(block, Vote) and self.needed(block) > 1):
            yield block
        else:
            for member in block.members:
                yield from self.sources(member)

    def distinct_sources(self, blocks: Iterable[Block]) -> list[str | Vote]:
        """Several functions may hold the same subsystem or vote. It stops the plant once."""
        found = (source for block in blocks for source in self.sources(block))
        return list({_unordered(source): source for source in found}.values())

    def rate(
        self, block: Block, groups: Mapping[str, VotingGroup], counted: Collection[str] = ()
    ) -> float | None:
        """Stops per hour. The subsystems in `counted` stop the plant by themselves already."""
        if any(self.group_rate(groups[name]) is None for name in leaves(block)):
            return None
        return self._state(block, groups, counted).rate

    def _state(
        self, block: Block, groups: Mapping[str, VotingGroup], counted: Collection[str]
    ) -> "_State":
        if isinstance(block, str):
            group = groups[block]
            rate = 0.0 if block in counted else self.group_rate(group) or 0.0
            lasting = rate * group.repair_time
            return _State(rate, lasting / (1 + lasting), self.channel_rate(group))
        members = [self._state(each, groups, counted) for each in block.members]
        needed = self.needed(block) if isinstance(block, Vote) else 1
        downs = [np.array(each.down) for each in members]
        down = float(at_least_down(downs, needed)[-1])
        rates = [each.channel_rate for each in members]
        channel_rate = sum(rates) if isinstance(block, Series) else geometric_mean(rates)
        if needed == 1:
            return _State(sum(each.rate for each in members), down, channel_rate)
        assert isinstance(block, Vote)
        chances = zip(critical_chances(downs, needed), members, strict=True)
        frequency = sum(float(chance) * m.rate * (1 - m.down) for chance, m in chances)
        common = self.common_share(block) * channel_rate
        lasting = common * max(groups[name].repair_time for name in leaves(block))
        rate = frequency / max(1 - down, 1e-12) + common
        return _State(rate, (down + lasting) / (1 + lasting), channel_rate)


class _State(NamedTuple):
    rate: float
    down: float
    """The share of time for which it votes to stop."""
    channel_rate: float


def _unordered(block: Block) -> Hashable:
    if isinstance(block, str):
        return block
    voting = (block.required, block.separation) if isinstance(block, Vote) else None
    return voting, frozenset(map(_unordered, block.members))


TRIPS = Cause(
    needed=lambda vote: vote.required,
    group_rate=spurious_trip_rate,
    channel_rate=lambda g: (g.spurious_rate or 0.0) + g.dd_rate * g.trips_on_detected,
    common_share=lambda vote: vote.common_cause_shares[0],
)
DETECTED_FAULTS = Cause(
    needed=lambda vote: vote.architecture.fault_tolerance + 1,
    group_rate=detected_stop_rate,
    channel_rate=lambda g: g.dd_rate * (not g.trips_on_detected),
    common_share=lambda vote: vote.common_cause_shares[1],
)
