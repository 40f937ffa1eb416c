"""A function's blocks as a design builds them, and their figures at other failure rates."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from sisopt.model.case import Case, Method
from sisopt.model.design import Design
from sisopt.model.equipment import Device, plain_devices
from sisopt.model.plant import SafetyFunction
from sisopt.model.programme import Floats
from sisopt.model.sil import DemandMode, FaultToleranceRule
from sisopt.model.structure import Block, Series, Vote, expanded, in_series, leaves, votes
from sisopt.model.voting_group import VotingGroup
from sisopt.validation.limits import MAX_RATE_PER_HOUR
from sisopt_optimiser.backends import Backends, System
from sisopt_optimiser.batches import batches
from sisopt_optimiser.evaluation.options import Option, distinct

Rates = Mapping[str, float]
"""λDU by the name of a device."""
_VOTES_AT_ONCE = 500
_ANY_DEMAND_RATE = 1e-5


@dataclass(frozen=True)
class BuiltBlock:
    """One term of the sum that is a function's figure. Those that differ only in tags are equal."""

    structure: Block
    """Its leaves are places in `options`."""
    mode: DemandMode
    groups: tuple[VotingGroup, ...]
    devices: tuple[Device, ...]
    options: tuple[Option, ...] = field(compare=False)

    @classmethod
    def of(cls, block: Block, mode: DemandMode, chosen: Mapping[str, Option]) -> "BuiltBlock":
        places = {name: str(place) for place, name in enumerate(leaves(block))}
        options = tuple(chosen[name] for name in places)
        groups = tuple(each.voting_group for each in options)
        devices = tuple(each.choice.device for each in options)
        return cls(expanded(block, places.__getitem__), mode, groups, devices, options)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.structure, self.groups, self.devices))

    @cached_property
    def uncertain(self) -> tuple[Device, ...]:
        return tuple(each for each in plain_devices(self.devices) if each.du_distribution)

    @property
    def paths(self) -> list[list[int]]:
        """For each run of devices in series, the places of its uncertain ones in `uncertain`."""
        runs = [self.structure, *(m for vote in votes(self.structure) for m in vote.members)]
        paths = []
        for run in runs:
            own = (self.devices[int(each)] for each in in_series(run) if isinstance(each, str))
            parts = plain_devices(own)
            paths.append([place for place, each in enumerate(self.uncertain) if each in parts])
        return [path for path in paths if path]

    def groups_at(self, rates: Rates) -> Iterator[VotingGroup]:
        def changed(part: Device) -> Device:
            return part._replace(du_rate_per_hour=rates.get(part.name, part.du_rate_per_hour))

        for choice, overhaul in self.options:
            device = choice.device.with_parts_changed(changed)
            group = choice._replace(device=device).voting_group(overhaul)
            # Fault tolerance is judged at the rates used, and its rules could refuse other ones.
            rate = min(group.du_rate, MAX_RATE_PER_HOUR)
            yield group._replace(du_rate=rate, rule=FaultToleranceRule.NONE, elements=())


def built_blocks(
    function: SafetyFunction, design: Design, mode: DemandMode | None = None
) -> tuple[BuiltBlock, ...]:
    """For the function's own measure, unless `mode` asks for another."""
    hours, choices = design.overhaul_interval_hours, design.by_subsystem
    chosen = {name: Option.of(choices[name], hours) for name in function.subsystems}
    return tuple(BuiltBlock.of(block, mode or function.mode, chosen) for block in function.blocks)


def block_figures(
    case: Case, trials: Sequence[tuple[BuiltBlock, Rates]], backends: Backends
) -> Floats:
    """Each trial's PFDavg, or PFH outside low demand, by the reliability service."""
    kinds, kind_of = distinct((block.structure, block.mode) for block, _ in trials)
    figures = np.empty(len(trials))
    for kind, (structure, mode) in enumerate(kinds):
        some = [trials[index] for index in np.flatnonzero(kind_of == kind).tolist()]
        groups, places = distinct(g for block, rates in some for g in block.groups_at(rates))
        if isinstance(structure, Vote):
            plant = _plant_of(case, some[0][0])
            rows = places.reshape(len(some), -1).tolist()
            systems = [System(row, case.lifecycle.duration_hours) for row in rows]
            figures[kind_of == kind] = [
                result.functions[0].measure
                for lot in batches(systems, _VOTES_AT_ONCE)
                for result in backends.evaluate_systems(plant, groups, lot, Method.STANDARD)[1]
            ]
        else:
            results = backends.evaluate_subsystems(case, groups)
            figures[kind_of == kind] = np.array([each.measure(mode) for each in results])[places]
    return figures


def _plant_of(case: Case, block: BuiltBlock) -> Case:
    """A plant whose one function is the block."""
    members = (replace(o.choice.subsystem, name=str(at)) for at, o in enumerate(block.options))
    function = SafetyFunction("vote", Series((block.structure,)), _ANY_DEMAND_RATE, mode=block.mode)
    return replace(case, subsystems=tuple(members), functions=(function,))
