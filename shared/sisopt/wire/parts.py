"""What the reliability and costing services take for one subsystem, to message and back."""

import functools
import math
from collections.abc import Iterable

from sisopt.model.design import Equipment
from sisopt.model.equipment import Certificate, Device, Element
from sisopt.model.voting_group import SWITCHOVER_COVERAGE, Switchover, VotingGroup
from sisopt.v1 import case_pb2, costing_pb2, reliability_pb2
from sisopt.wire.cases import given
from sisopt.wire.codec import enum_number, read, write
from sisopt.wire.devices import read_device
from sisopt.wire.enums import FAULT_TOLERANCE_RULES, POLICIES, ROLES

_KINDS_KEPT = 4096


def group_message(group: VotingGroup) -> reliability_pb2.SubsystemModel:
    # A search asks for each group at many intervals, and copying beats building.
    message = reliability_pb2.SubsystemModel()
    message.CopyFrom(_untimed_group_message(group._replace(test_interval=0.0)))
    message.test_interval_hours = group.test_interval
    return message


def read_group(message: reliability_pb2.SubsystemModel) -> VotingGroup:
    """What has no effect on a figure is set to 0, so that equal groups are computed once."""
    policy, coverage = POLICIES[message.policy], given(message, "proof_test_coverage", 1.0)
    return VotingGroup(
        required=message.architecture.required,
        channels=message.architecture.channels,
        du_rate=message.du_rate_per_hour,
        dd_rate=message.dd_rate_per_hour,
        test_interval=message.test_interval_hours,
        policy=policy,
        beta=message.beta,
        beta_d=given(message, "beta_d", message.beta),
        repair_time=message.repair_time_hours,
        test_time=0.0 if policy.stops_plant else message.test_time_hours,
        proof_test_coverage=coverage,
        mission_time=message.mission_time_hours if coverage < 1 else 0.0,
        partial_coverage=min(message.partial_test.coverage, coverage),
        partial_interval=message.partial_test.interval_hours or math.inf,
        cross_check=message.cross_check,
        spurious_rate=given(message, "spurious_rate_per_hour"),
        role=ROLES.get(message.role),
        production_loss=given(message, "production_loss", 1.0),
        first_test=given(message, "first_test_hours"),
        high_demand=message.high_demand,
        trips_on_detected=message.on_detected_fault == case_pb2.DETECTED_FAULT_ACTION_TRIP,
        switchover=_read_switchover(message) if message.architecture.diagnostic else None,
        rule=FAULT_TOLERANCE_RULES.get(message.fault_tolerance),
        elements=tuple(read(Element, each) for each in message.elements),
        certified=read(Certificate, message.certified) if message.HasField("certified") else None,
    )


def _read_switchover(message: reliability_pb2.SubsystemModel) -> Switchover:
    channel = Element.of_rates(message.du_rate_per_hour, message.dd_rate_per_hour, None)
    by_coverage = channel.diagnostic_coverage * message.spurious_rate_per_hour
    coverage = given(message, "switchover_coverage", SWITCHOVER_COVERAGE)
    return Switchover(given(message, "sd_rate_per_hour", by_coverage), coverage)


def system_result_bytes(functions: Iterable[case_pb2.SafetyFunction]) -> int:
    """The most that one system's figures take. A vote's result names its subsystems again."""
    return 70 + sum(
        190 + each.ByteSize() + sum(100 + 2 * block.ByteSize() for block in each.blocks)
        for each in functions
    )


def equipment_message(equipment: Equipment) -> costing_pb2.Equipment:
    return write(costing_pb2.Equipment, equipment, {Device: _device_message})


def read_equipment(message: costing_pb2.Equipment) -> Equipment:
    return read(Equipment, message, device=_read_device(message.device.SerializeToString()))


@functools.lru_cache(maxsize=_KINDS_KEPT)
def _device_message(device: Device) -> case_pb2.Device:
    return write(case_pb2.Device, device, parts=())


@functools.lru_cache(maxsize=_KINDS_KEPT)
def _read_device(encoded: bytes) -> Device:
    return read_device(case_pb2.Device.FromString(encoded))


@functools.lru_cache(maxsize=_KINDS_KEPT)
def _untimed_group_message(group: VotingGroup) -> reliability_pb2.SubsystemModel:
    switchover, rules = group.switchover, case_pb2.FaultToleranceRule.DESCRIPTOR
    partial = case_pb2.PartialTest(
        coverage=group.partial_coverage, interval_hours=group.partial_interval
    )
    return reliability_pb2.SubsystemModel(
        architecture=case_pb2.Architecture(
            required=group.required, channels=group.channels, diagnostic=bool(switchover)
        ),
        du_rate_per_hour=group.du_rate,
        dd_rate_per_hour=group.dd_rate,
        spurious_rate_per_hour=group.spurious_rate,
        beta=group.beta,
        beta_d=group.beta_d,
        repair_time_hours=group.repair_time,
        policy=enum_number(case_pb2.TestPolicy.DESCRIPTOR, group.policy),
        test_time_hours=group.test_time,
        proof_test_coverage=group.proof_test_coverage,
        mission_time_hours=group.mission_time or None,
        partial_test=partial if math.isfinite(group.partial_interval) else None,
        cross_check=group.cross_check,
        role=enum_number(case_pb2.Role.DESCRIPTOR, group.role)
        if group.role
        else case_pb2.ROLE_UNSPECIFIED,
        production_loss=group.production_loss,
        first_test_hours=group.first_test,
        high_demand=group.high_demand,
        on_detected_fault=case_pb2.DETECTED_FAULT_ACTION_TRIP
        if group.trips_on_detected
        else case_pb2.DETECTED_FAULT_ACTION_UNSPECIFIED,
        sd_rate_per_hour=switchover.sd_rate if switchover else None,
        switchover_coverage=switchover.coverage if switchover else None,
        fault_tolerance=enum_number(rules, group.rule)
        if group.rule
        else case_pb2.FAULT_TOLERANCE_RULE_UNSPECIFIED,
        elements=[write(reliability_pb2.Element, each) for each in group.elements],
        certified=write(case_pb2.Certificate, group.certified) if group.certified else None,
    )
