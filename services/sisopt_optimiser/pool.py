"""Many designs as references to the few distinct subsystems that they are made of."""

from collections.abc import Sequence
from dataclasses import dataclass

from sisopt.case.choices import overhaul_interval
from sisopt.v1 import case_pb2
from sisopt_optimiser.models import CaseModels, ChoiceKey, choice_key


@dataclass(frozen=True)
class Option:
    """A subsystem's choice with the intervals that its figures depend on."""

    choice: case_pb2.SubsystemChoice
    test_interval_hours: float
    overhaul_interval_hours: float


@dataclass(frozen=True)
class PooledDesign:
    name: str
    test_interval_hours: float
    overhaul_interval_hours: float
    overhaul_forced: bool
    """True if the method, not the design, set the overhaul interval."""
    options: list[int]
    """Indices into the pool's options, in the order of the case's subsystems."""
    devices: tuple[str, ...]
    """Names of its devices, each once."""


class Pool:
    def __init__(
        self,
        models: CaseModels,
        designs: Sequence[case_pb2.Design],
        method: case_pb2.Method.ValueType,
    ) -> None:
        self.models = models
        self.options: list[Option] = []
        self._method = method
        self._indices: dict[tuple[ChoiceKey, float, float], int] = {}
        self._renewed_at_overhaul = {
            name for name, subsystem in models.subsystems.items() if subsystem.renewed_at_overhaul
        }
        self.designs = [self._add(design) for design in designs]

    def _add(self, design: case_pb2.Design) -> PooledDesign:
        test_hours = design.test_interval_hours
        overhaul_hours = overhaul_interval(self.models.case, design)
        forced = (
            self._method == case_pb2.METHOD_PUBLISHED
            and overhaul_hours != test_hours
            and any(choice.policy == case_pb2.TEST_POLICY_PARALLEL for choice in design.subsystems)
        )
        if forced:
            overhaul_hours = test_hours
        by_name = {choice.name: choice for choice in design.subsystems}
        choices = [by_name[name] for name in self.models.subsystems]
        options = [self._option(choice, test_hours, overhaul_hours) for choice in choices]
        devices = tuple(dict.fromkeys(choice.device for choice in choices))
        return PooledDesign(design.name, test_hours, overhaul_hours, forced, options, devices)

    def _option(
        self, choice: case_pb2.SubsystemChoice, test_hours: float, overhaul_hours: float
    ) -> int:
        matters = choice.name in self._renewed_at_overhaul
        key = (choice_key(choice), test_hours, overhaul_hours if matters else 0.0)
        index = self._indices.setdefault(key, len(self.options))
        if index == len(self.options):
            self.options.append(Option(choice, test_hours, overhaul_hours))
        return index
