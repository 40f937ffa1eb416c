"""PFDavg and PFH of votes between subsystems, from their members' figures through time."""

import functools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sisopt.model.schedule import Policy
from sisopt.model.structure import Vote, expanded, leaves
from sisopt.model.voting_group import VotingGroup
from sisopt_reliability import quadrature
from sisopt_reliability.arrays import Checkpoint, Floats, Mask
from sisopt_reliability.batch import Panels, Repeats, Slot
from sisopt_reliability.diagram import Diagram
from sisopt_reliability.exposure import common_cause_rates, exposure_of
from sisopt_reliability.fault_tolerance import tolerance_of
from sisopt_reliability.pfd import LEAST_WORKING_SHARE, Means
from sisopt_reliability.rounds import horizon_hours, rounds, without_overlaps
from sisopt_reliability.timeline import Signal, Timeline, fault_hours, signals_at, timelines_of

_SHORTEST_PHASE_HOURS = 1e-6
_PHASES_PER_STEP = 500
_MOMENTS_KEPT = 2_000_000
"""Bounds the memory of the members' signals, which a search's many votes share."""

Members = dict[str, VotingGroup]
Solution = tuple[Means, dict[str, Slot]]
"""Each mean at the worst order of bypasses, and the order that is worst for PFDavg."""


class _Step(NamedTuple):
    """Some phases of a vote's horizon, with the weight of each node in the mean."""

    panels: Panels
    bypassed: Mask
    """By member and phase."""
    weights: Floats


class _Timing(NamedTuple):
    """What decides the steps. Votes that are timed alike are integrated together."""

    horizon: float
    degree: int
    edges: tuple[float, ...]
    members: tuple[Hashable, ...]


class _Round:
    """A vote with one order of its bypasses, and the integrals of its figures so far."""

    def __init__(self, vote: Vote, timelines: dict[str, Timeline]) -> None:
        self.vote, self.timelines = vote, timelines
        self.groups = {name: each.group for name, each in timelines.items()}
        self._sums, self._steady = np.zeros(3), None
        if all(group.high_demand for group in self.groups.values()):
            diagram = Diagram(self.groups, lambda name: timelines[name].detected_only(), None)
            self._steady = diagram.signal(vote).failures

    def add(self, diagram: Diagram, weights: Floats) -> None:
        pfd, failures = diagram.signal(self.vote, as_mean=True)
        figures = [pfd]
        if failures and self._steady:
            figures += failures.counted(self._steady.detected), failures.undetected
        self._sums[: len(figures)] += [(weights * each).sum() for each in figures]

    def means(self) -> Means:
        pfd_avg = min(1.0, float(self._sums[0]))
        exposure = exposure_of(self.vote, self.groups)
        du_rate, dd_rate = common_cause_rates(self.vote, exposure)
        common = du_rate * exposure.du_hours + dd_rate * exposure.dd_hours
        working = max(1 - pfd_avg, LEAST_WORKING_SHARE)
        rates = (self._sums[1:] / working).tolist() if self._steady else []
        return Means(pfd_avg, min(common, pfd_avg), *rates)


