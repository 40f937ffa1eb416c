"""PFD(t) of voting groups that have one shape, so that arrays can hold them all."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sisopt.model.schedule import Policy
from sisopt.model.voting_group import VotingGroup
from sisopt_reliability import chains
from sisopt_reliability.arrays import Floats, Indices, Mask
from sisopt_reliability.common_cause import HiddenCause, failed_vote, hidden_cause
from sisopt_reliability.failures import Failures, FaultRates, group_failures
from sisopt_reliability.voting import either

SHORTEST_PHASE_HOURS = 1e-8
"""Two moments closer than this are one moment, split by rounding."""

_MATRIX_ENTRIES_PER_BATCH = 500_000
"""Bounds the memory of the chains that are solved together."""


class Shape(NamedTuple):
    """What decides the size of a group's arrays and the operations on them."""

    required: int
    channels: int
    policy: Policy
    cross_check: bool
    tests_per_interval: int
    has_partial_part: bool
    has_missed_part: bool
    with_failures: bool

    @property
    def failures_to_fail(self) -> int:
        return self.channels - self.required + 1

    @property
    def block_repairs(self) -> float:
        return block_repairs(self.required, self.channels)


def block_repairs(required: int, channels: int) -> float:
    """Mean repair times until M of N channels, all in repair at once, work again.

    Never less than the one that IEC 61508-6 counts. It is more from 3oo4 on, for M near N.
    """
    return max(1.0, sum(1 / down for down in range(channels - required + 1, channels + 1)))


def shape_of(group: VotingGroup) -> Shape:
    return Shape(
        group.required,
        group.channels,
        group.policy,
        group.cross_check,
        group.tests_per_interval,
        group.partial_coverage > 0,
        group.proof_test_coverage < 1,
        group.high_demand,
    )


