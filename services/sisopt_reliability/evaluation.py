"""The service's three calls as plain functions from request to reply."""

import sys
from collections.abc import Iterable, Sequence

from google.protobuf.message import Message

from sisopt import sil
from sisopt.case.limits import MAX_LIFECYCLE_HOURS
from sisopt.case.parts import PLANT_TIMES
from sisopt.units import HOURS_PER_YEAR
from sisopt.v1 import case_pb2
from sisopt.v1 import reliability_pb2 as messages
from sisopt_reliability import curves, downtime, fault_tolerance, published, requests
from sisopt_reliability.groups import Checkpoint, Policy, VotingGroup
from sisopt_reliability.pfd import average_pfds


def evaluate_subsystems(
    request: messages.EvaluateSubsystemsRequest, checkpoint: Checkpoint = lambda: None
) -> messages.EvaluateSubsystemsResponse:
    groups = requests.checked_groups(request)
    reply = messages.EvaluateSubsystemsResponse()
    _add_subsystems(reply, request, groups, checkpoint)
    return reply


def evaluate_plant_stops(
    request: messages.EvaluatePlantStopsRequest,
) -> messages.EvaluatePlantStopsResponse:
    requests.check_stops_request(request)
    times = _plant_times(request.lifecycle, request.plant)
    demands = times.demand_downtime(sum(each.demand_rate_per_hour for each in request.functions))
    planned = (
        times.planned_downtime(
            plan.test_interval_hours, plan.overhaul_interval_hours, plan.any_parallel_test
        )
        for plan in request.plans
    )
    return messages.EvaluatePlantStopsResponse(downtime_hours=[demands + h for h in planned])


def evaluate_systems(
    request: messages.EvaluateSystemsRequest, checkpoint: Checkpoint = lambda: None
) -> messages.EvaluateSystemsResponse:
    groups = requests.checked_groups(request)
    requests.check_systems(request, groups)
    systems = _Systems(request, groups)
    reply = messages.EvaluateSystemsResponse()
    _add_subsystems(reply, request, groups, checkpoint)
    systems.add_figures(reply, checkpoint)
    if request.method == case_pb2.METHOD_PUBLISHED:
        systems.add_published(reply, checkpoint)
    if request.include_curves:
        systems.add_curves(reply, checkpoint)
    return reply


def _plant_times(lifecycle: case_pb2.Lifecycle, plant: case_pb2.Plant) -> downtime.PlantTimes:
    has_restart = plant.HasField("trip_restart_time_hours")
    return downtime.PlantTimes(
        lifecycle=lifecycle.duration_hours,
        restoration=plant.restoration_time_hours,
        trip_restart=plant.trip_restart_time_hours if has_restart else plant.restoration_time_hours,
        test_stop=plant.test_stop_hours,
        overhaul_stop=plant.overhaul_stop_hours,
    )


def _add_subsystems(
    reply: messages.EvaluateSubsystemsResponse | messages.EvaluateSystemsResponse,
    request: requests.GroupsRequest,
    groups: Sequence[VotingGroup],
    checkpoint: Checkpoint,
) -> None:
    pfds = average_pfds(groups, checkpoint)
    plant, rule = request.plant, request.fault_tolerance
    times = _plant_times(request.lifecycle, plant)
    has_downtime = times.lifecycle > 0 and (
        plant.HasField("trip_restart_time_hours") or plant.HasField("restoration_time_hours")
    )
    for model, group in zip(request.subsystems, groups, strict=True):
        result = reply.subsystems.add()
        result.pfd_avg, result.common_cause_pfd_avg = pfds[group]
        result.max_sil = fault_tolerance.max_sil(group, model.role, rule)
        stops, trips = downtime.detected_stop_rate(group), downtime.spurious_trip_rate(group)
        result.detected_stops_per_year = stops * HOURS_PER_YEAR
        if trips is None:
            continue
        result.spurious_trips_per_year = trips * HOURS_PER_YEAR
        if group.spurious_rate or group.dd_rate or group.du_rate:
            result.safe_failure_fraction = group.safe_failure_fraction
        if has_downtime:
            result.downtime_hours = times.trip_downtime(trips + stops, group.repair_time)


