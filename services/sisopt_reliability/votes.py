"""PFDavg and PFH of votes between subsystems, from their members' figures through time."""

import functools
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from sisopt.model.schedule import Policy
from sisopt.model.structure import Vote, expanded, leaves
from sisopt.model.voting_group import VotingGroup
from sisopt_reliability import quadrature
from sisopt_reliability.arrays import Checkpoint, Floats, Mask
from sisopt_reliability.batch import Panels, Slot
from sisopt_reliability.diagram import Diagram
from sisopt_reliability.exposure import common_cause_rates, exposure_of
from sisopt_reliability.fault_tolerance import tolerance_of
from sisopt_reliability.pfd import LEAST_WORKING_SHARE, Means
from sisopt_reliability.rounds import horizon_hours, rounds, without_overlaps
from sisopt_reliability.timeline import Signal, Timeline, fault_hours

_SHORTEST_PHASE_HOURS = 1e-6
_PHASES_PER_STEP = 500
_MOMENTS_KEPT = 2_000_000
"""Bounds the memory of the members' signals, which a search's many votes share."""

Kept = TypeVar("Kept")


class _Step(NamedTuple):
    """Some phases of a vote's horizon, with the weight of each node in the mean."""

    panels: Panels
    bypassed: Mask
    """By member and phase."""
    weights: Floats


class VoteSolver:
    """Remembers what it has solved, for the length of one request."""

    def __init__(self, lifecycle_hours: float, checkpoint: Checkpoint) -> None:
        self._lifecycle_hours = lifecycle_hours
        self._checkpoint = checkpoint
        self._solved: dict[Hashable, tuple[Means, list[Slot]]] = {}
        self._timelines: dict[tuple[VotingGroup, Slot], Timeline] = {}
        self._kept: dict[Hashable, Any] = {}
        self._moments_kept = 0

    def solve(self, vote: Vote, groups: Mapping[str, VotingGroup]) -> tuple[Means, dict[str, Slot]]:
        """Each mean at the worst order of bypasses, and the order that is worst for PFDavg."""
        # A plant has many votes that differ only in their names.
        aliases = {name: str(place) for place, name in enumerate(leaves(vote))}
        nameless = expanded(vote, aliases.__getitem__)
        members = {alias: _as_member(groups[name]) for name, alias in aliases.items()}
        key = nameless, *members.values()
        if key not in self._solved:
            assert isinstance(nameless, Vote)
            found = [(self._means(nameless, members, r), r) for r in rounds(nameless, members)]
            columns = zip(*(means for means, _ in found), strict=True)
            worst = Means(*(None if None in each else max(each) for each in columns))  # type: ignore[arg-type]
            _, slots = max(found, key=lambda each: each[0].pfd_avg)
            self._solved[key] = worst, [slots[alias] for alias in members]
        means, in_order = self._solved[key]
        return means, dict(zip(aliases, in_order, strict=True))

    def timeline(self, group: VotingGroup, slot: Slot) -> Timeline:
        if (group, slot) not in self._timelines:
            self._timelines[group, slot] = Timeline(group, slot)
        return self._timelines[group, slot]

    def _means(self, vote: Vote, groups: dict[str, VotingGroup], slots: dict[str, Slot]) -> Means:
        timelines = {name: self.timeline(group, slots[name]) for name, group in groups.items()}
        steady = None
        if all(group.high_demand for group in groups.values()):
            diagram = Diagram(groups, lambda name: timelines[name].detected_only(), None)
            steady = diagram.signal(vote).failures
        sums = np.zeros(3)
        for key, step in self._steps(vote, groups, slots):
            self._checkpoint()
            pfd, failures = self._diagram(groups, timelines, key, step).signal(vote, as_mean=True)
            figures = [pfd]
            if failures and steady:
                figures += failures.counted(steady.detected), failures.undetected
            sums[: len(figures)] += [(step.weights * each).sum() for each in figures]
        pfd_avg = min(1.0, float(sums[0]))
        exposure = exposure_of(vote, groups)
        du_rate, dd_rate = common_cause_rates(vote, exposure)
        common = du_rate * exposure.du_hours + dd_rate * exposure.dd_hours
        rates = (sums[1:] / max(1 - pfd_avg, LEAST_WORKING_SHARE)).tolist() if steady else []
        return Means(pfd_avg, min(common, pfd_avg), *rates)

    def _diagram(
        self,
        groups: dict[str, VotingGroup],
        timelines: dict[str, Timeline],
        key: Hashable,
        step: _Step,
    ) -> Diagram:
        size, places = step.weights.size, {name: place for place, name in enumerate(groups)}

        def signal_of(name: str) -> Signal:
            panels = replace(step.panels, may_bypass=step.bypassed[places[name]])
            return self._keep((key, name, groups[name]), size, lambda: timelines[name].at(panels))

        def probe_hours(name: str, probe: VotingGroup) -> Floats:
            hours = timelines[name].probe_hours
            return self._keep((key, name, probe, 0), size, lambda: hours(step.panels, probe))

        def fault_hours_of(name: str, group: VotingGroup) -> Floats:
            return fault_hours(group, functools.partial(probe_hours, name))

        return Diagram(groups, signal_of, fault_hours_of)

    def _steps(
        self, vote: Vote, groups: dict[str, VotingGroup], slots: dict[str, Slot]
    ) -> Iterator[tuple[Hashable, _Step]]:
        """Each comes with a key that is the same for all votes that are timed alike."""
        members = list(groups.values())
        timelines = [self.timeline(group, slots[name]) for name, group in groups.items()]
        horizon = horizon_hours(members, self._lifecycle_hours)
        degree = tolerance_of(vote, groups) + 1
        rate = sum(group.channels * group.du_rate for group in members)
        edges = quadrature.joint_panel_edges([g.repair_time for g in members], rate, degree)
        edges = np.append(edges[edges < min(group.test_interval for group in members)], np.inf)
        timing = (
            horizon,
            degree,
            edges.tobytes(),
            *(slots[name] for name in groups),
            *map(_timing, members),
        )
        jumps = self._keep(timing, _PHASES_PER_STEP, lambda: _jumps(timelines, horizon))
        for first in range(0, len(jumps) - 1, _PHASES_PER_STEP):
            some = jumps[first : first + _PHASES_PER_STEP + 1]
            make = functools.partial(_step, timelines, some, edges, degree, horizon)
            key = self._keep((timing, first, "key"), 1, object)
            yield key, self._keep(key, len(some) * len(edges) * degree, make)

    def _keep(self, key: Hashable, moments: int, compute: Callable[[], Kept]) -> Kept:
        if key not in self._kept:
            if self._moments_kept > _MOMENTS_KEPT:
                self._kept, self._moments_kept = {}, 0
            self._kept[key] = compute()
            self._moments_kept += moments
        kept: Kept = self._kept[key]
        return kept


