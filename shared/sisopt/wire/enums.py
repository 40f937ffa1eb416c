"""The model's enums by their numbers in messages. A member's value is the word that users write."""

from sisopt.model.case import Method
from sisopt.model.equipment import DetectedFaultAction, DeviceType, Role, SystematicCapability
from sisopt.model.schedule import Policy
from sisopt.model.search import SearchKind
from sisopt.model.sil import DemandMode, FaultToleranceRule
from sisopt.v1 import case_pb2, results_pb2
from sisopt.wire.codec import enum_members, enum_number

POLICIES = enum_members(Policy, case_pb2.TestPolicy.DESCRIPTOR)
ROLES = enum_members(Role, case_pb2.Role.DESCRIPTOR)
FAULT_TOLERANCE_RULES = enum_members(FaultToleranceRule, case_pb2.FaultToleranceRule.DESCRIPTOR)
MODES = enum_members(DemandMode, case_pb2.DemandMode.DESCRIPTOR)
DEVICE_TYPES = enum_members(DeviceType, case_pb2.DeviceType.DESCRIPTOR)
CAPABILITIES = enum_members(SystematicCapability, case_pb2.SystematicCapability.DESCRIPTOR)
FAULT_ACTIONS = enum_members(DetectedFaultAction, case_pb2.DetectedFaultAction.DESCRIPTOR)
SEARCH_KINDS = enum_members(SearchKind, results_pb2.SearchKind.DESCRIPTOR)
METHODS = enum_members(Method, case_pb2.Method.DESCRIPTOR)


def read_method(number: int) -> Method:
    return METHODS[number] if number else Method.STANDARD


def read_rule(number: int) -> FaultToleranceRule:
    return FAULT_TOLERANCE_RULES[number] if number else FaultToleranceRule.IEC61511_2016


def method_number(method: Method) -> case_pb2.Method.ValueType:
    return case_pb2.Method.ValueType(enum_number(case_pb2.Method.DESCRIPTOR, method))
