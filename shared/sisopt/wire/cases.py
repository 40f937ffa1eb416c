"""A valid case and its parts, from message to model and back. Defaults are applied here."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import Any

from google.protobuf.message import Message

from sisopt.model.case import Case
from sisopt.model.design import Choice, Design
from sisopt.model.equipment import Architecture, Certificate, Device, Separation
from sisopt.model.experience import DEFAULT_CONFIDENCE
from sisopt.model.plant import Installed, Plant, SafetyFunction, Subsystem
from sisopt.model.schedule import Policy
from sisopt.model.specification import FunctionSheet, SubsystemSheet
from sisopt.model.structure import leaves, votes
from sisopt.model.workforce import Workforce
from sisopt.v1 import case_pb2
from sisopt.wire.codec import enum_number, read, write
from sisopt.wire.devices import certified_device, read_devices, read_separation
from sisopt.wire.enums import POLICIES
from sisopt.wire.functions import read_function, voting_sets
from sisopt.wire.installed import (
    certified_policies,
    completed_choices,
    installed_design,
    installed_policy,
)
from sisopt.wire.revisions import revision_of


def read_case(message: case_pb2.Case, *, searched: bool = False) -> Case:
    """`searched` is for the case of a job."""
    devices = read_devices(message.devices, given(message, "confidence", DEFAULT_CONFIDENCE))
    separations = {each.name: read_separation(each) for each in message.separations}
    functions = tuple(_read_function_of(message, each, separations) for each in message.functions)
    uses = _uses(message, functions)
    life = message.lifecycle.duration_hours
    hourly_cost = given(message.workforce, "hourly_cost")
    is_rostered = message.HasField("workforce") and hourly_cost is None
    case = read(
        Case,
        message,
        {Plant: read_plant},
        functions=functions,
        devices=tuple(devices.values()),
        separations=tuple(separations.values()),
        subsystems=tuple(
            _read_subsystem(s, devices, separations, life, uses[s.name]) for s in message.subsystems
        ),
        designs=(),
        revision=revision_of(message, searched=searched),
        workforce=read(Workforce, message.workforce) if is_rostered else None,
        hourly_cost=hourly_cost,
        function_sheets={each.name: read(FunctionSheet, each) for each in message.functions},
        subsystem_sheets={each.name: read(SubsystemSheet, each) for each in message.subsystems},
    )
    return dataclasses.replace(case, designs=_read_designs(case, message))


def given(message: Message, name: str, default: float | None = None) -> Any:
    """An optional number, or the default where the message leaves it out."""
    return getattr(message, name) if message.HasField(name) else default


def read_plant(message: case_pb2.Plant) -> Plant:
    restart = given(message, "trip_restart_time_hours", given(message, "restoration_time_hours"))
    return read(Plant, message, trip_restart_time_hours=restart)


def workforce_message(case: Case) -> case_pb2.Workforce | None:
    if case.hourly_cost is not None:
        return case_pb2.Workforce(hourly_cost=case.hourly_cost)
    return crews_message(case.workforce) if case.workforce else None


def crews_message(workforce: Workforce) -> case_pb2.Workforce:
    if workforce.rotation:
        return write(case_pb2.Workforce, workforce, rules=None)
    return write(case_pb2.Workforce, workforce)


class ChoiceReader:
    """Resolves the names in choices against one case."""

    def __init__(self, case: Case) -> None:
        self._subsystems = {each.name: each for each in case.subsystems}
        self._devices = {each.name: each for each in case.devices}
        self._separations = {each.name: each for each in case.separations}

    def __call__(self, message: case_pb2.SubsystemChoice, design_interval_hours: float) -> Choice:
        subsystem = self._subsystems[message.name]
        is_open = not subsystem.certified
        return Choice(
            subsystem,
            self._devices[message.device] if is_open else subsystem.devices[0],
            read(Architecture, message.architecture) if is_open else subsystem.architectures[0],
            self._separations.get(message.separation),
            POLICIES[message.policy],
            message.test_interval_hours or design_interval_hours,
            message.start_week or None,
        )


@functools.lru_cache(maxsize=2**15)
def choice_message(choice: Choice, design_interval_hours: float) -> case_pb2.SubsystemChoice:
    """Shared, so it must not be changed. It has an interval only where the design's differs.

    A program may then change a design's one interval without looking at its subsystems.
    """
    hours, is_open = choice.test_interval_hours, not choice.subsystem.certified
    return case_pb2.SubsystemChoice(
        name=choice.name,
        device=choice.device.name if is_open else "",
        architecture=write(case_pb2.Architecture, choice.architecture) if is_open else None,
        separation=choice.separation.name if choice.separation else "",
        policy=enum_number(case_pb2.TestPolicy.DESCRIPTOR, choice.policy),
        test_interval_hours=None if hours == design_interval_hours else hours,
        start_week=choice.start_week,
    )


def design_message(design: Design) -> case_pb2.Design:
    shortest = design.test_intervals_hours[0]
    return case_pb2.Design(
        name=design.name,
        test_interval_hours=shortest,
        overhaul_interval_hours=design.overhaul_interval_hours,
        subsystems=[choice_message(choice, shortest) for choice in design.choices],
    )


def _read_function_of(
    case: case_pb2.Case, message: case_pb2.SafetyFunction, separations: dict[str, Separation]
) -> SafetyFunction:
    function = read_function(message, separations)
    if case.min_confidence and function.has_target and not function.min_confidence:
        return dataclasses.replace(function, min_confidence=case.min_confidence)
    return function


def _uses(case: case_pb2.Case, functions: Sequence[SafetyFunction]) -> dict[str, dict[str, Any]]:
    """By subsystem, those of its fields that follow from its functions."""
    uses: dict[str, dict[str, Any]] = {each.name: {} for each in case.subsystems}
    for name, number in voting_sets(case.functions).items():
        uses[name]["voting_set"] = number
    for function in functions:
        for name in function.subsystems if function.mode.uses_pfh else ():
            uses[name]["high_demand"] = True
        for vote in votes(function.structure):
            for name in leaves(vote) if vote.separation else ():
                assert vote.separation is not None
                factor = max(vote.separation.cost_factor, uses[name].get("vote_cost_factor", 0))
                uses[name]["vote_cost_factor"] = factor
    return uses


def _read_certified(message: case_pb2.Subsystem) -> dict[str, Any]:
    certificate = read(Certificate, message.certified)
    return {
        "devices": (certified_device(message.name, certificate),),
        "architectures": (Architecture(1, 1),),
        "separations": (),
        "policies": tuple(POLICIES[each] for each in certified_policies(message)),
        "repair_effort_hours": message.repair_effort_hours,
        "test_time_hours": message.test_time_hours,
        "test_effort_hours": given(message, "test_effort_hours", message.test_time_hours),
    }


def _read_subsystem(
    message: case_pb2.Subsystem,
    devices: dict[str, Device],
    separations: dict[str, Separation],
    lifecycle_hours: float,
    uses: dict[str, Any],
) -> Subsystem:
    listed = [POLICIES[each] for each in message.policies]
    offers: dict[str, Any] = {
        "devices": tuple(devices[name] for name in message.devices),
        "separations": tuple(separations[name] for name in message.separations or separations),
    }
    installed = None
    if message.HasField("installed"):
        there = message.installed
        installed = Installed(
            devices[there.device],
            read(Architecture, there.architecture),
            separations.get(there.separation),
            given(there, "test_interval_hours"),
            POLICIES.get(installed_policy(message)),
        )
        offers = {
            "devices": (installed.device,),
            "architectures": (installed.architecture,),
            "separations": (installed.separation,) if installed.separation else (),
        }
    effort = given(message, "test_effort_hours", given(message, "test_time_hours"))
    offers |= {"policies": tuple(listed or Policy), "test_effort_hours": effort}
    if message.HasField("certified"):
        offers |= _read_certified(message)
    return read(
        Subsystem,
        message,
        **offers,
        **uses,
        stated_policies=(*listed, *([installed.policy] if installed and installed.policy else [])),
        mission_time_hours=given(message, "mission_time_hours", lifecycle_hours),
        installed=installed,
    )


def _read_designs(case: Case, message: case_pb2.Case) -> tuple[Design, ...]:
    subsystems = {each.name: each for each in message.subsystems}
    read_choice = ChoiceReader(case)
    today = installed_design(message)
    designs = []
    for design in [today, *message.designs] if today else message.designs:
        chosen = {each.name: each for each in completed_choices(subsystems, design)}
        choices = [read_choice(chosen[name], design.test_interval_hours) for name in subsystems]
        designs.append(case.design(design.name, choices, given(design, "overhaul_interval_hours")))
    return tuple(designs)