def lots_of_one_shape(groups: Iterable[VotingGroup]) -> Iterator[list[VotingGroup]]:
    """The distinct groups, in lots that each fit one `Batch`."""
    by_shape: dict[Shape, list[VotingGroup]] = defaultdict(list)
    for group in dict.fromkeys(groups):
        by_shape[shape_of(group)].append(group)
    for shape, alike in by_shape.items():
        entries = shape.channels * shape.tests_per_interval * (shape.required + 2) ** 2
        size = max(1, _MATRIX_ENTRIES_PER_BATCH // entries)
        for first in range(0, len(alike), size):
            yield alike[first : first + size]


class Moments(NamedTuple):
    """A group's figures by node and panel."""

    hardware: Floats
    """PFD(t) with every channel keeping a common cause's fault until it is mended."""
    floor: Floats
    """PFD(t) with the common cause as IEC 61508-6 has it: one block, in series with the vote."""
    block: Floats
    """That block's part in `floor`."""
    failures: Failures | None
    """Of the hardware, for groups in high demand."""

    @property
    def pfd(self) -> Floats:
        return np.maximum(self.hardware, self.floor)


class Slot(NamedTuple):
    """Where a member of a vote has its turn, in hours from the start of a round of tests."""

    bypass: float
    """When its first channel is taken out."""
    test: float | None = None
    """When its tests take effect, if later than each channel's own bypass begins."""


class _Faults(NamedTuple):
    """Of one share: the probabilities that each channel and the block are down, and its cause."""

    channels: Floats
    block: Floats
    cause: HiddenCause | None


@dataclass(frozen=True)
class Panels:
    """Moments at which to find PFD(t), gathered by the phases that they lie in.

    A phase is a stretch in which no test starts or ends.
    """

    rows: Indices
    """The group of each phase."""
    starts: Floats
    lengths: Floats
    phase: Indices
    """The phase of each panel."""
    hours: Floats
    """Hours since the phase began, by node and panel."""
    may_bypass: Mask | None = None
    """By phase. Where it is false, a bypass is left out."""
    repeats: "Repeats | None" = None

    def for_rows(self, rows: Indices) -> "Panels":
        """The panels of one group, once for each of these in turn."""
        count = len(rows)

        def in_turn(places: Indices, among: int) -> Indices:
            return (among * np.arange(count)[:, None] + places).ravel()

        repeats = None
        if self.repeats:
            distinct, which = self.repeats
            repeats = Repeats(distinct.for_rows(rows), in_turn(which, len(distinct.phase)))
        return Panels(
            np.repeat(rows, len(self.rows)),
            np.tile(self.starts, count),
            np.tile(self.lengths, count),
            in_turn(self.phase, len(self.rows)),
            np.tile(self.hours, count),
            None if self.may_bypass is None else np.tile(self.may_bypass, count),
            repeats,
        )


class Repeats(NamedTuple):
    """Panels that lie whole test intervals apart differ only in the faults that tests miss."""

    distinct: Panels
    which: Indices
    """For each panel, the distinct one that it repeats."""

    def spread(self, of_distinct: Floats) -> Floats:
        return of_distinct.take(self.which, axis=-1)

    def spread_cause(self, cause: HiddenCause) -> HiddenCause:
        order = None if cause.order is None else cause.order.take(self.which, axis=-1)
        return HiddenCause(order, *map(self.spread, cause[1:]))


class _Share:
    """A share of λDU that the same tests reveal, as one part in each channel and the block."""

    def __init__(
        self,
        batch: "Batch",
        rate: Floats,
        block_rate: Floats,
        period: Floats,
        offsets: Floats,
        tests: Floats,
        *,
        by_renewal: bool = False,
    ) -> None:
        self._shape = shape = batch.shape
        self._offsets = offsets
        self._common_rate = batch.beta * rate
        self._channel = chains.solve_part(
            (1 - batch.beta) * rate, chains.repair_rate(batch.repair_time), period, tests[:, None]
        )
        self._block = None
        if shape.required < shape.channels:
            tested_together = offsets.shape[1] == 1
            self._block = chains.solve_part(
                batch.beta * block_rate,
                chains.repair_rate(batch.repair_time * shape.block_repairs),
                period,
                offsets[:, :, None] + tests[:, None, :],
                1 if tested_together or shape.cross_check else shape.required,
            )
        self._cross_checked = shape.cross_check and not by_renewal
        times = self._channel.test_times
        if self._block and self._cross_checked and shape.policy.spreads_tests:
            times = self._block.test_times
        self._longest_gap = np.diff(times, axis=1, prepend=times[:, -1:] - period[:, None]).max(1)

    def at(self, panels: Panels, shifts: Sequence[Floats]) -> Iterator[_Faults]:
        """Yield the faults at the panels, moved later by each of `shifts` in turn."""
        middles = panels.starts + panels.lengths / 2
        own_time = middles - self._offsets[panels.rows].T
        channels = _unavailability(self._channel, panels, own_time, shifts)
        if self._block is None:
            return (_Faults(each, np.zeros(panels.hours.shape), None) for each, _ in channels)
        blocks = _unavailability(self._block, panels, middles, shifts)
        return (
            _Faults(each, block, self._cause(panels, ages))
            for (each, ages), (block, _) in zip(channels, blocks, strict=True)
        )

    def _cause(self, panels: Panels, ages: Floats) -> HiddenCause:
        """`ages` holds by channel and phase the hours from its last test to the phase's start."""

        def at_nodes(by_phase: Floats) -> Floats:
            return by_phase[:, None, panels.phase] + panels.hours

        order = None
        if self._cross_checked or len(ages) == 1:
            since_test = since_found = at_nodes(ages.min(axis=0, keepdims=True))
            if len(ages) > 1 and not self._shape.policy.spreads_tests:
                # Of tests that follow straight on one another, the first finds it.
                since_found = at_nodes(ages[:1])
        else:
            order = np.argsort(ages, axis=0, kind="stable")[:, panels.phase]
            since_test = since_found = at_nodes(np.sort(ages, axis=0))
        rows = panels.rows[panels.phase]
        return hidden_cause(
            self._common_rate[rows],
            self._channel.repair_rate[rows],
            self._longest_gap[rows],
            order,
            since_test,
            since_found,
            self._shape.channels,
        )


class Batch:
    """Groups of one shape, with their parts solved for periodic steady state."""

    def __init__(self, groups: Sequence[VotingGroup], slot: Slot | None = None) -> None:
        def column(name: str) -> Floats:
            return np.array([getattr(group, name) for group in groups], dtype=float)

        self.shape = shape = shape_of(groups[0])
        self.test_interval = interval = column("test_interval")
        self.repair_time = column("repair_time")
        self.du_rate = column("du_rate")
        # IEC 61508-6 takes no common-cause share where any one failure fails the group.
        redundant = shape.required < shape.channels
        self.beta = column("beta") * redundant
        beta_d, dd_rate = column("beta_d") * redundant, column("dd_rate")
        self._detected_in_channel = _awaiting_repair((1 - beta_d) * dd_rate, self.repair_time)
        self._detected_in_block = _awaiting_repair(
            beta_d * dd_rate, self.repair_time * shape.block_repairs
        )
        self._detected_exposure = beta_d * dd_rate * self.repair_time
        own = (1 - self.beta) * self.du_rate, (1 - beta_d) * dd_rate
        self._rates = FaultRates(*own, self.beta * self.du_rate, beta_d * dd_rate)

        self._bypass_time = column("test_time") * (not shape.policy.stops_plant)
        self._bypasses = offsets = _test_offsets(shape, interval, self._bypass_time)
        renewals = np.zeros((len(groups), 1))
        if slot:
            in_turn = offsets - offsets[:, :1]
            self._bypasses = offsets = in_turn + slot.bypass
            if slot.test is not None:
                offsets = in_turn * shape.policy.spreads_tests + slot.test
            renewals = offsets[:, :1]
        self._offsets = offsets
        self._tests = once = np.zeros((len(groups), 1))
        coverage, partial_coverage = column("proof_test_coverage"), column("partial_coverage")
        self.missed_rate = (1 - coverage) * self.du_rate
        self.intervals_per_mission = column("intervals_per_mission")
        # A common cause that tests miss must not be found sooner than one that they can reveal.
        as_if_tested = self.missed_rate * _renewal_outruns_tests(shape, self.intervals_per_mission)
        proof_rate = (coverage - partial_coverage) * self.du_rate
        self._tested = [
            _Share(self, proof_rate, proof_rate + as_if_tested, interval, offsets, once)
        ]
        if shape.has_partial_part:
            spacing = np.minimum(column("partial_interval"), interval)
            self._tests = spacing[:, None] * np.arange(shape.tests_per_interval)
            rate = partial_coverage * self.du_rate
            self._tested.append(_Share(self, rate, rate, interval, offsets, self._tests))

        self._missed = None
        if shape.has_missed_part:
            mission, rate = interval * self.intervals_per_mission, self.missed_rate
            renewals = renewals if shape.policy.spreads_tests else offsets
            self._missed = _Share(
                self, rate, rate - as_if_tested, mission, renewals, once, by_renewal=True
            )

    @property
    def first_tests(self) -> Floats:
        """By row: when the first channel's proof test starts."""
        return self._offsets[:, 0]

    def jump_times(self) -> Floats:
        """Return by row the moments of a test interval at which PFD(t) may jump, from 0 on."""
        count = len(self.test_interval)
        tests = (self._offsets[:, :, None] + self._tests[:, None, :]).reshape(count, -1)
        bypasses = [self._bypasses] if self._bypasses is not self._offsets else []
        bypasses.append(self._bypasses + self._bypass_time[:, None])
        times = np.concatenate([np.zeros((count, 1)), tests, *bypasses], axis=1)
        return np.sort(times % self.test_interval[:, None], axis=1)

    def moments(self, panels: Panels, shifts: Sequence[Floats]) -> Iterator[Moments]:
        """Yield the figures at the panels for each of `shifts`.

        A shift holds, for each phase, the hours by which it is moved on within the mission. It
        moves the failures that tests miss, since everything else repeats.
        """
        rows = panels.rows[panels.phase]
        channels, block, causes = self._without_missed(panels)
        if self._missed is None:
            yield from [self._vote(rows, channels, block, causes)] * len(shifts)
            return
        for missed in self._missed.at(panels, shifts):
            yield self._vote(
                rows,
                either(channels, missed.channels),
                either(block, missed.block),
                [*causes, missed.cause],
            )

    def detected_only(self) -> Moments:
        """Return by row the steady figures of groups that have detected faults alone."""
        rows = np.arange(len(self.test_interval))
        return self._vote(rows, self._detected_in_channel, self._detected_in_block, [])

    def bypassed(self, rows: Indices, hours: Floats) -> Mask:
        """Return by channel whether it is bypassed at each of these moments."""
        own_time = hours - self._bypasses[rows].T
        is_bypassed: Mask = own_time % self.test_interval[rows] < self._bypass_time[rows]
        return is_bypassed

    def _without_missed(self, panels: Panels) -> tuple[Floats, Floats, list[HiddenCause | None]]:
        """The channels, the block and the causes, by all that repeats in each test interval."""
        if repeats := panels.repeats:
            channels, block, causes = self._without_missed(repeats.distinct)
            causes = [cause and repeats.spread_cause(cause) for cause in causes]
            return repeats.spread(channels), repeats.spread(block), causes
        rows = panels.rows[panels.phase]
        channels, block = self._detected_in_channel[rows], self._detected_in_block[rows]
        if not self.shape.policy.stops_plant:
            bypassed = self.bypassed(panels.rows, panels.starts + panels.lengths / 2)
            if panels.may_bypass is not None:
                bypassed &= panels.may_bypass
            channels = np.maximum(channels, bypassed[:, None, panels.phase])
        causes = []
        for share in self._tested:
            (found,) = share.at(panels, [np.zeros(len(panels.rows))])
            channels, block = either(channels, found.channels), either(block, found.block)
            causes.append(found.cause)
        return channels, block, causes

    def _vote(
        self, rows: Indices, channels: Floats, block: Floats, causes: list[HiddenCause | None]
    ) -> Moments:
        channels = np.broadcast_to(channels, (self.shape.channels, *block.shape))
        present = [cause for cause in causes if cause]
        state = channels, self.shape.required, present, self._detected_exposure[rows]
        vote, failures = failed_vote(*state), None
        if self.shape.with_failures:
            rates = FaultRates(*(rate[rows] for rate in self._rates))
            detected = self._detected_in_channel[rows]
            sound = (1 - (channels - detected) / (1 - detected)).prod(axis=0)
            for cause in present:
                sound *= 1 - cause.present
            failures = Failures(*group_failures(*state, vote, rates), sound)
        return Moments(vote.in_all, either(block, vote.independently), block, failures)


def _renewal_outruns_tests(shape: Shape, intervals_per_mission: Floats) -> Floats:
    """Return 1 where a block waits less for renewal, TI/2, than for M tests, (M − ½)·TI/N."""
    is_slow = shape.policy.spreads_tests and 2 * shape.required > shape.channels
    return np.where(intervals_per_mission == 1, float(is_slow and not shape.cross_check), 0.0)


def _test_offsets(shape: Shape, test_interval: Floats, test_time: Floats) -> Floats:
    """Return when each channel's proof test starts; one column stands for a parallel test."""
    shares, test_times = np.array(shape.policy.test_starts(shape.channels)).T
    offsets: Floats = test_interval[:, None] * shares + test_time[:, None] * test_times
    return offsets


def _unavailability(
    part: chains.Part, panels: Panels, middles: Floats, shifts: Sequence[Floats]
) -> Iterator[tuple[Floats, Floats]]:
    """Yield for each shift the probability of being down, and the hours since the last test."""
    distinct = panels.repeats.distinct if panels.repeats else panels
    rows = distinct.rows[distinct.phase]
    since = chains.passage(part.failure_rate[rows], part.repair_rate[rows], distinct.hours)
    failing, still_down = since.working_to_failed, since.repair_to_repair + since.repair_to_failed
    if panels.repeats:
        failing, still_down = map(panels.repeats.spread, (failing, still_down))
    for shift in shifts:
        last, age = part.age_before(panels.rows, middles + shift, panels.lengths / 2)
        start = part.state_after(panels.rows, last, age)
        failed, in_repair = (share[..., None, panels.phase] for share in start)
        working = 1 - failed - in_repair
        yield failed + working * failing + in_repair * still_down, age


def _awaiting_repair(failure_rate: Floats, repair_time: Floats) -> Floats:
    """Return the steady unavailability λ / (λ + μ) of a part whose failures show at once."""
    return failure_rate * repair_time / (1 + failure_rate * repair_time)
