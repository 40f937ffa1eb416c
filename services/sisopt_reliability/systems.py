"""From voting groups to whole systems: each function's figures, trips and downtime."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sisopt.model import sil
from sisopt.model.plant import Plant, SafetyFunction, mean_pfd_weights
from sisopt.model.plant_stops import PlantStops
from sisopt.model.results import PfdCurve, SubsystemReliability, SystemReliability
from sisopt.model.sil import DemandMode, FaultToleranceRule
from sisopt.model.structure import Vote, leaves
from sisopt.model.totals import total_if_known
from sisopt.model.units import HOURS_PER_YEAR
from sisopt.model.voting_group import VotingGroup
from sisopt.validation.limits import MAX_LIFECYCLE_HOURS
from sisopt_reliability import curves, downtime, fault_tolerance, published
from sisopt_reliability.arrays import Checkpoint
from sisopt_reliability.functions import function_figures, vote_figures
from sisopt_reliability.groups import bypassed_share, group_means
from sisopt_reliability.pfd import Means
from sisopt_reliability.vote_stops import DETECTED_FAULTS, TRIPS, Cause
from sisopt_reliability.votes import VoteSolver

_VOTES_AT_ONCE = 5000


class System(NamedTuple):
    """One design, with a group and its figures for each of the plant's subsystems."""

    groups: dict[str, VotingGroup]
    figures: dict[str, SubsystemReliability]
    overhaul_interval: float | None

    @property
    def parallel_intervals(self) -> frozenset[float]:
        return frozenset(g.test_interval for g in self.groups.values() if g.policy.stops_plant)


def subsystem_figures(
    groups: Sequence[VotingGroup],
    rule: FaultToleranceRule,
    plant: Plant,
    lifecycle_hours: float,
    checkpoint: Checkpoint,
) -> list[SubsystemReliability]:
    """A lifecycle of 0 is one that is not known, and gives no downtime."""
    restart, figures = plant.trip_restart_time_hours, []
    for group, means in zip(groups, group_means(groups, checkpoint), strict=True):
        stops, trips = downtime.detected_stop_rate(group), downtime.spurious_trip_rate(group)
        hours = safe_fraction = None
        if trips is not None and (group.spurious_rate or group.dd_rate or group.du_rate):
            safe_fraction = group.channel_element.safe_failure_fraction
        if trips is not None and lifecycle_hours and restart is not None:
            hours = downtime.trip_downtime(lifecycle_hours, trips + stops, group, restart)
        figures.append(
            SubsystemReliability(
                means.pfd_avg,
                means.common_cause_pfd_avg,
                max_sil=fault_tolerance.max_sil(group, rule),
                detected_stops_per_year=stops * HOURS_PER_YEAR,
                spurious_trips_per_year=None if trips is None else trips * HOURS_PER_YEAR,
                downtime_hours=hours,
                safe_failure_fraction=safe_fraction,
                capability_sil=fault_tolerance.capability_sil(group),
            )
        )
        if group.high_demand:
            figures[-1] = figures[-1]._replace(
                pfh=means.pfh,
                pfh_iec=means.pfh_iec,
                bypassed_share=bypassed_share(group),
                high_demand_max_sil=fault_tolerance.max_sil(group, rule, DemandMode.HIGH_DEMAND),
            )
    return figures


class _Stops(NamedTuple):
    """Of one cause, in a whole system. None where it is not known."""

    per_year: float | None
    downtime_hours: float | None


