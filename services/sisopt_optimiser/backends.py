"""The reliability, costing and scheduling services as plain blocking methods."""

import contextlib
import copy
import threading
import time
from collections.abc import Generator, Iterator, Sequence
from typing import Any, TypeVar

import grpc

from sisopt.rpc import open_channel
from sisopt.settings import Settings
from sisopt.v1 import (
    case_pb2,
    costing_pb2,
    costing_pb2_grpc,
    reliability_pb2,
    reliability_pb2_grpc,
    scheduling_pb2,
    scheduling_pb2_grpc,
)
from sisopt.violations import MAX_BATCH
from sisopt_optimiser.batches import batches, pooled_batches

CALL_TIMEOUT_SECONDS = 300.0
# How long a roster stream may stay broken before the scheduling service counts as gone.
OUTAGE_SECONDS = 120.0
_RESUME_PAUSE_SECONDS = 0.5
_REPLY_BYTES = 3_000_000

Request = TypeVar("Request")
Reply = TypeVar("Reply")


class CancelledError(Exception):
    """`Backends.cancel` was called."""


class Backends:
    """Takes lists of any length and answers in their order. Safe to share between threads."""

    def __init__(
        self, reliability: grpc.Channel, costing: grpc.Channel, scheduling: grpc.Channel
    ) -> None:
        self._reliability = reliability_pb2_grpc.ReliabilityServiceStub(reliability)
        self._costing = costing_pb2_grpc.CostingServiceStub(costing)
        self._scheduling = scheduling_pb2_grpc.SchedulingServiceStub(scheduling)
        self._calls = _Calls()

    @classmethod
    def connect(cls, settings: Settings, job_id: str = "") -> "Backends":
        """Calls wait for a service that is restarting, and name `job_id` in its log."""
        addresses = (
            settings.reliability_address,
            settings.costing_address,
            settings.scheduling_address,
        )
        channels = [
            open_channel(address, settings.credentials, wait_for_ready=True, job_id=job_id)
            for address in addresses
        ]
        return cls(*channels)

    def scoped(self) -> "Backends":
        """The same connections for one piece of work, which can be cancelled by itself."""
        scope = copy.copy(self)
        scope._calls = _Calls()
        return scope

    def cancel(self) -> None:
        """From any thread: make calls under way, and all later ones, raise CancelledError."""
        self._calls.cancel()

    def evaluate_subsystems(
        self, case: case_pb2.Case, subsystems: Sequence[reliability_pb2.SubsystemModel]
    ) -> list[reliability_pb2.SubsystemReliability]:
        results: list[reliability_pb2.SubsystemReliability] = []
        for batch in batches(subsystems):
            request = reliability_pb2.EvaluateSubsystemsRequest(
                subsystems=batch,
                fault_tolerance=case.fault_tolerance,
                lifecycle=case.lifecycle,
                plant=case.plant if case.HasField("plant") else None,
            )
            results += self._call(self._reliability.EvaluateSubsystems, request).subsystems
        return results

    def evaluate_plant_stops(
        self, case: case_pb2.Case, plans: Sequence[reliability_pb2.StopPlan]
    ) -> list[float]:
        hours: list[float] = []
        for batch in batches(plans):
            request = reliability_pb2.EvaluatePlantStopsRequest(
                plans=batch, lifecycle=case.lifecycle, plant=case.plant, functions=case.functions
            )
            hours += self._call(self._reliability.EvaluatePlantStops, request).downtime_hours
        return hours

    def evaluate_systems(
        self,
        case: case_pb2.Case,
        subsystems: Sequence[reliability_pb2.SubsystemModel],
        systems: Sequence[reliability_pb2.SystemModel],
        method: case_pb2.Method.ValueType,
    ) -> tuple[
        dict[int, reliability_pb2.SubsystemReliability], list[reliability_pb2.SystemReliability]
    ]:
        """Evaluate systems whose indices into `subsystems` follow the case's subsystems.

        Gives the subsystems that the systems use, by their index, and the systems.
        """
        groups: dict[int, reliability_pb2.SubsystemReliability] = {}
        results: list[reliability_pb2.SystemReliability] = []
        # A function's result names no more subsystems than the function does.
        system_bytes = 50 + sum(100 + function.ByteSize() for function in case.functions)
        size = max(1, min(MAX_BATCH, _REPLY_BYTES // system_bytes))
        for span, used in pooled_batches([each.subsystem_indices for each in systems], size):
            request = _systems_request(case, case.functions, [subsystems[i] for i in used])
            request.method = method
            request.systems.extend(systems[span.start : span.stop])
            for system in request.systems:
                system.subsystem_indices[:] = [used[i] for i in system.subsystem_indices]
            reply = self._call(self._reliability.EvaluateSystems, request)
            groups.update(zip(used, reply.subsystems, strict=True))
            results += reply.systems
        return groups, results

    def pfd_curves(
        self, case: case_pb2.Case, subsystems: Sequence[reliability_pb2.SubsystemModel]
    ) -> list[reliability_pb2.PfdCurve]:
        """PFD(t) of each function of the one system made of `subsystems`, in the case's order."""
        curves = []
        for function in case.functions:
            request = _systems_request(case, [function], subsystems)
            request.include_curves = True
            request.systems.add(subsystem_indices=range(len(subsystems)))
            reply = self._call(self._reliability.EvaluateSystems, request)
            curves.append(reply.systems[0].functions[0].curve)
        return curves

    def price_parts(
        self,
        basis: costing_pb2.CostBasis,
        equipment: Sequence[costing_pb2.Equipment],
        overhaul_intervals_hours: Sequence[float],
    ) -> costing_pb2.PricePartsResponse:
        prices = costing_pb2.PricePartsResponse()
        for start in range(0, max(len(equipment), len(overhaul_intervals_hours), 1), MAX_BATCH):
            request = costing_pb2.PricePartsRequest(
                basis=basis,
                equipment=equipment[start : start + MAX_BATCH],
                overhaul_intervals_hours=overhaul_intervals_hours[start : start + MAX_BATCH],
            )
            prices.ClearField("cost_per_pfd")  # every reply repeats it
            prices.MergeFrom(self._call(self._costing.PriceParts, request))
        return prices

    def price_designs(
        self,
        basis: costing_pb2.CostBasis,
        equipment: Sequence[costing_pb2.Equipment],
        designs: Sequence[costing_pb2.DesignQuantities],
    ) -> list[costing_pb2.DesignPrice]:
        prices: list[costing_pb2.DesignPrice] = []
        design_bytes = 50 + 8 * len(basis.functions) + 2 * _longest_equipment_list(designs)
        size = max(1, min(MAX_BATCH, _REPLY_BYTES // 2 // design_bytes))
        for span, used in pooled_batches([each.equipment_indices for each in designs], size):
            request = costing_pb2.PriceDesignsRequest(
                basis=basis,
                equipment=[equipment[i] for i in used],
                designs=designs[span.start : span.stop],
            )
            for design in request.designs:
                design.equipment_indices[:] = [used[i] for i in design.equipment_indices]
            prices += self._call(self._costing.PriceDesigns, request).designs
        return prices

    def compute_demands(
        self, case: case_pb2.Case, plans: Sequence[scheduling_pb2.MaintenancePlan]
    ) -> list[tuple[int, ...]]:
        demands: list[tuple[int, ...]] = []
        plan_bytes = 20 + 20 * len(case.subsystems)
        for batch in batches(plans, max(1, min(MAX_BATCH, _REPLY_BYTES // plan_bytes))):
            request = scheduling_pb2.ComputeDemandsRequest(plans=batch, workforce=case.workforce)
            reply = self._call(self._scheduling.ComputeDemands, request)
            demands += (tuple(demand.crews) for demand in reply.demands)
        return demands

    def bound_rosters(
        self, case: case_pb2.Case, demands: Sequence[Sequence[int]]
    ) -> list[scheduling_pb2.RosterBound]:
        bounds: list[scheduling_pb2.RosterBound] = []
        for batch in batches(demands):
            request = scheduling_pb2.BoundRostersRequest(
                demands=[scheduling_pb2.CrewDemand(crews=crews) for crews in batch],
                workforce=case.workforce,
                lifecycle=case.lifecycle,
            )
            bounds += self._call(self._scheduling.BoundRosters, request).bounds
        return bounds

    def solve_rosters(
        self,
        case: case_pb2.Case,
        demands: Sequence[Sequence[int]],
        *,
        background: bool = False,
        deadline: float | None = None,
    ) -> Generator[tuple[int, scheduling_pb2.Roster], None, None]:
        """Give each demand's index and roster as it is ready. Closing the iterator ends the call.

        `deadline` is a `time.monotonic()` value, at which TimeoutError is raised.
        """
        missing = dict(enumerate(demands))
        broken_since = None
        while missing:
            asked = list(missing)[:MAX_BATCH]
            request = scheduling_pb2.SolveRostersRequest(
                demands=[scheduling_pb2.CrewDemand(crews=missing[index]) for index in asked],
                workforce=case.workforce,
                lifecycle=case.lifecycle,
                background=background,
            )
            timeout = None if deadline is None else max(0.0, deadline - time.monotonic())
            started = time.monotonic()
            try:
                stream = self._scheduling.SolveRosters(request, timeout=timeout)
                with self._calls.running(stream):
                    for reply in stream:
                        broken_since = None
                        if missing.pop(asked[reply.index], None) is not None:
                            yield asked[reply.index], reply.roster
            except grpc.RpcError as error:
                if error.code() == grpc.StatusCode.DEADLINE_EXCEEDED and deadline is not None:
                    raise TimeoutError("the rosters were not ready in time") from error
                broken_since = broken_since or time.monotonic()
                outage_seconds = started - broken_since
                if error.code() != grpc.StatusCode.UNAVAILABLE or outage_seconds > OUTAGE_SECONDS:
                    raise
                self._calls.pause(_RESUME_PAUSE_SECONDS)
            else:
                if not missing.keys().isdisjoint(asked):
                    raise RuntimeError("the scheduling service left demands unanswered")

    def _call(
        self, method: "grpc.UnaryUnaryMultiCallable[Request, Reply]", request: Request
    ) -> Reply:
        call = method.future(request, timeout=CALL_TIMEOUT_SECONDS)
        with self._calls.running(call):
            return call.result()


class _Calls:
    """The calls under way for one piece of work."""

    def __init__(self) -> None:
        self._cancelled = threading.Event()
        self._running: set[Any] = set()

    def cancel(self) -> None:
        self._cancelled.set()
        for call in self._running.copy():
            call.cancel()

    def pause(self, seconds: float) -> None:
        if self._cancelled.wait(seconds):
            raise CancelledError

    @contextlib.contextmanager
    def running(self, call: Any) -> Iterator[None]:
        # Added before the flag is read, so that a concurrent `cancel` cannot miss it.
        self._running.add(call)
        try:
            self.pause(0)
            yield
        except (grpc.RpcError, grpc.FutureCancelledError):
            self.pause(0)
            raise
        finally:
            self._running.discard(call)
            call.cancel()


def _systems_request(
    case: case_pb2.Case,
    functions: Sequence[case_pb2.SafetyFunction],
    subsystems: Sequence[reliability_pb2.SubsystemModel],
) -> reliability_pb2.EvaluateSystemsRequest:
    return reliability_pb2.EvaluateSystemsRequest(
        subsystem_names=[subsystem.name for subsystem in case.subsystems],
        functions=functions,
        subsystems=subsystems,
        fault_tolerance=case.fault_tolerance,
        lifecycle=case.lifecycle,
        plant=case.plant if case.HasField("plant") else None,
    )


def _longest_equipment_list(designs: Sequence[costing_pb2.DesignQuantities]) -> int:
    return max((len(design.equipment_indices) for design in designs), default=0)
