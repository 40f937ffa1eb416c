"""The reliability, costing and scheduling services as plain blocking methods over the model."""

import contextlib
import copy
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import grpc

from sisopt.model.calendar import Calendar, WorkPlan
from sisopt.model.case import Case, Method
from sisopt.model.design import Equipment
from sisopt.model.plant import SafetyFunction
from sisopt.model.programme import Answer, Programme, Query
from sisopt.model.results import (
    Costs,
    DesignQuantities,
    PartPrices,
    PfdCurve,
    SubsystemReliability,
    SystemReliability,
)
from sisopt.model.voting_group import VotingGroup
from sisopt.model.workforce import CrewDemand, CrewLoad, Roster, RosterBound
from sisopt.runtime.rpc import open_channel
from sisopt.runtime.settings import Settings
from sisopt.stored.v1 import tasks_pb2, tasks_pb2_grpc
from sisopt.v1 import (
    calendar_pb2,
    case_pb2,
    costing_pb2,
    costing_pb2_grpc,
    reliability_pb2,
    reliability_pb2_grpc,
    scheduling_pb2,
    scheduling_pb2_grpc,
)
from sisopt.validation import limits
from sisopt.validation.violations import MAX_BATCH
from sisopt.wire.cases import workforce_message
from sisopt.wire.codec import enum_number, read, write
from sisopt.wire.enums import method_number
from sisopt.wire.functions import all_blocks, function_message
from sisopt.wire.parts import equipment_message, group_message, system_result_bytes
from sisopt.wire.programmes import FORMAT, programme_parts
from sisopt_optimiser.batches import batches, pooled_batches

CALL_TIMEOUT_SECONDS = 300.0
# How long a service may stay unreachable before it counts as gone.
OUTAGE_SECONDS = 120.0
_RESUME_PAUSE_SECONDS = 0.5
_REPLY_BYTES = 3_000_000
_STORE_ATTEMPTS = 4

Request = TypeVar("Request")
Reply = TypeVar("Reply")


class System(NamedTuple):
    """One design, as an index into a list of voting groups for each of the case's subsystems."""

    subsystem_indices: Sequence[int]
    overhaul_interval_hours: float


