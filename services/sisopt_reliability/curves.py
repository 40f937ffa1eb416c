"""PFD(t) of a safety function: its peak, its time outside a band, and few points to plot."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sisopt.model.schedule import common_cycle, repeat_ratio
from sisopt.model.structure import Vote
from sisopt.model.voting_group import VotingGroup
from sisopt_reliability.arrays import Checkpoint, Floats
from sisopt_reliability.batch import Panels, Slot
from sisopt_reliability.diagram import Diagram
from sisopt_reliability.timeline import Timeline, fault_hours, timelines_of

MAX_POINTS = 2000
_COLUMNS = MAX_POINTS // 4

_SHORTEST_PHASE_HOURS = 1e-6
_JUST_AFTER_HOURS = 1e-9
"""An instant repair is over by then, so it does not count as a peak that lasts no time."""

_EVEN_SHARES = np.linspace(0, 1, 25)
_EARLY_SHARES = np.geomspace(1e-5, 1 / 32, 15)
"""Repairs make PFD(t) change fastest just after a test."""
_SHARES = np.sort(np.concatenate([_EVEN_SHARES, _EARLY_SHARES]))

_PHASES_PER_STEP = 200


class Curve(NamedTuple):
    hours: Floats
    pfd: Floats
    peak: float
    share_outside: float


def intervals_shown(groups: Sequence[VotingGroup], lifecycle: float) -> int:
    """Count the shortest test intervals until PFD(t) repeats or, if sooner, the plant's life ends.

    Groups with different mission times are at their worst together only late in that span.
    """
    shortest = min(group.test_interval for group in groups)
    missions = [repeat_ratio(g.test_interval, shortest) * g.intervals_per_mission for g in groups]
    life = Fraction(math.ceil(lifecycle / shortest))
    return math.ceil(min(common_cycle(missions), max(life, *missions)))


def pfd_curve(
    groups: Mapping[str, VotingGroup],
    votes: Mapping[Vote, Mapping[str, Slot]],
    intervals: int,
    band_limit: float,
    checkpoint: Checkpoint = lambda: None,
) -> Curve:
    """Follow the sum of PFD(t), capped at 1, for `intervals` shortest intervals.

    `votes` holds those between the groups, each with its members' turns.
    """
    function = _Function(groups, votes, checkpoint)
    horizon = intervals * function.interval
    hours, pfd = np.empty(0), np.empty(0)
    hours_outside = 0.0
    for starts, ends in function.phases(intervals):
        times = np.minimum(starts[:, None] + (ends - starts)[:, None] * _SHARES, ends[:, None])
        times[:, -1] = ends
        samples = function.sample(starts, ends - starts, _SHARES)
        phase, highest = np.unravel_index(samples.argmax(), samples.shape)
        if 0 < highest < len(_SHARES) - 1:
            # Slow repairs can put the peak on a hump between two samples.
            one = slice(phase, phase + 1)
            near = np.append(
                np.linspace(*_SHARES[[highest - 1, highest + 1]])[1:-1], _SHARES[highest]
            )
            (finer,) = function.sample(starts[one], ends[one] - starts[one], near)
            samples[phase, highest] = finer.max()
            times[phase, highest] += (ends - starts)[phase] * (near[finer.argmax()] - near[-1])
        hours_outside += _hours_outside(times, samples, band_limit)
        hours, pfd = np.append(hours, times), np.append(pfd, samples)
        if len(pfd) > MAX_POINTS:
            hours, pfd = _outline(hours, pfd, horizon)
    return Curve(hours, pfd, float(pfd.max()), min(1.0, hours_outside / horizon))


class _Member(NamedTuple):
    timeline: Timeline
    delay: float
    """Hours by which its tests come later than its timeline has them."""
    jumps: Floats

    @classmethod
    def of(cls, timeline: Timeline, delay: float) -> "_Member":
        return cls(timeline, delay, timeline.jump_times + delay)

    @property
    def interval(self) -> float:
        return self.timeline.group.test_interval


class _Function:
    def __init__(
        self,
        groups: Mapping[str, VotingGroup],
        votes: Mapping[Vote, Mapping[str, Slot]],
        checkpoint: Checkpoint,
    ) -> None:
        self._groups, self._checkpoint = groups, checkpoint
        self.interval = min(group.test_interval for group in groups.values())
        self._votes: dict[Vote, dict[str, _Member]] = {}
        for vote, slots in votes.items():
            delay = max(groups[name].first_test or 0.0 for name in slots)
            self._votes[vote] = {}
            for name, slot in slots.items():
                (timeline,) = timelines_of([groups[name]], slot, checkpoint).values()
                self._votes[vote][name] = _Member.of(timeline, delay)
        voting = {name for slots in votes.values() for name in slots}
        self._alone = []
        copies = Counter(group for name, group in groups.items() if name not in voting)
        for group, timeline in timelines_of(copies, None, checkpoint).items():
            delay = 0.0 if group.first_test is None else group.first_test - timeline.first_test
            self._alone.append((_Member.of(timeline, delay), copies[group]))
        self._members = [member for member, _ in self._alone]
        self._members += (member for members in self._votes.values() for member in members.values())

    def phases(self, intervals: int) -> Iterator[tuple[Floats, Floats]]:
        """Yield the starts and ends of the stretches in which no group's PFD(t) jumps."""
        edges = np.empty(0)
        for interval in range(intervals):
            start = interval * self.interval
            edges = np.append(edges, start + self._jumps_after(start))
            while len(edges) > _PHASES_PER_STEP:
                yield edges[:_PHASES_PER_STEP], edges[1 : _PHASES_PER_STEP + 1]
                edges = edges[_PHASES_PER_STEP:]
        yield edges, np.append(edges[1:], intervals * self.interval)

    def _jumps_after(self, start: float) -> Floats:
        """Hours from `start` to each jump within one shortest interval, beginning with 0."""
        own = [(each.jumps - start % each.interval) % each.interval for each in self._members]
        jumps = np.unique(np.concatenate([[0.0], *own]))
        jumps = jumps[jumps < self.interval]
        jumps = jumps[np.diff(jumps, append=self.interval) > _SHORTEST_PHASE_HOURS]
        jumps[0] = 0
        return jumps

    def sample(self, starts: Floats, lengths: Floats, shares: Floats) -> Floats:
        """Return PFD(t) by phase, at these shares of its length."""
        count = len(starts)
        since = np.maximum(shares[:, None] * lengths, _JUST_AFTER_HOURS)
        panels = Panels(np.zeros(count, np.intp), starts, lengths, np.arange(count), since)
        total = np.zeros(since.shape)
        for (timeline, delay, _), copies in self._alone:
            self._checkpoint()
            total += copies * timeline.at(replace(panels, starts=starts - delay)).pfd
        for vote, members in self._votes.items():
            total += self._vote_pfd(vote, members, panels)
        return np.clip(total.T, 0, 1)

    def _vote_pfd(self, vote: Vote, members: dict[str, _Member], panels: Panels) -> Floats:
        signals, is_free = {}, np.ones(len(panels.starts), bool)
        own = replace(panels, starts=panels.starts - next(iter(members.values())).delay)
        for name, (timeline, _, _) in members.items():
            self._checkpoint()
            # Where drifting intervals make bypasses meet, the later one would wait.
            signals[name] = timeline.at(replace(own, may_bypass=is_free))
            is_free = is_free & ~timeline.is_bypassed(own.starts + own.lengths / 2)

        def hours_of(name: str, group: VotingGroup) -> Floats:
            return fault_hours(group, lambda probe: members[name].timeline.probe_hours(own, probe))

        return Diagram(self._groups, signals.__getitem__, hours_of).signal(vote).pfd


def _hours_outside(hours: Floats, pfd: Floats, limit: float) -> float:
    """Return the hours at or above `limit`, with straight lines between the samples."""
    low = np.minimum(pfd[:, :-1], pfd[:, 1:])
    high = np.maximum(pfd[:, :-1], pfd[:, 1:])
    outside = (low >= limit).astype(float)
    crosses = (low < limit) & (high > limit)
    outside[crosses] = (high[crosses] - limit) / (high[crosses] - low[crosses])
    return float((outside * np.diff(hours)).sum())


def _outline(hours: Floats, pfd: Floats, horizon: float) -> tuple[Floats, Floats]:
    """Keep the first, lowest, highest and last point of each column of a plot."""
    column = np.minimum(hours * (_COLUMNS / horizon), _COLUMNS - 1).astype(int)
    first = np.flatnonzero(np.diff(column, prepend=-1))
    last = np.append(first[1:], len(column)) - 1
    by_height = np.lexsort((pfd, column))
    kept = np.unique([first, last, by_height[first], by_height[last]])
    return hours[kept], pfd[kept]
