"""Fronts made up by hand, so that the right advice is plain to see."""

from sisopt.model.design import Choice
from sisopt.model.equipment import Architecture
from sisopt.model.results import Costs, DesignResult, FunctionReliability, SubsystemResult
from sisopt.model.schedule import Policy
from sisopt.v1 import case_pb2
from sisopt.wire.cases import read_case


def case(devices="AB", **more):
    message = case_pb2.Case(
        lifecycle={"duration_hours": 87_600},
        devices=[{"name": name} for name in "AB"],
        separations=[{"name": "apart"}, {"name": "far"}],
        subsystems=[{"name": "valve", "role": "ROLE_FINAL_ELEMENT", "devices": devices}],
        **more,
    )
    return read_case(message)


CASE = case()


def function(name, pfd, meets_target=None):
    return FunctionReliability(name, pfd, 2, 2, 2, meets_target=meets_target)


def design(name, cost, pfd, downtime, device="A", channels=2, meets_target=True, risk=0):
    choice = Choice(
        CASE.subsystems[0],
        CASE.devices["AB".index(device)],
        Architecture(1, channels),
        CASE.separations[0],
        Policy.PARALLEL,
        8760.0,
    )
    return DesignResult(
        name,
        8760.0,
        (SubsystemResult(choice, None),),
        (function("trip", pfd, meets_target),),
        pfd,
        downtime,
        costs=cost and Costs(cost - risk, 0, 0, risk, 0, 0, 0),
        staff=4,
    )


FRONT = [
    design("D1", 100, 9e-4, 50),
    design("D2", 110, 8e-4, 48),
    design("D3", 120, 3e-4, 30, channels=3),
    design("D4", 150, 2e-4, 60, channels=3),
    design("D5", 180, 5e-4, 10, device="B"),
    design("D6", 300, 1e-4, 90, channels=4),
]