class StopPlan(NamedTuple):
    stop_interval_hours: float | None
    """Between parallel tests, if there are any."""
    overhaul_interval_hours: float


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
        self._programmes = tasks_pb2_grpc.ProgrammeServiceStub(scheduling)
        self._part_keys: WeakKeyDictionary[Programme, list[str]] = WeakKeyDictionary()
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
            open_channel(address, settings.credentials, job_id=job_id) for address in addresses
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
        self, case: Case, groups: Sequence[VotingGroup]
    ) -> list[SubsystemReliability]:
        results: list[SubsystemReliability] = []
        for batch in batches(groups):
            request = reliability_pb2.EvaluateSubsystemsRequest(
                subsystems=map(group_message, batch), fault_tolerance=_rule(case), **_site(case)
            )
            reply = self._call(self._reliability.EvaluateSubsystems, request)
            results += (read(SubsystemReliability, each) for each in reply.subsystems)
        return results

    def evaluate_plant_stops(self, case: Case, plans: Sequence[StopPlan]) -> list[float]:
        """Hours of the downtime that no subsystem's failure causes."""
        hours: list[float] = []
        for batch in batches(plans):
            request = reliability_pb2.EvaluatePlantStopsRequest(
                functions=_function_messages(case.functions), **_site(case)
            )
            for stop, overhaul in batch:
                request.plans.add(
                    test_interval_hours=stop or limits.MIN_TEST_INTERVAL_HOURS,
                    overhaul_interval_hours=overhaul,
                    any_parallel_test=stop is not None,
                )
            hours += self._call(self._reliability.EvaluatePlantStops, request).downtime_hours
        return hours

    def evaluate_systems(
        self, case: Case, groups: Sequence[VotingGroup], systems: Sequence[System], method: Method
    ) -> tuple[dict[int, SubsystemReliability], list[SystemReliability]]:
        """The figures of the groups that the systems use, by their index, and of the systems."""
        by_group: dict[int, SubsystemReliability] = {}
        results: list[SystemReliability] = []
        functions = _function_messages(case.functions)
        system_bytes = system_result_bytes(functions)
        size = max(1, min(MAX_BATCH, _REPLY_BYTES // system_bytes))
        for span, used in pooled_batches([each.subsystem_indices for each in systems], size):
            request = _systems_request(case, functions, [groups[i] for i in used])
            request.method = method_number(method)
            for indices, overhaul in systems[span.start : span.stop]:
                request.systems.add(
                    subsystem_indices=[used[i] for i in indices], overhaul_interval_hours=overhaul
                )
            reply = self._call(self._reliability.EvaluateSystems, request)
            figures = (read(SubsystemReliability, each) for each in reply.subsystems)
            by_group.update(zip(used, figures, strict=True))
            results += (read(SystemReliability, each) for each in reply.systems)
        return by_group, results

    def pfd_curves(
        self, case: Case, functions: Sequence[SafetyFunction], groups: Sequence[VotingGroup]
    ) -> dict[str, PfdCurve]:
        """PFD(t) of these functions, by name, in the one system made of `groups`."""
        curves = {}
        by_name = dict(zip((each.name for each in case.subsystems), groups, strict=True))
        for function in functions:
            own = [by_name[name] for name in function.subsystems]
            request = _systems_request(case, _function_messages([function]), own)
            request.subsystem_names[:] = function.subsystems
            request.include_curves = True
            request.systems.add(subsystem_indices=range(len(own)))
            reply = self._call(self._reliability.EvaluateSystems, request)
            curves[function.name] = read(PfdCurve, reply.systems[0].functions[0].curve)
        return curves

    def price_parts(
        self,
        case: Case,
        equipment: Sequence[Equipment] = (),
        overhaul_intervals_hours: Sequence[float] = (),
    ) -> PartPrices:
        prices, basis = costing_pb2.PricePartsResponse(), _cost_basis(case)
        for start in range(0, max(len(equipment), len(overhaul_intervals_hours), 1), MAX_BATCH):
            request = costing_pb2.PricePartsRequest(
                basis=basis,
                equipment=map(equipment_message, equipment[start : start + MAX_BATCH]),
                overhaul_intervals_hours=overhaul_intervals_hours[start : start + MAX_BATCH],
            )
            prices.ClearField("cost_per_pfd")  # every reply repeats it
            prices.MergeFrom(self._call(self._costing.PriceParts, request))
        return read(PartPrices, prices)

    def price_designs(
        self, case: Case, equipment: Sequence[Equipment], designs: Sequence[DesignQuantities]
    ) -> list[Costs]:
        costs: list[Costs] = []
        design_bytes = 50 + 8 * len(case.functions) + 2 * len(case.subsystems)
        size = max(1, min(MAX_BATCH, _REPLY_BYTES // 2 // design_bytes))
        for span, used in pooled_batches([each.equipment_indices for each in designs], size):
            request = costing_pb2.PriceDesignsRequest(
                basis=_cost_basis(case), equipment=[equipment_message(equipment[i]) for i in used]
            )
            for design in designs[span.start : span.stop]:
                indices = [used[i] for i in design.equipment_indices]
                request.designs.add(**design._asdict() | {"equipment_indices": indices})
            reply = self._call(self._costing.PriceDesigns, request)
            costs += (read(Costs, each.costs) for each in reply.designs)
        return costs

    def compute_demands(self, case: Case, plans: Sequence[Sequence[CrewLoad]]) -> list[CrewDemand]:
        """The crew demand of each plan, which is all the loads of one design."""
        demands: list[CrewDemand] = []
        plan_bytes = 20 + 30 * len(case.subsystems)
        for batch in batches(plans, max(1, min(MAX_BATCH, _REPLY_BYTES // plan_bytes))):
            request = scheduling_pb2.ComputeDemandsRequest(workforce=workforce_message(case))
            for loads in batch:
                request.plans.add(loads=[load._asdict() for load in loads])
            reply = self._call(self._scheduling.ComputeDemands, request)
            demands += (tuple(demand.crews[:]) for demand in reply.demands)
        return demands

    def bound_rosters(self, case: Case, demands: Sequence[CrewDemand]) -> list[RosterBound]:
        bounds: list[RosterBound] = []
        for batch in batches(demands):
            request = scheduling_pb2.BoundRostersRequest(
                demands=[scheduling_pb2.CrewDemand(crews=crews) for crews in batch],
                workforce=workforce_message(case),
                lifecycle=write(case_pb2.Lifecycle, case.lifecycle),
            )
            reply = self._call(self._scheduling.BoundRosters, request)
            bounds += (read(RosterBound, each) for each in reply.bounds)
        return bounds

    def solve_rosters(
        self,
        case: Case,
        demands: Sequence[CrewDemand],
        *,
        background: bool = False,
        deadline: float | None = None,
    ) -> Generator[tuple[int, Roster], None, None]:
        """Give each demand's index and roster as it is ready. Closing the iterator ends the call.

        `deadline` is a `time.monotonic()` value, at which TimeoutError is raised.
        """

        def stream(some: list[CrewDemand], timeout: float | None) -> Any:
            request = scheduling_pb2.SolveRostersRequest(
                demands=[scheduling_pb2.CrewDemand(crews=crews) for crews in some],
                workforce=workforce_message(case),
                lifecycle=write(case_pb2.Lifecycle, case.lifecycle),
                background=background,
            )
            return self._scheduling.SolveRosters(request, timeout=timeout)

        with contextlib.closing(self._streamed(demands, MAX_BATCH, stream, deadline)) as replies:
            yield from ((index, read(Roster, reply.roster)) for index, reply in replies)

    def plan_calendars(
        self, case: Case, plans: Sequence[WorkPlan], *, background: bool = False
    ) -> list[tuple[Calendar, Roster]]:
        def stream(some: list[WorkPlan], timeout: float | None) -> Any:
            request = scheduling_pb2.PlanCalendarsRequest(
                plans=[write(calendar_pb2.WorkPlan, plan) for plan in some],
                workforce=workforce_message(case),
                lifecycle=write(case_pb2.Lifecycle, case.lifecycle),
                background=background,
            )
            return self._scheduling.PlanCalendars(request, timeout=timeout)

        size = max(1, min(MAX_BATCH, _REPLY_BYTES // (20 + 55 * len(case.subsystems))))
        replies = sorted(self._streamed(plans, size, stream, None))
        return [(read(Calendar, each.calendar), read(Roster, each.roster)) for _, each in replies]

    def solve_programmes(
        self, questions: Sequence[tuple[Programme, Query]], deadline: float | None = None
    ) -> Generator[tuple[int, Answer], None, None]:
        """Each question's index and answer as it is ready. `deadline` is as in `solve_rosters`.

        An answer may be given twice.
        """
        try:
            yield from self._solved_together(questions, deadline)
        except grpc.RpcError as error:
            if error.code() != grpc.StatusCode.NOT_FOUND:
                raise
            # The cache has dropped a part. It may be too small for all the programmes at once.
            for programme in dict.fromkeys(programme for programme, _ in questions):
                indices = [i for i, (each, _) in enumerate(questions) if each is programme]
                own = [questions[index] for index in indices]
                with contextlib.closing(self._solved_anew(own, deadline)) as answers:
                    yield from ((indices[place], answer) for place, answer in answers)

    def _solved_anew(
        self, questions: Sequence[tuple[Programme, Query]], deadline: float | None
    ) -> Generator[tuple[int, Answer], None, None]:
        """Questions to one programme, which is stored again whenever the cache has dropped it."""
        for attempts_left in reversed(range(_STORE_ATTEMPTS)):
            self._part_keys.pop(questions[0][0], None)
            try:
                yield from self._solved_together(questions, deadline)
                return
            except grpc.RpcError as error:
                if error.code() != grpc.StatusCode.NOT_FOUND or not attempts_left:
                    raise

    def _solved_together(
        self, questions: Sequence[tuple[Programme, Query]], deadline: float | None
    ) -> Generator[tuple[int, Answer], None, None]:
        def stream(some: list[tuple[Programme, Query]], timeout: float | None) -> Any:
            request = tasks_pb2.SolveProgrammesRequest()
            for programme, query in some:
                asked = write(tasks_pb2.ProgrammeQuery, query)
                request.tasks.add(format=FORMAT, parts=self._stored(programme), query=asked)
            return self._programmes.SolveProgrammes(request, timeout=timeout)

        most_limits = max((len(query.limits) for _, query in questions), default=0)
        size = max(1, min(MAX_BATCH, _REPLY_BYTES // (2000 + 8 * most_limits)))
        with contextlib.closing(self._streamed(questions, size, stream, deadline)) as replies:
            yield from ((index, read(Answer, reply.outcome)) for index, reply in replies)

    def _stored(self, programme: Programme) -> list[str]:
        if (keys := self._part_keys.get(programme)) is None:
            store = self._programmes.StoreProgrammePart
            parts = (
                tasks_pb2.StoreProgrammePartRequest(part=p) for p in programme_parts(programme)
            )
            keys = self._part_keys[programme] = [self._call(store, part).key for part in parts]
        return keys

    def _streamed(
        self,
        tasks: Sequence[Request],
        batch_size: int,
        stream: Callable[[list[Request], float | None], Any],
        deadline: float | None,
    ) -> Generator[tuple[int, Any], None, None]:
        """The workers' answers as they come, asking again for those that a broken stream lost."""
        missing = dict(enumerate(tasks))
        broken_since = None
        while missing:
            asked = list(missing)[:batch_size]
            timeout = None if deadline is None else max(0.0, deadline - time.monotonic())
            started = time.monotonic()
            try:
                replies = stream([missing[index] for index in asked], timeout)
                with self._calls.running(replies):
                    for reply in replies:
                        broken_since = None
                        if missing.pop(asked[reply.index], None) is not None:
                            yield asked[reply.index], reply
            except grpc.RpcError as error:
                if error.code() == grpc.StatusCode.DEADLINE_EXCEEDED and deadline is not None:
                    raise TimeoutError("the workers did not answer in time") from error
                broken_since = broken_since or time.monotonic()
                outage_seconds = started - broken_since
                if error.code() != grpc.StatusCode.UNAVAILABLE or outage_seconds > OUTAGE_SECONDS:
                    raise
                self._calls.pause(_RESUME_PAUSE_SECONDS)
            else:
                if not missing.keys().isdisjoint(asked):
                    raise RuntimeError("the scheduling service left tasks unanswered")

    def _call(
        self, method: "grpc.UnaryUnaryMultiCallable[Request, Reply]", request: Request
    ) -> Reply:
        # Repeated here: a call that gRPC itself keeps waiting would sit out its DNS back-off.
        broken_since = None
        while True:
            call = method.future(request, timeout=CALL_TIMEOUT_SECONDS)
            try:
                with self._calls.running(call):
                    return call.result()
            except grpc.RpcError as error:
                broken_since = broken_since or time.monotonic()
                outage_seconds = time.monotonic() - broken_since
                if error.code() != grpc.StatusCode.UNAVAILABLE or outage_seconds > OUTAGE_SECONDS:
                    raise
            self._calls.pause(_RESUME_PAUSE_SECONDS)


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


def _site(case: Case) -> dict[str, Any]:
    return {
        "lifecycle": write(case_pb2.Lifecycle, case.lifecycle),
        "plant": write(case_pb2.Plant, case.plant),
    }


def _rule(case: Case) -> Any:
    return enum_number(case_pb2.FaultToleranceRule.DESCRIPTOR, case.fault_tolerance)


def _function_messages(functions: Sequence[SafetyFunction]) -> list[case_pb2.SafetyFunction]:
    return list(map(function_message, functions))


def _cost_basis(case: Case) -> costing_pb2.CostBasis:
    functions = _function_messages(case.functions)
    return costing_pb2.CostBasis(
        functions=functions, workforce=workforce_message(case), **_site(case)
    )


def _systems_request(
    case: Case, functions: Sequence[case_pb2.SafetyFunction], groups: Sequence[VotingGroup]
) -> reliability_pb2.EvaluateSystemsRequest:
    named = {block.separation for each in functions for block in all_blocks(each.blocks)}
    separations = [each for each in case.separations if each.name in named]
    return reliability_pb2.EvaluateSystemsRequest(
        subsystem_names=[subsystem.name for subsystem in case.subsystems],
        functions=functions,
        separations=[write(case_pb2.Separation, each) for each in separations],
        subsystems=map(group_message, groups),
        fault_tolerance=_rule(case),
        **_site(case),
    )
