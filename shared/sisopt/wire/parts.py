"""What the reliability and costing services take for one subsystem, to message and back."""

import functools
import math

from sisopt.model.design import Equipment
from sisopt.model.equipment import Device
from sisopt.model.voting_group import VotingGroup
from sisopt.v1 import case_pb2, costing_pb2, reliability_pb2
from sisopt.wire.cases import given, read_device
from sisopt.wire.codec import enum_number, read, write
from sisopt.wire.enums import POLICIES, ROLES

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
    )


def equipment_message(equipment: Equipment) -> costing_pb2.Equipment:
    return write(costing_pb2.Equipment, equipment, {Device: _device_message})


def read_equipment(message: costing_pb2.Equipment) -> Equipment:
    return read(Equipment, message, device=_read_device(message.device.SerializeToString()))


@functools.lru_cache(maxsize=_KINDS_KEPT)
def _device_message(device: Device) -> case_pb2.Device:
    return write(case_pb2.Device, device)


@functools.lru_cache(maxsize=_KINDS_KEPT)
def _read_device(encoded: bytes) -> Device:
    return read_device(case_pb2.Device.FromString(encoded))


@functools.lru_cache(maxsize=_KINDS_KEPT)
def _untimed_group_message(group: VotingGroup) -> reliability_pb2.SubsystemModel:
    partial = case_pb2.PartialTest(
        coverage=group.partial_coverage, interval_hours=group.partial_interval
    )
    return reliability_pb2.SubsystemModel(
        architecture=case_pb2.Architecture(required=group.required, channels=group.channels),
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
    )