def _as_member(group: VotingGroup) -> VotingGroup:
    """Without what has no effect in a vote, so that equal votes are solved once."""
    group = group._replace(first_test=None)
    if group.channels > 1:
        return group
    policy = Policy.SEQUENTIAL if group.policy.spreads_tests else group.policy
    return group._replace(policy=policy, beta=0.0, beta_d=0.0)


def _timing(group: VotingGroup) -> Hashable:
    partial = group.partial_interval if group.partial_coverage else None
    return group.channels, group.policy, group.test_interval, group.test_time, partial


def _jumps(timelines: list[Timeline], horizon: float) -> Floats:
    """The moments from 0 to `horizon` at which any member's PFD(t) may jump."""
    moments = []
    for batch in (each.batch for each in timelines):
        starts = np.arange(0, horizon, batch.test_interval[0])
        moments.append((starts[:, None] + np.unique(batch.jump_times())).ravel())
    jumps = np.unique(np.concatenate(moments))
    jumps = jumps[np.diff(jumps, append=np.inf) > _SHORTEST_PHASE_HOURS]
    return np.append(jumps[jumps < horizon - _SHORTEST_PHASE_HOURS], horizon)


def _step(
    timelines: list[Timeline], jumps: Floats, edges: Floats, degree: int, horizon: float
) -> _Step:
    middles = (jumps[:-1] + jumps[1:]) / 2
    rows = np.zeros(len(middles), np.intp)
    is_out = np.array([each.batch.bypassed(rows, middles).any(axis=0) for each in timelines])
    phases, bypassed, shares = without_overlaps(is_out)
    starts, lengths = jumps[phases], np.diff(jumps)[phases]
    nodes, weights = quadrature.gauss_legendre(quadrature.node_count(degree))
    phase, offsets, widths = quadrature.split(lengths, np.tile(edges, (len(phases), 1)))
    panels = Panels(rows[phases], starts, lengths, phase, offsets + widths * nodes[:, None])
    return _Step(panels, bypassed, weights[:, None] * (widths * shares[phase] / horizon))
