"""Gives whole designs their figures by asking the three services."""

from collections.abc import Iterable, Mapping, Sequence

from sisopt.case import limits
from sisopt.case.fields import check_known, require_fields
from sisopt.units import WEEKS_PER_PLANNING_YEAR
from sisopt.v1 import case_pb2, costing_pb2, reliability_pb2, results_pb2, scheduling_pb2
from sisopt.violations import Checks
from sisopt_optimiser import notes
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.models import CaseModels
from sisopt_optimiser.pool import Pool

Demand = tuple[int, ...]
"""Crews for each of the 52 weeks."""

_STAFFED = (scheduling_pb2.ROSTER_STATUS_OPTIMAL, scheduling_pb2.ROSTER_STATUS_WITHIN_GAP)


def evaluate_designs(
    case: case_pb2.Case,
    designs: Sequence[case_pb2.Design],
    backends: Backends,
    *,
    method: case_pb2.Method.ValueType,
    reliability_only: bool = False,
    include_curves: bool = False,
    include_rosters: bool = False,
    rosters: Mapping[Demand, scheduling_pb2.Roster] | None = None,
) -> list[results_pb2.DesignResult]:
    """Evaluate valid designs of a valid case. `rosters` holds those already solved, by demand.

    A figure that the case's inputs cannot give is left out, and the design's notes say why.
    """
    pool = Pool(CaseModels(case), designs, method)
    missing = notes.MissingInputs(case)
    results = _reliability(pool, backends, method, include_curves)
    if not reliability_only and not missing.demand:
        demands = _demands(pool, backends)
        for result, demand in zip(results, demands, strict=True):
            result.crew_demand.extend(demand)
        if not missing.roster:
            solved = _rosters(case, demands, backends, rosters or {})
            design_rosters = [solved[demand] for demand in demands]
            _add_staff(results, design_rosters, include_rosters)
            _add_costs(pool, results, design_rosters, missing, backends)
    _add_notes(pool, results, missing, with_cost=not reliability_only)
    return results


def plan_roster(
    case: case_pb2.Case, source: str | Sequence[int], backends: Backends
) -> scheduling_pb2.Roster:
    """Solve the roster of the case's design named `source`, or of `source` crews week by week."""
    if isinstance(source, str):
        demand = _design_demand(case, source, backends)
    else:
        demand = _given_demand(source)
    return _rosters(case, [demand], backends, {})[demand]


def _design_demand(case: case_pb2.Case, name: str, backends: Backends) -> Demand:
    checks = Checks()
    designs = {design.name: design for design in case.designs}
    check_known(checks, "design", name, designs, "design")
    for index, subsystem in enumerate(case.subsystems):
        at_subsystem = checks.at("case").at("subsystems", index)
        require_fields(at_subsystem, subsystem, "repair_effort_hours", reason="for crew demand")
    checks.raise_if_any()
    pool = Pool(CaseModels(case), [designs[name]], case_pb2.METHOD_STANDARD)
    return _demands(pool, backends)[0]


def _given_demand(crews: Sequence[int]) -> Demand:
    checks = Checks("demand")
    if checks.require(
        len(crews) == WEEKS_PER_PLANNING_YEAR,
        "crews",
        f"has {len(crews)} numbers; give one for each of the {WEEKS_PER_PLANNING_YEAR} weeks",
    ):
        for index, count in enumerate(crews):
            checks.number(f"crews[{index}]", count, high=limits.MAX_CREWS)
    checks.raise_if_any()
    return tuple(crews)


def _reliability(
    pool: Pool, backends: Backends, method: case_pb2.Method.ValueType, include_curves: bool
) -> list[results_pb2.DesignResult]:
    case = pool.models.case
    models = [
        pool.models.subsystem_model(
            option.choice, option.test_interval_hours, option.overhaul_interval_hours
        )
        for option in pool.options
    ]
    systems = [
        reliability_pb2.SystemModel(
            subsystem_indices=design.options, overhaul_interval_hours=design.overhaul_interval_hours
        )
        for design in pool.designs
    ]
    groups, figures = backends.evaluate_systems(case, models, systems, method)
    subsystems = [
        results_pb2.SubsystemResult(choice=option.choice, reliability=groups[index])
        for index, option in enumerate(pool.options)
    ]
    results = []
    for design, system in zip(pool.designs, figures, strict=True):
        result = results_pb2.DesignResult(
            name=design.name,
            test_interval_hours=design.test_interval_hours,
            overhaul_interval_hours=design.overhaul_interval_hours,
            subsystems=[subsystems[index] for index in design.options],
            functions=system.functions,
            pfd_avg=system.pfd_avg,
        )
        for name in ("downtime_hours", "spurious_trips_per_year", "accident_probability"):
            if system.HasField(name):
                setattr(result, name, getattr(system, name))
        if include_curves:
            curves = backends.pfd_curves(case, [models[index] for index in design.options])
            for function, curve in zip(result.functions, curves, strict=True):
                function.curve.CopyFrom(curve)
        results.append(result)
    return results


