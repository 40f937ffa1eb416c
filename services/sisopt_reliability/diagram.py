"""PFD(t) and failure frequency of a vote, from those of its subsystems at the same moments."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from sisopt.model.structure import Block, Vote, leaves
from sisopt.model.voting_group import VotingGroup
from sisopt_reliability.arrays import Floats
from sisopt_reliability.exposure import Exposure, common_cause_rates, exposure_of, kinds_of_fault
from sisopt_reliability.failures import Failures
from sisopt_reliability.groups import as_plain_vote, hidden_hours
from sisopt_reliability.timeline import Signal
from sisopt_reliability.voting import at_least_down, critical_chances, either

Legs = dict[Block, Signal]
"""A vote's subsystems and series, also those of the votes inside it."""


class Diagram(NamedTuple):
    """The subsystems are independent, apart from each vote's own common cause."""

    groups: Mapping[str, VotingGroup]
    signal_of: Callable[[str], Signal]
    fault_hours_of: Callable[[str, VotingGroup], Floats] | None
    """None where there are detected faults alone."""

    def signal(self, block: Block, *, as_mean: bool = False) -> Signal:
        """With `as_mean`, its own common cause is level, which is enough for its own mean."""
        if isinstance(block, str):
            return self.signal_of(block)
        if not isinstance(block, Vote):
            return _voted([self.signal(each) for each in block.members], len(block.members))
        return self._vote(block, {leg: self.signal(leg) for leg in _legs(block)}, as_mean=as_mean)

    def _vote(self, vote: Vote, legs: Legs, *, as_mean: bool = False, whole: bool = True) -> Signal:
        """Unless it is `whole`, a common cause is left out once it no longer fails the vote."""
        exposure = exposure_of(vote, self.groups)
        du_rate, dd_rate = common_cause_rates(vote, exposure)
        du_rate *= self.fault_hours_of is not None
        if whole and (du_rate or dd_rate):
            legs = legs | {
                leg: self._in_repair(leg, legs[leg], du_rate, dd_rate) for leg in _legs(vote)
            }
        signal = self._members(vote, legs, whole=whole)
        hidden = np.array(du_rate * exposure.du_hours)
        if du_rate and not as_mean:
            hidden = du_rate * self._hours(exposure)
        if du_rate and whole:
            signal, working = self._with_lingering(vote, legs, signal, du_rate)
        else:
            working = (1 - signal.pfd) * np.maximum(1 - hidden, 0)
        pfd = np.minimum(signal.pfd + hidden + dd_rate * exposure.dd_hours, 1)
        if not signal.failures:
            return Signal(pfd)
        undetected, detected, sound = signal.failures
        return Signal(
            pfd, Failures(undetected + du_rate * working, detected + dd_rate * working, sound)
        )

    def _members(self, vote: Vote, legs: Legs, *, whole: bool) -> Signal:
        members = [
            self._vote(each, legs, whole=whole) if isinstance(each, Vote) else legs[each]
            for each in vote.members
        ]
        return _voted(members, vote.required)

    def _in_repair(self, leg: Block, signal: Signal, du_rate: float, dd_rate: float) -> Signal:
        """A leg may still be in repair after a common cause, when others are back."""
        hours = max(self.groups[name].repair_time for name in leaves(leg))
        undetected, detected = (np.minimum(rate * hours, 1) for rate in (du_rate, dd_rate))
        return _also_down(signal, undetected, detected)

    def _with_lingering(
        self, vote: Vote, legs: Legs, without: Signal, du_rate: float
    ) -> tuple[Signal, Floats]:
        """Add that each leg keeps a common cause's fault until its own test.

        Also returns the probability of working. The time for which the fault fails the vote by
        itself is left to the caller.
        """
        groups = {name: self.groups[name] for name in leaves(vote)}
        # Partial tests may clear one member first, and proof tests another. Only PFH shows it:
        # PFDavg has more than that in hand, from the length of the vote's own common cause.
        kinds = kinds_of_fault(groups) if without.failures else [(1.0, groups)]
        pfd, working, free = without.pfd, np.zeros(()), np.ones(())
        failures = [np.zeros(()) for _ in without.failures or ()]
        for share, members in kinds:
            absent, states = self._replace(groups=members)._lingering(vote, share * du_rate)
            free = free * absent
            for chance, down in states:
                changed = {leg: _also_down(legs[leg], each) for leg, each in down.items()}
                given = self._members(vote, legs | changed, whole=False)
                counted = either(_failed(vote, down), without.pfd)
                pfd = pfd + chance * np.maximum(given.pfd - counted, 0)
                working = working + chance * (1 - given.pfd)
                more = zip(failures, given.failures or (), strict=True)
                failures = [a + chance * b for a, b in more]
        working = np.minimum(working + free * (1 - without.pfd), 1)
        if not without.failures:
            return Signal(pfd), working
        failures = [a + free * b for a, b in zip(failures, without.failures, strict=True)]
        late = sum(map(_late_hours, groups.values()))
        for group in map(as_plain_vote, groups.values()):
            # Any fault counts while it is short of channels, or a member's state is in doubt.
            hours = _weakened_hours(group) + late
            exposed = min(1, du_rate * hours) * group.required * working
            failures[0] = failures[0] + exposed * group.du_rate
            failures[1] = failures[1] + exposed * group.dd_rate
        return Signal(pfd, Failures(*failures)), working

    def _lingering(
        self, vote: Vote, du_rate: float
    ) -> tuple[Floats, list[tuple[Floats, dict[Block, Floats]]]]:
        """The chance that no subsystem has a common cause's fault, and the states in which only
        some do: each with its chance, and the probability that it has each leg down."""
        weights = {leg: exposure_of(leg, self.groups).weights for leg in _legs(vote)}
        hit = {
            name: -np.expm1(-du_rate * self._hours(exposure_of(name, self.groups)))
            for shares in weights.values()
            for name in shares
        }
        # The longer ago it came, the fewer subsystems still have it.
        levels = _in_order(list(hit.values()))
        states = []
        for lower, level in itertools.pairwise(levels):
            down = {
                leg: np.asarray(sum(share * (hit[name] >= level) for name, share in shares.items()))
                for leg, shares in weights.items()
            }
            states.append((level - lower, down))
        return 1 - levels[-1], states

    def _hours(self, exposure: Exposure) -> Floats:
        """Its fault's length at each moment: the mean, and the swing of the deciding tests."""
        assert self.fault_hours_of is not None
        hours = np.array(exposure.du_hours)
        for name, weight in exposure.weights.items():
            mean = sum(hidden_hours(self.groups[name])) + self.groups[name].repair_time
            hours = hours + weight * (self.fault_hours_of(name, self.groups[name]) - mean)
        return hours


