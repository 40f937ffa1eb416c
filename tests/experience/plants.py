"""Functions of single devices, tested in parallel and repaired at once, so PFDavg is known."""

import numpy as np

from sisopt.v1 import case_pb2

YEAR = 8760


def plant(devices, functions, architecture=(1, 1), **keys):
    """`functions` gives each one's devices and keys. Each device in it is a subsystem."""
    case = case_pb2.Case(format=1, lifecycle={"duration_hours": 20 * YEAR}, **keys)
    case.separations.add(name="apart", beta=0.1)
    for name, fields in devices.items():
        case.devices.add(name=name, **{"dd_rate_per_hour": 0, "proof_test_coverage": 1} | fields)
    for name, (members, fields) in functions.items():
        tags = [f"{name}/{place}" for place in range(len(members))]
        case.functions.add(name=name, subsystems=tags, demand_rate_per_hour=0.1 / YEAR, **fields)
        for tag, device in zip(tags, members, strict=True):
            installed = case_pb2.Installed(
                device=device,
                architecture=dict(zip(("required", "channels"), architecture, strict=True)),
                separation="apart",
                test_interval_hours=YEAR,
                policy="TEST_POLICY_PARALLEL",
            )
            case.subsystems.add(
                name=tag, role="ROLE_SENSOR", repair_time_hours=0, installed=installed
            )
    return case


def recorded(rate, hours, failures, **fields):
    history = {"service_time_hours": hours, "du_failures": failures}
    return {"du_rate_per_hour": rate, "history": history, **fields}


def mean_failed(rate):
    """The share of a year for which something that fails at this rate is failed."""
    return 1 + np.expm1(-rate * YEAR) / (rate * YEAR)


def one_of_two(rate, beta=0.1):
    """Works with probability 2·exp(−λt) − exp(−(2 − β)λt)."""
    return 2 * mean_failed(rate) - mean_failed((2 - beta) * rate)
