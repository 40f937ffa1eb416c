"""From voting groups to safety functions and whole systems: sums, SILs and downtime."""

import sys
from collections.abc import Sequence
from typing import NamedTuple

from sisopt.model import sil
from sisopt.model.case import FaultToleranceRule
from sisopt.model.plant import Plant, SafetyFunction
from sisopt.model.plant_stops import PlantStops
from sisopt.model.results import (
    FunctionReliability,
    PfdCurve,
    SubsystemReliability,
    SystemReliability,
    total_if_known,
)
from sisopt.model.units import HOURS_PER_YEAR
from sisopt.model.voting_group import VotingGroup
from sisopt_reliability import curves, downtime, fault_tolerance, published
from sisopt_reliability.arrays import Checkpoint
from sisopt_reliability.pfd import average_pfds


class System(NamedTuple):
    """One design, with a group and its figures for each of the plant's subsystems."""

    groups: list[VotingGroup]
    figures: list[SubsystemReliability]
    overhaul_interval: float | None

    @property
    def parallel_intervals(self) -> frozenset[float]:
        return frozenset(each.test_interval for each in self.groups if each.policy.stops_plant)


def subsystem_figures(
    groups: Sequence[VotingGroup],
    rule: FaultToleranceRule,
    plant: Plant,
    lifecycle_hours: float,
    checkpoint: Checkpoint,
) -> list[SubsystemReliability]:
    """A lifecycle of 0 is one that is not known, and gives no downtime."""
    pfds, restart = average_pfds(groups, checkpoint), plant.trip_restart_time_hours
    figures = []
    for group in groups:
        stops, trips = downtime.detected_stop_rate(group), downtime.spurious_trip_rate(group)
        hours = safe_fraction = None
        if trips is not None and (group.spurious_rate or group.dd_rate or group.du_rate):
            safe_fraction = group.safe_failure_fraction
        if trips is not None and lifecycle_hours and restart is not None:
            hours = downtime.trip_downtime(lifecycle_hours, trips + stops, group, restart)
        figures.append(
            SubsystemReliability(
                *pfds[group],
                max_sil=fault_tolerance.max_sil(group, rule),
                detected_stops_per_year=stops * HOURS_PER_YEAR,
                spurious_trips_per_year=None if trips is None else trips * HOURS_PER_YEAR,
                downtime_hours=hours,
                safe_failure_fraction=safe_fraction,
            )
        )
    return figures


class Site:
    """The functions and the plant that many systems share."""

    def __init__(
        self,
        subsystem_names: Sequence[str],
        functions: Sequence[SafetyFunction],
        plant: Plant,
        lifecycle_hours: float,
    ) -> None:
        self._functions = functions
        self._lifecycle_hours = lifecycle_hours
        place_of = {name: place for place, name in enumerate(subsystem_names)}
        self._places = [[place_of[name] for name in each.subsystems] for each in functions]
        self._demand_rate = sum(function.demand_rate_per_hour for function in functions)
        self._stops = PlantStops.of(plant, lifecycle_hours, functions)
        self._restoration_hours = plant.restoration_time_hours or 0.0

    def figures(self, system: System) -> SystemReliability:
        """By the standard method."""
        functions, mean = [], 0.0
        for function, places in zip(self._functions, self._places, strict=True):
            functions.append(_judged(function, [system.figures[place] for place in places]))
            mean += function.demand_rate_per_hour / self._demand_rate * functions[-1].pfd_avg
        hours = total_if_known([each.downtime_hours for each in system.figures])
        if hours is not None and self._stops and system.overhaul_interval:
            hours += self._stops.downtime(system.parallel_intervals, system.overhaul_interval)
        else:
            hours = None
        trips = total_if_known([each.spurious_trips_per_year for each in system.figures])
        return SystemReliability(tuple(functions), min(1.0, mean), hours, trips)

    def published_figures(
        self, systems: Sequence[System], checkpoint: Checkpoint
    ) -> list[SystemReliability]:
        """With the published method's indicator and downtime. Each system has one interval."""
        rates = published.equivalent_rates((g for each in systems for g in each.groups), checkpoint)
        chains = [
            published.lifecycle_chain(
                [(group, rates[group]) for group in system.groups],
                self._places[0],
                self._demand_rate,
                self._restoration_hours,
            )
            for system in systems
        ]
        means = published.lifecycle_means(chains, checkpoint)
        results = []
        for system, chain in zip(systems, chains, strict=True):
            result = self.figures(system)._replace(accident_probability=means[chain].accident)
            if self._stops and system.overhaul_interval and result.downtime_hours is not None:
                # The paper overhauls at every parallel test.
                overhaul = min(system.parallel_intervals, default=system.overhaul_interval)
                planned = self._stops.planned_downtime(frozenset(), overhaul)
                hours = self._lifecycle_hours * means[chain].stopped + planned
                result = result._replace(downtime_hours=hours)
            results.append(result)
        return results

    def with_curves(
        self, system: System, result: SystemReliability, span_hours: float, checkpoint: Checkpoint
    ) -> SystemReliability:
        """Add PFD(t) of each function, for at most about `span_hours`."""
        curved = []
        for function, places, figures in zip(
            self._functions, self._places, result.functions, strict=True
        ):
            groups = [system.groups[place] for place in places]
            intervals = curves.intervals_shown(groups, span_hours)
            limit = sil.band_limit(function.target_sil or 0)
            hours, pfd, peak, outside = curves.pfd_curve(groups, intervals, limit, checkpoint)
            share = outside if function.target_sil else None
            curve = PfdCurve(tuple(hours.tolist()), tuple(pfd.tolist()), peak, share)
            curved.append(figures._replace(curve=curve))
        return result._replace(functions=tuple(curved))


def _judged(
    function: SafetyFunction, subsystems: Sequence[SubsystemReliability]
) -> FunctionReliability:
    """A function's figures from those of its subsystems in series, given in its own order."""
    total = sum(each.pfd_avg for each in subsystems)
    pfd = min(1.0, total)
    band, cap = sil.band_sil(pfd), min(each.max_sil for each in subsystems)
    named = zip(function.subsystems, subsystems, strict=True)
    can_fail = pfd > sys.float_info.min
    meets = min(band, cap) >= (function.target_sil or 0) and pfd < function.pfd_limit
    return FunctionReliability(
        name=function.name,
        pfd_avg=pfd,
        sil=min(band, cap),
        band_sil=band,
        fault_tolerance_sil=cap,
        limiting_subsystems=tuple(name for name, each in named if each.max_sil < band),
        risk_reduction_factor=1 / pfd if can_fail else None,
        common_cause_share=sum(s.common_cause_pfd_avg for s in subsystems) / total
        if can_fail
        else 0,
        spurious_trips_per_year=total_if_known([s.spurious_trips_per_year for s in subsystems]),
        meets_target=meets if function.has_target else None,
    )
