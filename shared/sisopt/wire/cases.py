"""A valid case and its parts, from message to model and back. Defaults are applied here."""

import dataclasses
import functools
from typing import Any

from google.protobuf.message import Message

from sisopt.model.case import Case
from sisopt.model.design import Choice, Design
from sisopt.model.equipment import Architecture, Device, Separation
from sisopt.model.experience import DEFAULT_CONFIDENCE
from sisopt.model.plant import Installed, Plant, SafetyFunction, Subsystem
from sisopt.model.schedule import Policy
from sisopt.model.specification import FunctionSheet, SubsystemSheet
from sisopt.model.structure import Series
from sisopt.model.workforce import Workforce
from sisopt.v1 import case_pb2
from sisopt.wire.codec import enum_number, read, write
from sisopt.wire.enums import POLICIES
from sisopt.wire.installed import completed_choices, installed_design, installed_policy
from sisopt.wire.revisions import revision_of


def read_case(message: case_pb2.Case, *, searched: bool = False) -> Case:
    """`searched` is for the case of a job."""
    confidence = given(message, "confidence", DEFAULT_CONFIDENCE)
    devices = {each.name: read_device(each).updated(confidence) for each in message.devices}
    separations = {each.name: _read_separation(each) for each in message.separations}
    life = message.lifecycle.duration_hours
    hourly_cost = given(message.workforce, "hourly_cost")
    is_rostered = message.HasField("workforce") and hourly_cost is None
    case = read(
        Case,
        message,
        {Plant: read_plant},
        functions=tuple(_read_function_of(message, each) for each in message.functions),
        devices=tuple(devices.values()),
        separations=tuple(separations.values()),
        subsystems=tuple(
            _read_subsystem(s, devices, separations, life) for s in message.subsystems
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


def read_device(message: case_pb2.Device) -> Device:
    return read(
        Device,
        message,
        coverage_is_assumed=not message.HasField("proof_test_coverage"),
        renewal_cost=given(message, "renewal_cost", given(message, "purchase_cost")),
    )


def read_plant(message: case_pb2.Plant) -> Plant:
    restart = given(message, "trip_restart_time_hours", given(message, "restoration_time_hours"))
    return read(Plant, message, trip_restart_time_hours=restart)


def read_function(message: case_pb2.SafetyFunction) -> SafetyFunction:
    return read(SafetyFunction, message, structure=Series(tuple(message.subsystems)))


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
        return Choice(
            self._subsystems[message.name],
            self._devices[message.device],
            read(Architecture, message.architecture),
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
    hours = choice.test_interval_hours
    return case_pb2.SubsystemChoice(
        name=choice.name,
        device=choice.device.name,
        architecture=write(case_pb2.Architecture, choice.architecture),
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


def _read_function_of(case: case_pb2.Case, message: case_pb2.SafetyFunction) -> SafetyFunction:
    function = read_function(message)
    if case.min_confidence and function.has_target and not function.min_confidence:
        return dataclasses.replace(function, min_confidence=case.min_confidence)
    return function


def _read_separation(message: case_pb2.Separation) -> Separation:
    return read(Separation, message, beta_d=given(message, "beta_d", message.beta))


def _read_subsystem(
    message: case_pb2.Subsystem,
    devices: dict[str, Device],
    separations: dict[str, Separation],
    lifecycle_hours: float,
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
    return read(
        Subsystem,
        message,
        **offers,
        policies=tuple(listed or Policy),
        stated_policies=(*listed, *([installed.policy] if installed and installed.policy else [])),
        mission_time_hours=given(message, "mission_time_hours", lifecycle_hours),
        test_effort_hours=given(message, "test_effort_hours", given(message, "test_time_hours")),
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