class VoteSolver:
    """Remembers what it has solved, for the length of one request."""

    def __init__(self, lifecycle_hours: float, checkpoint: Checkpoint) -> None:
        self._lifecycle_hours = lifecycle_hours
        self._checkpoint = checkpoint
        self._solved: dict[Hashable, tuple[Means, list[Slot]]] = {}

    def solve(self, votes: Iterable[tuple[Vote, Mapping[str, VotingGroup]]]) -> list[Solution]:
        """Many at once are much faster than one by one, and give the same figures."""
        asked, new = [], {}
        for vote, groups in votes:
            self._checkpoint()
            # A plant has many votes that differ only in their names.
            aliases = {name: str(place) for place, name in enumerate(leaves(vote))}
            nameless = expanded(vote, aliases.__getitem__)
            assert isinstance(nameless, Vote)
            members = {alias: _as_member(groups[name]) for name, alias in aliases.items()}
            key = nameless, *members.values()
            asked.append((key, aliases))
            if key not in self._solved:
                new[key] = nameless, members
        self._solved.update(zip(new, self._worst(list(new.values())), strict=True))
        return [
            (means, dict(zip(aliases, slots, strict=True)))
            for key, aliases in asked
            for means, slots in [self._solved[key]]
        ]

    def _worst(self, votes: Sequence[tuple[Vote, Members]]) -> Iterator[tuple[Means, list[Slot]]]:
        orders, in_slot = [], defaultdict(set)
        for vote, members in votes:
            self._checkpoint()
            orders.append(rounds(vote, members))
            for slots in orders[-1]:
                for name, slot in slots.items():
                    in_slot[slot].add(members[name])
        timelines = {s: timelines_of(groups, s, self._checkpoint) for s, groups in in_slot.items()}
        by_vote: list[list[_Round]] = []
        alike: dict[tuple[_Timing, tuple[Slot, ...]], list[_Round]] = defaultdict(list)
        for (vote, members), its_orders in zip(votes, orders, strict=True):
            self._checkpoint()
            by_vote.append([])
            timing = _timing(vote, members, self._lifecycle_hours)
            for slots in its_orders:
                own = {name: timelines[slots[name]][group] for name, group in members.items()}
                by_vote[-1].append(_Round(vote, own))
                alike[timing, tuple(slots[name] for name in members)].append(by_vote[-1][-1])
        for (timing, _), some in alike.items():
            for step in _steps(timing, list(some[0].timelines.values())):
                self._integrate(some, step)
        for (_, members), its_orders, its_rounds in zip(votes, orders, by_vote, strict=True):
            found = [each.means() for each in its_rounds]
            columns = zip(*found, strict=True)
            worst = Means(*(None if None in each else max(each) for each in columns))  # type: ignore[arg-type]
            _, slots = max(zip(found, its_orders, strict=True), key=lambda each: each[0].pfd_avg)
            yield worst, [slots[name] for name in members]

    def _integrate(self, alike: list[_Round], step: _Step) -> None:
        @functools.cache
        def probe_hours(name: str, probe: VotingGroup) -> Floats:
            return alike[0].timelines[name].probe_hours(step.panels, probe)

        def fault_hours_of(name: str, group: VotingGroup) -> Floats:
            return fault_hours(group, functools.partial(probe_hours, name))

        own_panels = {
            name: _members_panels(step.panels, bypassed, group.test_interval)
            for (name, group), bypassed in zip(alike[0].groups.items(), step.bypassed, strict=True)
        }
        for lot in _lots(alike, _MOMENTS_KEPT // step.weights.size):
            signals: dict[str, dict[Timeline, Signal]] = {}
            for name, panels in own_panels.items():
                timelines = dict.fromkeys(each.timelines[name] for each in lot)
                signals[name] = signals_at(timelines, panels, self._checkpoint)
            for each in lot:
                self._checkpoint()
                own = {name: signals[name][timeline] for name, timeline in each.timelines.items()}
                each.add(Diagram(each.groups, own.__getitem__, fault_hours_of), step.weights)


def _members_panels(panels: Panels, bypassed: Mask, interval: float) -> Panels:
    """A step's panels with one member's bypasses, and with those that repeat for it."""
    keys = np.array([panels.starts % interval, panels.lengths, bypassed]).T.tolist()
    seen: dict[Hashable, int] = {}
    firsts = np.array([seen.setdefault(tuple(key), phase) for phase, key in enumerate(keys)])
    phases = np.array(list(seen.values()))
    is_distinct = firsts[panels.phase] == panels.phase
    distinct = Panels(
        panels.rows[phases],
        panels.starts[phases],
        panels.lengths[phases],
        np.searchsorted(phases, panels.phase[is_distinct]),
        panels.hours.compress(is_distinct, axis=1),
        bypassed[phases],
    )
    # Phases of one length are cut alike, so a panel has the same place in each.
    place = np.arange(len(panels.phase)) - np.searchsorted(panels.phase, panels.phase)
    which = np.searchsorted(panels.phase[is_distinct], firsts[panels.phase]) + place
    return replace(panels, may_bypass=bypassed, repeats=Repeats(distinct, which))


def _lots(alike: list[_Round], most_signals: int) -> Iterator[list[_Round]]:
    lot: list[_Round] = []
    signals: set[tuple[str, Timeline]] = set()
    for each in alike:
        if len(signals) > most_signals:
            yield lot
            lot, signals = [], set()
        lot.append(each)
        signals.update(each.timelines.items())
    yield lot


def _as_member(group: VotingGroup) -> VotingGroup:
    """Without what has no effect in a vote, so that equal votes are solved once."""
    group = group._replace(first_test=None)
    if group.channels > 1:
        return group
    policy = Policy.SEQUENTIAL if group.policy.spreads_tests else group.policy
    return group._replace(policy=policy, beta=0.0, beta_d=0.0)


def _timing(vote: Vote, groups: Members, lifecycle_hours: float) -> _Timing:
    members = list(groups.values())
    degree = tolerance_of(vote, groups) + 1
    rate = sum(group.channels * group.du_rate for group in members)
    edges = quadrature.joint_panel_edges([g.repair_time for g in members], rate, degree)
    within = edges[edges < min(group.test_interval for group in members)].tolist()
    horizon = horizon_hours(members, lifecycle_hours)
    return _Timing(horizon, degree, (*within, np.inf), tuple(map(_tests, members)))


def _tests(group: VotingGroup) -> Hashable:
    partial = group.partial_interval if group.partial_coverage else None
    return group.channels, group.policy, group.test_interval, group.test_time, partial


def _steps(timing: _Timing, timelines: list[Timeline]) -> Iterator[_Step]:
    jumps = _jumps(timelines, timing.horizon)
    for first in range(0, len(jumps) - 1, _PHASES_PER_STEP):
        yield _step(timing, timelines, jumps[first : first + _PHASES_PER_STEP + 1])


def _jumps(timelines: list[Timeline], horizon: float) -> Floats:
    """The moments from 0 to `horizon` at which any member's PFD(t) may jump."""
    moments = []
    for each in timelines:
        starts = np.arange(0, horizon, each.group.test_interval)
        moments.append((starts[:, None] + np.unique(each.jump_times)).ravel())
    jumps = np.unique(np.concatenate(moments))
    jumps = jumps[np.diff(jumps, append=np.inf) > _SHORTEST_PHASE_HOURS]
    return np.append(jumps[jumps < horizon - _SHORTEST_PHASE_HOURS], horizon)


def _step(timing: _Timing, timelines: list[Timeline], jumps: Floats) -> _Step:
    middles = (jumps[:-1] + jumps[1:]) / 2
    is_out = np.array([each.is_bypassed(middles) for each in timelines])
    phases, bypassed, shares = without_overlaps(is_out)
    starts, lengths = jumps[phases], np.diff(jumps)[phases]
    nodes, weights = quadrature.gauss_legendre(quadrature.node_count(timing.degree))
    phase, offsets, widths = quadrature.split(lengths, np.tile(timing.edges, (len(phases), 1)))
    panels = Panels(
        np.zeros_like(phases), starts, lengths, phase, offsets + widths * nodes[:, None]
    )
    return _Step(panels, bypassed, weights[:, None] * (widths * shares[phase] / timing.horizon))
