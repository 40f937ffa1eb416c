"""A function's blocks as a design builds them, and their figures at other failure rates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sisopt.model.case import Case
from sisopt.model.design import Design
from sisopt.model.equipment import Device
from sisopt.model.plant import SafetyFunction
from sisopt.model.programme import Floats
from sisopt.model.voting_group import VotingGroup
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.evaluation.options import Option, distinct

Rates = Mapping[str, float]
"""λDU by the name of a device."""


@dataclass(frozen=True)
class BuiltBlock:
    """One term of the sum that is a function's figure. Those that differ only in tags are equal."""

    groups: tuple[VotingGroup, ...]
    devices: tuple[Device, ...]
    options: tuple[Option, ...] = field(compare=False)

    @classmethod
    def of(cls, options: Sequence[Option]) -> "BuiltBlock":
        groups = tuple(each.voting_group for each in options)
        return cls(groups, tuple(each.choice.device for each in options), tuple(options))

    @cached_property
    def uncertain(self) -> tuple[Device, ...]:
        return tuple(dict.fromkeys(each for each in self.devices if each.du_distribution))

    @property
    def paths(self) -> list[list[int]]:
        """For each run in series, the places of its devices in `uncertain`."""
        return [list(range(len(self.uncertain)))]

    def groups_at(self, rates: Rates) -> list[VotingGroup]:
        return [
            group._replace(du_rate=rates.get(device.name, group.du_rate))
            for group, device in zip(self.groups, self.devices, strict=True)
        ]


def built_blocks(function: SafetyFunction, design: Design) -> tuple[BuiltBlock, ...]:
    hours, chosen = design.overhaul_interval_hours, design.by_subsystem
    return tuple(BuiltBlock.of([Option.of(chosen[name], hours)]) for name in function.subsystems)


def block_figures(
    case: Case, trials: Sequence[tuple[BuiltBlock, Rates]], backends: Backends
) -> Floats:
    """Each trial's PFDavg, by the reliability service."""
    groups, places = distinct(block.groups_at(rates)[0] for block, rates in trials)
    return np.array([each.pfd_avg for each in backends.evaluate_subsystems(case, groups)])[places]