class _Systems:
    """The systems of a valid request."""

    def __init__(
        self, request: messages.EvaluateSystemsRequest, groups: Sequence[VotingGroup]
    ) -> None:
        self._request = request
        self._groups = groups
        self._members = [[groups[i] for i in each.subsystem_indices] for each in request.systems]
        place_of = {name: place for place, name in enumerate(request.subsystem_names)}
        self._places = [[place_of[name] for name in each.subsystems] for each in request.functions]
        self._times = _plant_times(request.lifecycle, request.plant)

    def add_figures(self, reply: messages.EvaluateSystemsResponse, checkpoint: Checkpoint) -> None:
        """Sum the figures of the reply's subsystems, by the standard method."""
        request, subsystems = self._request, list(reply.subsystems)
        demand_rate = sum(function.demand_rate_per_hour for function in request.functions)
        for system, members in zip(request.systems, self._members, strict=True):
            checkpoint()
            figures = [subsystems[index] for index in system.subsystem_indices]
            result = reply.systems.add()
            mean = 0.0
            for function, places in zip(request.functions, self._places, strict=True):
                of_function = result.functions.add()
                _judge(of_function, function, [figures[place] for place in places])
                mean += function.demand_rate_per_hour / demand_rate * of_function.pfd_avg
            result.pfd_avg = min(1.0, mean)
            if (trips := _total(figures, "spurious_trips_per_year")) is not None:
                result.spurious_trips_per_year = trips
            unplanned = _total(figures, "downtime_hours")
            if unplanned is not None and self._has_planned_stops(system):
                planned = self._planned_downtime(system, members)
                result.downtime_hours = unplanned + (
                    self._times.demand_downtime(demand_rate) + planned
                )

    def add_published(
        self, reply: messages.EvaluateSystemsResponse, checkpoint: Checkpoint
    ) -> None:
        """Add the indicator, and replace the downtime with the published method's."""
        request, times = self._request, self._times
        rates = published.equivalent_rates(self._groups, checkpoint)
        chains = [
            published.lifecycle_chain(
                [(group, rates[group]) for group in members],
                self._places[0],
                request.functions[0].demand_rate_per_hour,
                times.restoration,
            )
            for members in self._members
        ]
        means = published.lifecycle_means(chains, checkpoint)
        for system, members, chain, result in zip(
            request.systems, self._members, chains, reply.systems, strict=True
        ):
            result.accident_probability = means[chain].accident
            if result.HasField("downtime_hours"):
                planned = self._planned_downtime(system, members)
                result.downtime_hours = times.lifecycle * means[chain].stopped + planned

    def add_curves(self, reply: messages.EvaluateSystemsResponse, checkpoint: Checkpoint) -> None:
        lifecycle = self._times.lifecycle or MAX_LIFECYCLE_HOURS
        for members, system in zip(self._members, reply.systems, strict=True):
            for function, places, result in zip(
                self._request.functions, self._places, system.functions, strict=True
            ):
                groups = [members[place] for place in places]
                intervals = curves.intervals_shown(groups, lifecycle)
                limit = sil.band_limit(function.target_sil)
                curve = curves.pfd_curve(groups, intervals, limit, checkpoint)
                result.curve.time_hours.extend(curve.hours.tolist())
                result.curve.pfd.extend(curve.pfd.tolist())
                result.curve.peak_pfd = curve.peak
                if function.HasField("target_sil"):
                    result.curve.share_of_time_outside_band = curve.share_outside

    def _has_planned_stops(self, system: messages.SystemModel) -> bool:
        plant: Message = self._request.plant
        has_times = all(map(plant.HasField, PLANT_TIMES))
        return has_times and system.HasField("overhaul_interval_hours")

    def _planned_downtime(
        self, system: messages.SystemModel, members: Sequence[VotingGroup]
    ) -> float:
        interval, overhaul = members[0].test_interval, system.overhaul_interval_hours
        any_parallel = any(group.policy is Policy.PARALLEL for group in members)
        if any_parallel and self._request.method == case_pb2.METHOD_PUBLISHED:
            overhaul = interval
        return self._times.planned_downtime(interval, overhaul, any_parallel)


def _judge(
    result: messages.FunctionReliability,
    function: case_pb2.SafetyFunction,
    subsystems: Sequence[messages.SubsystemReliability],
) -> None:
    """Fill in a function's figures from those of its subsystems, given in its own order."""
    total = sum(each.pfd_avg for each in subsystems)
    result.name = function.name
    result.pfd_avg = pfd = min(1.0, total)
    result.band_sil = band = sil.band_sil(pfd)
    result.fault_tolerance_sil = cap = min(each.max_sil for each in subsystems)
    result.sil = min(band, cap)
    if cap < band:
        named = zip(function.subsystems, subsystems, strict=True)
        result.limiting_subsystems.extend(name for name, each in named if each.max_sil < band)
    if pfd > sys.float_info.min:
        result.risk_reduction_factor = 1 / pfd
        result.common_cause_share = sum(each.common_cause_pfd_avg for each in subsystems) / total
    if (trips := _total(subsystems, "spurious_trips_per_year")) is not None:
        result.spurious_trips_per_year = trips
    if function.HasField("target_sil") or function.HasField("max_pfd"):
        result.meets_target = result.sil >= function.target_sil and pfd < sil.pfd_limit(function)


def _total(subsystems: Iterable[Message], name: str) -> float | None:
    """Return the sum of an optional figure, or None unless every subsystem has it."""
    total = 0.0
    for subsystem in subsystems:
        if not subsystem.HasField(name):
            return None
        total += getattr(subsystem, name)
    return total