def _demands(pool: Pool, backends: Backends) -> list[Demand]:
    """Each design's demand. Devices and separations do not change it, so many are equal."""
    choices = [option.choice for option in pool.options]
    footprints = [(c.architecture.required, c.architecture.channels, c.policy) for c in choices]
    keys = [
        (design.test_interval_hours, *(footprints[index] for index in design.options))
        for design in pool.designs
    ]
    distinct = dict(zip(keys, pool.designs, strict=True))
    upkeeps = [pool.models.upkeep(choice) for choice in choices]
    plans = [
        scheduling_pb2.MaintenancePlan(
            test_interval_hours=design.test_interval_hours,
            subsystems=[upkeeps[index] for index in design.options],
        )
        for design in distinct.values()
    ]
    demands = dict(zip(distinct, backends.compute_demands(pool.models.case, plans), strict=True))
    return [demands[key] for key in keys]


def _rosters(
    case: case_pb2.Case,
    demands: Iterable[Demand],
    backends: Backends,
    known: Mapping[Demand, scheduling_pb2.Roster],
) -> dict[Demand, scheduling_pb2.Roster]:
    rosters = {}
    unsolved = []
    for demand in dict.fromkeys(demands):
        if demand in known:
            rosters[demand] = known[demand]
        elif max(demand) > limits.MAX_CREWS:
            rosters[demand] = scheduling_pb2.Roster(
                status=scheduling_pb2.ROSTER_STATUS_NOT_FOUND,
                reason=f"{max(demand)} crews are needed at once; at most {limits.MAX_CREWS} "
                "can be planned",
                crew_demand=demand,
            )
        else:
            unsolved.append(demand)
    for index, roster in backends.solve_rosters(case, unsolved):
        rosters[unsolved[index]] = roster
    return rosters


def _add_staff(
    results: Sequence[results_pb2.DesignResult],
    rosters: Sequence[scheduling_pb2.Roster],
    include_rosters: bool,
) -> None:
    for result, roster in zip(results, rosters, strict=True):
        if roster.status in _STAFFED:
            result.staff = roster.staff
        else:
            result.notes.append(notes.unstaffed(roster))
        if include_rosters:
            result.roster.CopyFrom(roster)


def _add_costs(
    pool: Pool,
    results: Sequence[results_pb2.DesignResult],
    rosters: Sequence[scheduling_pb2.Roster],
    missing: notes.MissingInputs,
    backends: Backends,
) -> None:
    priced = []
    quantities = []
    for design, result, roster in zip(pool.designs, results, rosters, strict=True):
        if not result.HasField("staff") or missing.cost(design.devices):
            continue
        if result.HasField("accident_probability"):
            accidents = [result.accident_probability]
        else:
            accidents = [function.pfd_avg for function in result.functions]
        priced.append(result)
        quantities.append(
            costing_pb2.DesignQuantities(
                equipment_indices=design.options,
                overhaul_interval_hours=design.overhaul_interval_hours,
                downtime_hours=result.downtime_hours,
                function_pfds=accidents,
                staff=roster.staff,
                yearly_trip_cost=roster.yearly_trip_cost,
            )
        )
    equipment = [
        pool.models.equipment(
            option.choice, option.test_interval_hours, option.overhaul_interval_hours
        )
        for option in pool.options
    ]
    prices = backends.price_designs(pool.models.cost_basis(), equipment, quantities)
    for result, price in zip(priced, prices, strict=True):
        result.lifecycle_cost = price.lifecycle_cost
        result.costs.CopyFrom(price.costs)


def _add_notes(
    pool: Pool,
    results: Sequence[results_pb2.DesignResult],
    missing: notes.MissingInputs,
    *,
    with_cost: bool,
) -> None:
    case = pool.models.case
    by_devices: dict[tuple[str, ...], list[str]] = {}
    for design, result in zip(pool.designs, results, strict=True):
        for function, figures in zip(case.functions, result.functions, strict=True):
            result.notes.extend(notes.missed_targets(function, figures))
        result.notes.extend(notes.thin_margins(case, result))
        result.notes.extend(notes.exceeded_limits(case.limits, result))
        if result.HasField("accident_probability"):
            result.notes.append(notes.INDICATOR)
        if design.overhaul_forced:
            result.notes.append(notes.OVERHAUL_FORCED)
        if design.devices not in by_devices:
            by_devices[design.devices] = [
                *missing.explained(design.devices, with_cost=with_cost),
                *notes.perfect_tests([pool.models.devices[name] for name in design.devices]),
                notes.SCOPE,
            ]
        result.notes.extend(by_devices[design.devices])
