"""The hardware that docs/model.md describes: channels, what fails them, and a timetable.

The joint chain and the simulation both run it. None of them shares code with the service.
"""

import itertools
import math
from typing import NamedTuple

PARTIAL, PROOF, MISSED, DETECTED = range(1, 5)


class Between(NamedTuple):
    """A vote between members: each an index into the groups, a list in series, or another vote."""

    required: int
    members: tuple
    beta: float = 0.0
    beta_d: float = 0.0


class Figures(NamedTuple):
    pfd: float
    pfh: float
    pfh_iec: float


class Hardware:
    """One group by itself, or the groups of `tree` with their tests in `order`."""

    def __init__(self, groups, tree=0, order=None, cycle=None):
        self.groups, self.tree = groups, tree
        self.group_of = [g for g in groups for _ in range(g.channels)]
        ends = [sum(g.channels for g in groups[:n]) for n in range(len(groups) + 1)]
        self.channels_of = [range(ends[n], ends[n + 1]) for n in range(len(groups))]
        self.cycle = cycle or max(map(_mission, groups))
        self.causes = [cause for cause in self._causes(tree) if cause[0]]
        """Each is a rate, and the kind of fault that it puts into each channel that it hits."""
        self.events, start = [], 0.0
        for place in order or range(len(groups)):
            self._add_tests(place, None if tree == 0 else start)
            at_once = 1 if groups[place].policy.value == "staggered" else groups[place].channels
            start += at_once * _bypass(groups[place])
        rank = {"restore": 0, "renew": 1, "proof": 2, "partial": 2, "bypass": 3}
        self.events.sort(key=lambda event: (event[0], rank[event[1]]))

    def works(self, down, block=None):
        block = self.tree if block is None else block
        if isinstance(block, int):
            up = sum(channel not in down for channel in self.channels_of[block])
            return up >= self.groups[block].required
        if isinstance(block, Between):
            return sum(self.works(down, each) for each in block.members) >= block.required
        return all(self.works(down, each) for each in block)

    def _causes(self, block):
        if isinstance(block, int):
            group, channels = self.groups[block], self.channels_of[block]
            beta, beta_d = (group.beta, group.beta_d) if group.required < group.channels else (0, 0)
            yield from self._undetected(beta * group.du_rate, channels)
            yield beta_d * group.dd_rate, dict.fromkeys(channels, DETECTED)
            for channel in channels:
                yield from self._undetected((1 - beta) * group.du_rate, [channel])
                yield (1 - beta_d) * group.dd_rate, {channel: DETECTED}
            return
        for member in block.members if isinstance(block, Between) else block:
            yield from self._causes(member)
        if isinstance(block, Between) and block.required < len(block.members):
            du, dd = (self._channel_rate(block, name) for name in ("du_rate", "dd_rate"))
            for share, channels in self._hits(block, "du_rate"):
                yield from self._undetected(share * block.beta * du, channels)
            for share, channels in self._hits(block, "dd_rate"):
                yield share * block.beta_d * dd, dict.fromkeys(channels, DETECTED)

    def _undetected(self, rate, channels):
        """A fault has a depth from 0 to 1, and a test reveals those within its coverage."""
        groups = {channel: self.group_of[channel] for channel in channels}
        reaches = {c: (g.partial_coverage, g.proof_test_coverage) for c, g in groups.items()}
        for low, high in itertools.pairwise(sorted({0, 1, *itertools.chain(*reaches.values())})):
            kinds = {c: PARTIAL + sum(each <= low for each in own) for c, own in reaches.items()}
            yield rate * (high - low), kinds

    def _hits(self, block, name):
        """Whom a common cause hits, with chances: all members of a vote, and one of a series."""
        if isinstance(block, int):
            return [(1, tuple(self.channels_of[block]))]
        if isinstance(block, Between):
            ways = itertools.product(*(self._hits(each, name) for each in block.members))
            return [(math.prod(s for s, _ in way), sum((c for _, c in way), ())) for way in ways]
        total = self._channel_rate(block, name)
        return [
            (share * self._channel_rate(each, name) / total, channels)
            for each in block
            for share, channels in self._hits(each, name)
            if total
        ]

    def _channel_rate(self, block, name):
        if isinstance(block, int):
            return getattr(self.groups[block], name)
        if isinstance(block, Between):
            rates = [self._channel_rate(each, name) for each in block.members]
            return math.prod(rates) ** (1 / len(rates))
        return sum(self._channel_rate(each, name) for each in block)

    def _add_tests(self, place, start):
        """In a vote, a group's first test is at `start`. Alone, staggered ones begin at TI/2N."""
        group = self.groups[place]
        interval, bypass = group.test_interval, _bypass(group)
        is_staggered = group.policy.value == "staggered"
        step = interval / group.channels if is_staggered else bypass
        renewal = start or 0
        first = step / 2 if is_staggered and start is None else renewal

        def add(time, action, channel, every):
            repeats = range(math.ceil(self.cycle / every - 1e-9))
            times = (round((time + n * every) % self.cycle, 6) for n in repeats)
            self.events += [(each, action, channel) for each in times]

        for index, channel in enumerate(self.channels_of[place]):
            own = first + index * step
            add(own, "proof", channel, interval)
            add(renewal if is_staggered else own, "renew", channel, _mission(group))
            if bypass:
                add(own, "bypass", channel, interval)
                add(own + bypass, "restore", channel, interval)
            after = group.partial_interval
            while after < interval - 1e-6:
                add(own + after, "partial", channel, interval)
                after += group.partial_interval


REVEALED = {"partial": {PARTIAL}, "proof": {PARTIAL, PROOF}, "renew": {MISSED}}


def _bypass(group):
    return 0 if group.policy.value == "parallel" else group.test_time


def _mission(group):
    intervals = math.ceil(group.mission_time / group.test_interval - 1e-9)
    return max(1, intervals * (group.proof_test_coverage < 1)) * group.test_interval
