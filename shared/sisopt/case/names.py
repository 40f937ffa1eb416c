"""The words that users write and read for enums and architectures."""

from sisopt.v1 import case_pb2

POLICY_NAMES = {
    case_pb2.TEST_POLICY_PARALLEL: "parallel",
    case_pb2.TEST_POLICY_SEQUENTIAL: "sequential",
    case_pb2.TEST_POLICY_STAGGERED: "staggered",
}
ROLE_NAMES = {
    case_pb2.ROLE_SENSOR: "sensor",
    case_pb2.ROLE_LOGIC_SOLVER: "logic-solver",
    case_pb2.ROLE_FINAL_ELEMENT: "final-element",
}
FAULT_TOLERANCE_NAMES = {
    case_pb2.FAULT_TOLERANCE_RULE_IEC61511_2016: "iec61511-2016",
    case_pb2.FAULT_TOLERANCE_RULE_IEC61511_2003: "iec61511-2003",
    case_pb2.FAULT_TOLERANCE_RULE_NONE: "none",
}
METHOD_NAMES = {case_pb2.METHOD_STANDARD: "standard", case_pb2.METHOD_PUBLISHED: "published"}


def architecture_name(architecture: case_pb2.Architecture) -> str:
    return f"{architecture.required}oo{architecture.channels}"
