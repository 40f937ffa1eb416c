"""When the members of a vote are tested: together, with bypasses that follow one another."""

import functools
import math
from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np

from sisopt.model.schedule import common_cycle, repeat_ratio
from sisopt.model.structure import Block, Vote
from sisopt.model.voting_group import VotingGroup
from sisopt_reliability.arrays import Floats, Indices, Mask
from sisopt_reliability.batch import Slot
from sisopt_reliability.exposure import round_hours

MOST_ORDERS = 24


def rounds(vote: Vote, groups: Mapping[str, VotingGroup]) -> list[dict[str, Slot]]:
    """Each order of the bypasses that could be the worst, or one timing that is worse than all.

    The tests that need no bypass take one turn together. In the worse timing they come last, so
    that their channels are at their worst meanwhile. For PFH they are also tried first, since only
    a channel that works can fail.
    """
    alike: dict[Hashable, list[str]] = {}
    for parent, name in _with_parents(vote):
        if groups[name].test_time:
            alike.setdefault((parent, groups[name]), []).append(name)
    running = [name for names in alike.values() for name in names]
    at_once = [name for name in groups if name not in running]
    kinds = [*alike.values(), at_once[:1]]
    turns = sum(map(len, kinds))
    is_few = math.factorial(turns) <= MOST_ORDERS * math.prod(math.factorial(len(k)) for k in kinds)
    end = sum(round_hours(groups[name]) for name in running)
    found = []
    for order in _orders(kinds) if is_few else [running + at_once]:
        slots, start = {}, 0.0
        for name in order:
            slots[name] = Slot(start, None if is_few else end)
            start += round_hours(groups[name])
        found.append(slots | dict.fromkeys(at_once, slots[at_once[0]]) if at_once else slots)
    if at_once and not is_few and all(group.high_demand for group in groups.values()):
        found.append(found[0] | dict.fromkeys(at_once, Slot(0.0)))
    return found


def horizon_hours(groups: Sequence[VotingGroup], lifecycle_hours: float) -> float:
    """Until the members' PFD(t) repeat together, or the lifecycle if they do not within it."""
    missions = tuple((group.test_interval, group.intervals_per_mission) for group in groups)
    return _horizon_hours(missions, lifecycle_hours)


@functools.lru_cache(maxsize=1024)
def _horizon_hours(missions: tuple[tuple[float, int], ...], lifecycle_hours: float) -> float:
    intervals = [interval for interval, _ in missions]
    unit = min(intervals)
    periods = [repeat_ratio(interval, unit) * count for interval, count in missions]
    cycle = common_cycle(periods)
    if cycle == max(periods) or cycle * unit <= lifecycle_hours:
        return float(cycle * unit)
    return max(lifecycle_hours, *intervals)


def without_overlaps(bypassed: Mask) -> tuple[Indices, Mask, Floats]:
    """Intervals that drift apart can make bypasses meet. A site would do one after the other.

    `bypassed` is by member and phase. Such a phase is counted once with each bypass alone, less
    the surplus times with none. Returns which phase each row is, its bypasses and its weight.
    """
    counts = bypassed.sum(axis=0)
    members, shared = np.nonzero(bypassed & (counts > 1))
    alone = np.arange(len(bypassed))[:, None] == members
    return (
        np.concatenate([np.arange(len(counts)), shared]),
        np.hstack([bypassed & (counts == 1), alone]),
        np.concatenate([np.where(counts > 1, 1.0 - counts, 1.0), np.ones(len(shared))]),
    )


def _with_parents(block: Block) -> Iterator[tuple[int, str]]:
    assert not isinstance(block, str)
    for member in block.members:
        yield from [(id(block), member)] if isinstance(member, str) else _with_parents(member)


def _orders(kinds: list[list[str]]) -> Iterator[list[str]]:
    """Members of one kind can change places with no effect, so they keep their order."""
    if not any(kinds):
        yield []
    for index, names in enumerate(kinds):
        for rest in _orders([*kinds[:index], names[1:], *kinds[index + 1 :]]) if names else ():
            yield [names[0], *rest]
