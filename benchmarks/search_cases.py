"""The oil terminal made larger, for the search benchmark."""

import random
from pathlib import Path

from sisctl import load_case
from sisopt.v1 import case_pb2

EXAMPLE = Path(__file__).parents[1] / "examples" / "oil-terminal.yaml"
_VARIED = ("du_rate_per_hour", "dd_rate_per_hour", "spurious_rate_per_hour", "purchase_cost")


def terminal() -> case_pb2.Case:
    case = load_case(EXAMPLE)
    case.ClearField("designs")
    return case


def with_catalogue(times: int) -> case_pb2.Case:
    """Each device gets rivals whose rates and price are within 30% of its own."""
    case, rng = terminal(), random.Random(1)
    devices = list(terminal().devices)
    for copy in range(2, times + 1):
        case.devices.extend(_varied(device, copy, 0.3, rng) for device in devices)
    for subsystem in case.subsystems:
        names = list(subsystem.devices)
        subsystem.devices.extend(f"{name}-{n}" for n in range(2, times + 1) for name in names)
    return case


def with_tanks(count: int) -> case_pb2.Case:
    """Tanks that share one workforce. Each has six subsystems, a function and its own devices."""
    case, original, rng = terminal(), terminal(), random.Random(1)
    for tank in range(2, count + 1):
        case.devices.extend(_varied(device, tank, 0.15, rng) for device in original.devices)
        for each in original.subsystems:
            case.subsystems.append(each)
            case.subsystems[-1].name = f"{each.name}-{tank}"
            case.subsystems[-1].devices[:] = [f"{name}-{tank}" for name in each.devices]
        (function,) = original.functions
        case.functions.append(function)
        case.functions[-1].name = f"{function.name}-{tank}"
        case.functions[-1].subsystems[:] = [f"{name}-{tank}" for name in function.subsystems]
    return case


def _varied(
    device: case_pb2.Device, copy: int, spread: float, rng: random.Random
) -> case_pb2.Device:
    varied = case_pb2.Device()
    varied.CopyFrom(device)
    varied.name = f"{device.name}-{copy}"
    for field in _VARIED:
        setattr(varied, field, getattr(device, field) * rng.uniform(1 - spread, 1 + spread))
    return varied