def _in_order(arrays: list[Floats]) -> list[Floats]:
    """Sorted moment by moment. For so few, this is several times faster than `np.sort`."""
    for last in range(1, len(arrays)):
        for place in range(last, 0, -1):
            pair = arrays[place - 1 : place + 1]
            arrays[place - 1 : place + 1] = np.minimum(*pair), np.maximum(*pair)
    return arrays


def _weakened_hours(group: VotingGroup) -> float:
    """After a common cause, a group works again before all its channels are tested and mended."""
    step = group.policy.spreads_tests * group.test_interval / group.channels
    return group.fault_tolerance * (step + group.repair_time)


def _late_hours(group: VotingGroup) -> float:
    """A staggered group is timed by its first channel, but stays failed about this much longer."""
    pairs = group.required * (group.required - 1) / 2
    return group.policy.spreads_tests * pairs * group.test_interval / group.channels**2


def _legs(vote: Vote) -> Iterator[Block]:
    for member in vote.members:
        yield from _legs(member) if isinstance(member, Vote) else [member]


def _failed(block: Block, down: dict[Block, Floats]) -> Floats:
    """The probability that legs which are down with these probabilities fail the block."""
    if not isinstance(block, Vote):
        return down[block]
    members = [_failed(each, down) for each in block.members]
    return at_least_down(members, block.architecture.fault_tolerance + 1)[-1]


def _voted(members: list[Signal], required: int) -> Signal:
    """A member's failure fails the vote while exactly N − M of the others are down."""
    pfds, needed = [each.pfd for each in members], len(members) - required + 1
    pfd = at_least_down(pfds, needed)[-1]
    own = [each.failures for each in members if each.failures]
    if len(own) < len(members):
        return Signal(pfd)
    undetected, detected, sound = np.zeros(()), np.zeros(()), np.ones(())
    for chance, failures in zip(critical_chances(pfds, needed), own, strict=True):
        undetected = undetected + chance * failures.undetected
        detected = detected + chance * failures.detected
        sound = sound * failures.sound
    return Signal(pfd, Failures(undetected, detected, sound))


def _also_down(signal: Signal, undetected: Floats, detected: Floats | float = 0.0) -> Signal:
    """With two more independent ways of being down, each given by its probability."""
    free = (1 - undetected) * (1 - detected)
    pfd = either(signal.pfd, undetected + (1 - undetected) * detected)
    if not (own := signal.failures):
        return Signal(pfd)
    return Signal(
        pfd, Failures(own.undetected * free, own.detected * free, own.sound * (1 - undetected))
    )
