"""What the subsystems of one voting set add to a design, given an option for each.

A vote's figures are no sum over its members, so subsystems that votes link are chosen together.
Most sets hold one subsystem.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sisopt.model.case import Case, Method
from sisopt.model.plant import SafetyFunction
from sisopt.model.programme import Floats
from sisopt.model.results import SystemReliability
from sisopt.model.sil import HIGHEST_SIL, DemandMode
from sisopt.model.structure import Block, Series, expanded, leaves
from sisopt.model.units import HOURS_PER_YEAR
from sisopt_optimiser.backends import Backends, System
from sisopt_optimiser.batches import batches
from sisopt_optimiser.evaluation.options import Option, distinct

JointOption = tuple[Option, ...]
"""In the order of the set's subsystems."""

_SYSTEMS_AT_ONCE = 500
"""Keeps a call far within the reliability service's limit on computing."""
_SOME_LOW_RATE = 1e-5


class Term(NamedTuple):
    """The part of a function that lies in one set. Its leaves are places in the set."""

    structure: Series
    mode: DemandMode


class JointFigures(NamedTuple):
    """A column for each joint option. A figure that the case's inputs cannot give is NaN.

    The first four have a row for each of its set's terms, and are 0 in the rows beyond.
    """

    measures: Floats
    """PFDavg, or PFH outside low demand."""
    bypassed: Floats
    """Outside low demand, the share of time for which a bypass alone defeats the term."""
    pfd_avgs: Floats
    """In any mode."""
    hardware_sils: Floats
    downtime_hours: Floats
    trips_per_year: Floats
    procurement: Floats
    spending: Floats
    """Procurement, upkeep and labour by the hour, as a present value."""


class VotingSets:
    """A case's sets, in the order of `Case.voting_sets`, and where each enters the functions."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self.members = case.voting_sets
        self.set_of = {s.name: index for index, each in enumerate(self.members) for s in each}
        places = {s.name: str(place) for each in self.members for place, s in enumerate(each)}
        self.terms: list[dict[Term, int]] = [{} for _ in self.members]
        """By set: each of its distinct terms, with its row in `JointFigures`."""
        self.uses: list[list[tuple[int, int]]] = [[] for _ in self.members]
        """By set: the index of each of its functions, with the row of the term that it adds."""
        for index, function in enumerate(case.functions):
            mode = DemandMode.HIGH_DEMAND if function.mode.uses_pfh else DemandMode.LOW_DEMAND
            by_set: dict[int, list[Block]] = {}
            for block in function.blocks:
                nameless = expanded(block, places.__getitem__)
                by_set.setdefault(self.set_of[next(leaves(block))], []).append(nameless)
            for number, blocks in by_set.items():
                terms = self.terms[number]
                row = terms.setdefault(Term(Series(tuple(blocks)), mode), len(terms))
                self.uses[number].append((index, row))
        self.rows = max(map(len, self.terms))

    def kind(self, number: int) -> Hashable:
        """Equal for sets whose like options have the same figures."""
        return tuple(self.terms[number])

    def figures(
        self, joints: Sequence[JointOption], backends: Backends, *, priced: bool = True
    ) -> JointFigures:
        """Options that a service cannot tell apart are sent to it once."""
        by_term = np.zeros((4, self.rows, len(joints)))
        stops, money = np.zeros((2, len(joints))), np.full((2, len(joints)), np.nan)
        by_kind: dict[tuple[int, tuple[Term, ...]], list[int]] = {}
        numbers = np.array([self.set_of[joint[0].choice.name] for joint in joints], dtype=int)
        order = np.argsort(numbers, kind="stable")
        for columns in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
            for number in numbers[columns[:1]]:
                key = len(self.members[number]), tuple(self.terms[number])
                by_kind.setdefault(key, []).extend(columns.tolist())
        for (size, terms), places in by_kind.items():
            evaluate = self._alone if size == 1 else self._together
            found = evaluate([joints[place] for place in places], terms, backends)
            by_term[:, : len(terms), places] = found[2:].reshape(len(terms), 4, -1).swapaxes(0, 1)
            stops[:, places] = found[:2]
        if priced and joints:
            equipment, each_at = distinct(option.equipment for joint in joints for option in joint)
            prices = backends.price_parts(self._case, equipment).equipment
            each = np.array([(price.procurement, sum(price)) for price in prices])[each_at]
            money = np.add.reduceat(each, np.cumsum([0, *map(len, joints[:-1])])).T
        return JointFigures(*by_term, *stops, *money)

    def _alone(
        self, joints: list[JointOption], terms: Sequence[Term], backends: Backends
    ) -> Floats:
        """Rows of downtime and trips, then four for each term."""
        groups, places = distinct(option.voting_group for (option,) in joints)
        results = backends.evaluate_subsystems(self._case, groups)
        rows = [[r.downtime_hours for r in results], [r.spurious_trips_per_year for r in results]]
        for _, mode in terms:
            rows.append([each.measure(mode) for each in results])
            rows.append([each.bypassed_share if mode.uses_pfh else 0 for each in results])
            rows.append([each.pfd_avg for each in results])
            rows.append(
                [min(r.tolerated_sil(mode), r.capability_sil or HIGHEST_SIL) for r in results]
            )
        return np.array(rows, dtype=float)[:, places]

    def _together(
        self, joints: list[JointOption], terms: Sequence[Term], backends: Backends
    ) -> Floats:
        """The same, from a plant of just these subsystems, with a function for each term."""
        members = tuple(replace(o.choice.subsystem, name=str(n)) for n, o in enumerate(joints[0]))
        # At one demand an hour, the accidents beyond PFH are the share of time that is bypassed.
        functions = tuple(
            SafetyFunction(str(row), structure, 1.0 if mode.uses_pfh else _SOME_LOW_RATE, mode=mode)
            for row, (structure, mode) in enumerate(terms)
        )
        plant = replace(self._case, subsystems=members, functions=functions)
        groups, group_at = distinct(option.voting_group for joint in joints for option in joint)
        chosen, places = distinct(map(tuple, group_at.reshape(len(joints), -1).tolist()))
        life = plant.lifecycle.duration_hours
        rows = [
            _row(result)
            for some in batches([System(each, life) for each in chosen], _SYSTEMS_AT_ONCE)
            for result in backends.evaluate_systems(plant, groups, some, Method.STANDARD)[1]
        ]
        return np.array(rows, dtype=float).T[:, places]


def _row(system: SystemReliability) -> list[float | None]:
    row = [system.failure_downtime_hours, system.spurious_trips_per_year]
    for term in system.functions:
        accidents = (term.accidents_per_year or 0.0) / HOURS_PER_YEAR
        bypassed = max(0.0, accidents - (term.pfh or 0.0))
        row += term.measure, bypassed, term.pfd_avg, term.hardware_sil
    return row