class Site:
    """The functions and the plant that many systems share."""

    def __init__(
        self,
        functions: Sequence[SafetyFunction],
        rule: FaultToleranceRule,
        plant: Plant,
        lifecycle_hours: float,
        checkpoint: Checkpoint,
    ) -> None:
        self._functions = functions
        self._rule = rule
        self._lifecycle_hours = lifecycle_hours
        self._checkpoint = checkpoint
        self._demand_rate = sum(function.demand_rate_per_hour for function in functions)
        self._weights = mean_pfd_weights(functions)
        self._stops = PlantStops.of(plant, lifecycle_hours, functions)
        self._restoration_hours = plant.restoration_time_hours or 0.0
        self._restart_hours = plant.trip_restart_time_hours
        self._solver = VoteSolver(lifecycle_hours or MAX_LIFECYCLE_HOURS, checkpoint)
        alone = {name for each in functions for name in each.blocks if isinstance(name, str)}
        votes = [vote for each in functions for vote in each.votes]
        self._only_voting = {name for vote in votes for name in leaves(vote)} - alone
        self._sources = {
            cause: [each for each in cause.distinct_sources(votes) if each not in alone]
            for cause in (TRIPS, DETECTED_FAULTS)
        }

    def figures(self, systems: Sequence[System]) -> Iterator[SystemReliability]:
        """By the standard method."""
        votes = [vote for function in self._functions for vote in function.votes]
        size = max(1, _VOTES_AT_ONCE // max(1, len(votes)))
        for first in range(0, len(systems), size):
            some = systems[first : first + size]
            solved = iter(self._solver.solve((v, each.groups) for each in some for v in votes))
            for system in some:
                yield self._figures(system, {vote: next(solved)[0] for vote in votes})

    def _figures(self, system: System, means: Mapping[Vote, Means]) -> SystemReliability:
        functions, mean = [], 0.0
        for function, weight in zip(self._functions, self._weights, strict=True):
            votes = tuple(
                vote_figures(vote, system.groups, means[vote], self._rule, function.mode)
                for vote in function.votes
            )
            functions.append(function_figures(function, system.figures, votes))
            mean += weight * functions[-1].pfd_avg
        alone = [each for name, each in system.figures.items() if name not in self._only_voting]
        tripped, stopped = (self._vote_stops(cause, system.groups) for cause in self._sources)
        failures = [*(each.downtime_hours for each in alone), tripped[1], stopped[1]]
        hours = failure_hours = total_if_known(failures)
        if hours is not None and self._stops and system.overhaul_interval:
            hours += self._stops.downtime(system.parallel_intervals, system.overhaul_interval)
        else:
            hours = None
        trips = total_if_known([*(each.spurious_trips_per_year for each in alone), tripped[0]])
        stops = sum(each.detected_stops_per_year for each in alone) + (stopped.per_year or 0.0)
        return SystemReliability(
            tuple(functions), min(1.0, mean), hours, trips, None, stops, failure_hours
        )

    def published_figures(self, systems: Sequence[System]) -> list[SystemReliability]:
        """With the published method's indicator and downtime. Each system has one interval."""
        groups = (group for each in systems for group in each.groups.values())
        rates = published.equivalent_rates(groups, self._checkpoint)
        chains = [
            published.lifecycle_chain(
                [(group, rates[group]) for group in system.groups.values()],
                map(list(system.groups).index, self._functions[0].subsystems),
                self._demand_rate,
                self._restoration_hours,
            )
            for system in systems
        ]
        means = published.lifecycle_means(chains, self._checkpoint)
        results = []
        for system, chain in zip(systems, chains, strict=True):
            result = self._figures(system, {})._replace(accident_probability=means[chain].accident)
            if self._stops and system.overhaul_interval and result.downtime_hours is not None:
                # The paper overhauls at every parallel test.
                overhaul = min(system.parallel_intervals, default=system.overhaul_interval)
                planned = self._stops.planned_downtime(frozenset(), overhaul)
                hours = self._lifecycle_hours * means[chain].stopped + planned
                result = result._replace(downtime_hours=hours)
            results.append(result)
        return results

    def with_curves(self, system: System, result: SystemReliability) -> SystemReliability:
        """Add PFD(t) of each function. Outside low demand it has no band to keep to."""
        curved, span = [], self._lifecycle_hours or MAX_LIFECYCLE_HOURS
        for function, figures in zip(self._functions, result.functions, strict=True):
            groups = {name: system.groups[name] for name in function.subsystems}
            solved = self._solver.solve((vote, groups) for vote in function.votes)
            slots = {vote: each for vote, (_, each) in zip(function.votes, solved, strict=True)}
            intervals = curves.intervals_shown(list(groups.values()), span)
            target = 0 if function.mode.uses_pfh else function.target_sil or 0
            hours, pfd, peak, outside = curves.pfd_curve(
                groups, slots, intervals, sil.band_limit(target), self._checkpoint
            )
            share = outside if target else None
            curve = PfdCurve(tuple(hours.tolist()), tuple(pfd.tolist()), peak, share)
            curved.append(figures._replace(curve=curve))
        return result._replace(functions=tuple(curved))

    def _vote_stops(self, cause: Cause, groups: Mapping[str, VotingGroup]) -> _Stops:
        """What the subsystems that never stand alone in a function add to the plant's stops."""
        sources, life, restart = self._sources[cause], self._lifecycle_hours, self._restart_hours
        if not sources:
            return _Stops(0.0, 0.0)
        counted = (groups.keys() - self._only_voting) | {s for s in sources if isinstance(s, str)}
        yearly, hours = 0.0, 0.0
        for source in sources:
            rate = cause.rate(source, groups, counted if isinstance(source, Vote) else ())
            if rate is None:
                return _Stops(None, None)
            yearly += rate * HOURS_PER_YEAR
            members = (groups[name] for name in leaves(source))
            hours += max(downtime.trip_downtime(life, rate, g, restart or 0.0) for g in members)
        return _Stops(yearly, hours if life and restart is not None else None)
