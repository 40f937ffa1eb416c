"""Gives whole designs their figures by asking the three services."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from sisopt.model.case import Case, Method
from sisopt.model.design import Design
from sisopt.model.results import (
    Costs,
    DesignQuantities,
    DesignResult,
    SubsystemResult,
    SystemReliability,
)
from sisopt.model.workforce import CrewDemand, Roster
from sisopt_optimiser.backends import Backends, System
from sisopt_optimiser.evaluation import findings
from sisopt_optimiser.evaluation.missing_inputs import MissingInputs
from sisopt_optimiser.evaluation.options import Option
from sisopt_optimiser.evaluation.rosters import (
    Crews,
    crew_demands,
    crews_by_calendar,
    solved_rosters,
)
from sisopt_optimiser.evaluation.uncertainty.confidence import with_confidence


def evaluate_designs(
    case: Case,
    designs: Sequence[Design],
    backends: Backends,
    *,
    method: Method = Method.STANDARD,
    reliability_only: bool = False,
    include_curves: bool = False,
    include_rosters: bool = False,
    searched: bool = False,
    rosters: Mapping[CrewDemand, Roster] | None = None,
) -> list[DesignResult]:
    """Evaluate valid designs of a valid case.

    `searched` says that a search chose them, and `rosters` holds those already solved, by demand.
    A figure that the case's inputs cannot give is left out, and the design's findings say why.
    """
    missing = MissingInputs(case)
    planned = [_as_method_has_it(design, method) for design in designs]
    options, systems = _pooled(planned)
    groups = [option.voting_group for option in options]
    by_option, at_rates_used = backends.evaluate_systems(case, groups, systems, method)
    reliabilities = with_confidence(case, planned, at_rates_used, backends)
    subsystems = [SubsystemResult(each.choice, by_option[i]) for i, each in enumerate(options)]
    crews, costs = [Crews()] * len(designs), dict[int, Costs]()
    if not reliability_only:
        crews = _crews(case, planned, backends, missing, rosters, background=searched)
        priced = {
            index: _quantities(systems[index], reliabilities[index], crews[index])
            for index, design in enumerate(planned)
            if not missing.cost(design.devices) and _is_staffed(crews[index].roster)
        }
        prices = backends.price_designs(case, [o.equipment for o in options], [*priced.values()])
        costs = dict(zip(priced, prices, strict=True))

    auditor = findings.Auditor(case, missing, with_cost=not reliability_only, searched=searched)
    results = []
    for index, (design, (demand, roster, calendar)) in enumerate(zip(planned, crews, strict=True)):
        parts = [subsystems[i] for i in systems[index].subsystem_indices]
        if calendar:
            choices = design.starting(calendar.start_weeks).choices
            parts = [part._replace(choice=c) for part, c in zip(parts, choices, strict=True)]
        result = DesignResult(
            design.name,
            design.overhaul_interval_hours,
            tuple(parts),
            *reliabilities[index][:-1],
            costs=costs.get(index),
            staff=roster.staff if roster and roster.is_found else None,
            crew_demand=demand,
            roster=roster if include_rosters else None,
            calendar=calendar,
            minimises_expected_loss=case.minimises_expected_loss,
        )
        found = auditor.findings(result, roster, overhaul_forced=design is not designs[index])
        results.append(replace(result, findings=tuple(found)))
    return [with_curves(case, each, backends) for each in results] if include_curves else results


def with_curves(
    case: Case, result: DesignResult, backends: Backends, most: int | None = None
) -> DesignResult:
    """The same design with PFD(t) of each function, or of the `most` that stand worst."""
    pairs = zip(case.functions, result.functions, strict=True)
    worst = sorted(pairs, key=lambda p: (not p[1].misses_target, -p[1].measure / p[0].limit))
    drawn = [function for function, _ in worst[:most]]
    overhaul = result.overhaul_interval_hours
    groups = [
        choice.voting_group(overhaul)._replace(first_test=choice.first_test_hours)
        for choice in result.design.choices
    ]
    curves = backends.pfd_curves(case, drawn, groups)
    functions = (each._replace(curve=curves.get(each.name)) for each in result.functions)
    return replace(result, functions=tuple(functions))


def _crews(
    case: Case,
    designs: Sequence[Design],
    backends: Backends,
    missing: MissingInputs,
    rosters: Mapping[CrewDemand, Roster] | None,
    *,
    background: bool,
) -> list[Crews]:
    if case.has_calendar and not missing.roster:
        known = [all(d.failures_per_hour is not None for d in each.devices) for each in designs]
        some = list(itertools.compress(designs, known))
        planned = iter(crews_by_calendar(case, some, backends, background=background))
        return [next(planned) if is_known else Crews() for is_known in known]
    if case.books_crews_by_the_week and not missing.demand:
        demands = crew_demands(case, designs, backends)
        solved = {} if missing.roster else solved_rosters(case, demands, backends, rosters)
        return [Crews(demand, solved.get(demand)) for demand in demands]
    return [Crews()] * len(designs)


def _as_method_has_it(design: Design, method: Method) -> Design:
    """The published method overhauls at every parallel test."""
    if method is Method.PUBLISHED:
        hours = min(design.parallel_intervals_hours, default=design.overhaul_interval_hours)
        if hours != design.overhaul_interval_hours:
            return replace(design, overhaul_interval_hours=hours)
    return design


def _pooled(designs: Iterable[Design]) -> tuple[list[Option], list[System]]:
    """The few distinct options that many designs are made of, and each design as indices."""
    places: dict[Option, int] = {}
    systems = []
    for design in designs:
        hours = design.overhaul_interval_hours
        indices = [places.setdefault(Option.of(c, hours), len(places)) for c in design.choices]
        systems.append(System(indices, hours))
    return list(places), systems


def _is_staffed(roster: Roster | None) -> bool:
    return roster is None or roster.is_found


def _quantities(system: System, figures: SystemReliability, crews: Crews) -> DesignQuantities:
    _, roster, calendar = crews
    indicator = figures.accident_probability
    assert figures.downtime_hours is not None
    return DesignQuantities(
        tuple(system.subsystem_indices),
        system.overhaul_interval_hours,
        figures.downtime_hours,
        tuple(each.risk for each in figures.functions) if indicator is None else (indicator,),
        *((roster.staff, roster.yearly_trip_cost) if roster else (0, 0.0)),
        calendar.contract_crew_weeks_per_year if calendar else 0.0,
    )
