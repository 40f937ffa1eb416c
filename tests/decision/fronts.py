"""Fronts made up by hand, so that the right advice is plain to see."""

from sisopt.v1 import case_pb2
from sisopt.v1.results_pb2 import DesignResult


def design(name, cost, pfd, downtime, device="A", channels=2, meets_target=True):
    choice = case_pb2.SubsystemChoice(
        name="valve",
        device=device,
        architecture={"required": 1, "channels": channels},
        separation="apart",
        policy=case_pb2.TEST_POLICY_PARALLEL,
    )
    return DesignResult(
        name=name,
        lifecycle_cost=cost,
        pfd_avg=pfd,
        downtime_hours=downtime,
        staff=4,
        test_interval_hours=8760,
        overhaul_interval_hours=8760,
        subsystems=[{"choice": choice}],
        functions=[{"name": "trip", "pfd_avg": pfd, "meets_target": meets_target}],
    )


FRONT = [
    design("D1", 100, 9e-4, 50),
    design("D2", 110, 8e-4, 48),
    design("D3", 120, 3e-4, 30, channels=3),
    design("D4", 150, 2e-4, 60, channels=3),
    design("D5", 180, 5e-4, 10, device="B"),
    design("D6", 300, 1e-4, 90, channels=4),
]
