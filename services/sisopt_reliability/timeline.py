"""PFD(t) and failure frequency through time, of one subsystem."""

import functools
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

import numpy as np

from sisopt.model.schedule import Policy
from sisopt.model.voting_group import VotingGroup
from sisopt_reliability.arrays import Checkpoint, Floats, Mask
from sisopt_reliability.batch import Batch, Panels, Slot, lots_of_one_shape
from sisopt_reliability.failures import Failures
from sisopt_reliability.groups import as_plain_vote, means_of
from sisopt_reliability.pfd import Means, average_pfds

_PROBE_RATE = 1e-15
"""So low that a channel's PFD(t) is this rate times the hours for which a fault has lasted."""
_MOMENTS_AT_ONCE = 16_000
"""Times the channels. Keeps the arrays of several subsystems in the processor's cache."""


class Signal(NamedTuple):
    """A block's figures at some moments."""

    pfd: Floats
    failures: Failures | None = None


class _Solved:
    """A batch in one slot, with what its timelines ask of it row by row."""

    def __init__(self, groups: list[VotingGroup], slot: Slot | None) -> None:
        self.batch, self.slot = Batch(groups, slot), slot

    @functools.cached_property
    def jump_times(self) -> Floats:
        return self.batch.jump_times()

    @functools.cached_property
    def detected_only(self) -> Signal:
        moments = self.batch.detected_only()
        return Signal(moments.pfd, moments.failures)


class Timeline:
    """One subsystem through time, by itself or in its slot of a vote's round of tests."""

    def __init__(self, group: VotingGroup, solved: _Solved, row: int, chains: Means | None) -> None:
        """`chains` holds the means of a 1oo2D as a plain vote."""
        self.group, self.solved, self.row = group, solved, row
        self._scale = 1.0
        self._added_pfd = group.certified.pfd_avg if group.certified else 0.0
        self._added_pfh = self._added_pfh_iec = 0.0
        if chains:
            # Its formulas give only means, so it takes the shape of a plain 1oo2.
            means = means_of(group, chains)
            self._scale = means.pfd_avg / chains.pfd_avg if chains.pfd_avg else 1.0
            self._added_pfh_iec = (means.pfh_iec or 0.0) - (chains.pfh_iec or 0.0)
            self._added_pfh = max(0.0, (means.pfh or 0.0) - (chains.pfh or 0.0))

    @property
    def first_test(self) -> float:
        return float(self.solved.batch.first_tests[self.row])

    @property
    def jump_times(self) -> Floats:
        """The moments of a test interval at which PFD(t) may jump, from 0 on."""
        times: Floats = self.solved.jump_times[self.row]
        return times

    def is_bypassed(self, hours: Floats) -> Mask:
        """Whether any channel is, at each of these moments."""
        return np.asarray(self.solved.batch.bypassed(np.full(len(hours), self.row), hours).any(0))

    def at(self, panels: Panels) -> Signal:
        return signals_at([self], panels)[self]

    def detected_only(self) -> Signal:
        return _part_of(self.solved.detected_only, slice(self.row, self.row + 1))

    def probe_hours(self, panels: Panels, probe: VotingGroup) -> Floats:
        """The PFD(t) of one of the probes of `fault_hours`, over that one's rate."""
        batch = _probe_batch(probe, self.solved.slot)
        (moments,) = batch.moments(panels, [np.zeros(len(panels.rows))])
        return moments.hardware / _PROBE_RATE

    def adjusted(self, plain: Signal) -> Signal:
        """Its signal, from that of its chains."""
        pfd, failures = np.minimum(self._scale * plain.pfd + self._added_pfd, 1), plain.failures
        if failures and self.group.switchover:
            undetected = failures.undetected + self._added_pfh_iec * (1 - pfd)
            more = max(0.0, self._added_pfh - self._added_pfh_iec) * (1 - pfd)
            failures = Failures(undetected, failures.detected + more, failures.sound)
        return Signal(pfd, failures)


def timelines_of(
    groups: Iterable[VotingGroup], slot: Slot | None, checkpoint: Checkpoint
) -> dict[VotingGroup, Timeline]:
    """Solving many groups' chains together takes little longer than solving one's."""
    plain = {group: as_plain_vote(group) for group in groups}
    chains = average_pfds((plain[group] for group in plain if group.switchover), checkpoint)
    places = {}
    for lot in lots_of_one_shape(plain.values()):
        checkpoint()
        solved = _Solved(lot, slot)
        places.update({each: (solved, row) for row, each in enumerate(lot)})
    return {
        group: Timeline(group, *places[each], chains[each] if group.switchover else None)
        for group, each in plain.items()
    }


def signals_at(
    timelines: Collection[Timeline], panels: Panels, checkpoint: Checkpoint = lambda: None
) -> dict[Timeline, Signal]:
    """The figures of subsystems that are tested alike, at the same moments."""
    by_batch: dict[Batch, list[Timeline]] = defaultdict(list)
    for each in timelines:
        by_batch[each.solved.batch].append(each)
    signals, width = {}, len(panels.phase)
    for batch, alike in by_batch.items():
        size = max(1, _MOMENTS_AT_ONCE // (panels.hours.size * batch.shape.channels))
        for first in range(0, len(alike), size):
            checkpoint()
            lot = alike[first : first + size]
            of_all = panels.for_rows(np.array([each.row for each in lot]))
            (moments,) = batch.moments(of_all, [np.zeros(len(of_all.rows))])
            whole = Signal(moments.pfd, moments.failures)
            for place, each in enumerate(lot):
                own = slice(place * width, (place + 1) * width)
                signals[each] = each.adjusted(_part_of(whole, own))
    return signals


def _part_of(signal: Signal, own: slice) -> Signal:
    failures = signal.failures and Failures(*(each[..., own] for each in signal.failures))
    return Signal(signal.pfd[..., own], failures)


@functools.lru_cache(maxsize=256)
def _probe_batch(probe: VotingGroup, slot: Slot | None) -> Batch:
    return Batch([probe], slot)


def fault_hours(group: VotingGroup, of_probe: Callable[[VotingGroup], Floats]) -> Floats:
    """One channel's PFD(t) from undetected faults, over their rate.

    It is a mix of probes that each have one kind of fault. They depend on the tests alone, so
    groups that differ in their devices share them.
    """
    partial, proof = group.partial_coverage, group.proof_test_coverage
    probes = _probes(
        group.test_interval,
        group.policy,
        group.repair_time,
        group.partial_interval,
        group.mission_time,
    )
    kinds = zip((partial, proof - partial, 1 - proof), probes, strict=True)
    return np.asarray(sum(share * of_probe(probe) for share, probe in kinds if share))


@functools.lru_cache(maxsize=256)
def _probes(
    interval: float, policy: Policy, repair_time: float, partial_interval: float, mission: float
) -> tuple[VotingGroup, ...]:
    """Of the faults that partial tests find, that proof tests find, and that both miss."""
    plain = VotingGroup(1, 1, _PROBE_RATE, 0.0, interval, policy, repair_time=repair_time)
    return (
        plain._replace(partial_coverage=1.0, partial_interval=partial_interval),
        plain,
        plain._replace(proof_test_coverage=0.0, mission_time=mission),
    )
