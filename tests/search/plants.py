"""Small seeded plants with an interval for each subsystem, and every design that they allow."""

import itertools
import random

from sisopt.v1 import case_pb2
from sisopt.validation.rules import Purpose, check_case
from sisopt.wire.cases import choice_message, read_case
from tests.search.cases import random_case
from tests.support.model import choices_at, evaluated

MONTH = 730


def random_plant(seed):
    """The seeds between them use every key that shapes the designs on offer."""
    rng, case = random.Random(seed), random_case(seed)
    case.ClearField("workforce")
    if seed % 4:
        case.workforce.hourly_cost = rng.choice([100, 3000])
    months = rng.choice([(6, 12, 18), (6, 18, 24), (12, 24, 36)])
    case.maintenance.CopyFrom(
        case_pb2.Maintenance(
            test_intervals_hours=[MONTH * each for each in months], per_subsystem=seed % 5 > 0
        )
    )
    if seed % 3:
        case.maintenance.overhaul_interval_hours = MONTH * rng.choice([12, 24, 48])
    else:
        case.maintenance.max_overhaul_interval_hours = MONTH * 24
    first, second, third = case.subsystems
    del first.devices[1:], second.architectures[1:], third.separations[:]
    third.separations.append("apart")
    first.test_effort_hours, second.production_loss = 5, 0.25
    if rng.random() < 0.5:
        first.test_intervals_hours[:] = [3 * MONTH, 12 * MONTH]
    if seed % 2:
        today = {"test_interval_hours": MONTH * months[0], "separation": "apart"}
        third.installed.CopyFrom(
            case_pb2.Installed(device="c1", architecture=third.architectures[0], **today)
        )
        case.maintenance.max_stretch = 2
    assert check_case(case, Purpose.SEARCH) == []
    return case


def every_design(message, backends):
    """By the manual's rules, in whole hours."""
    case, maintenance = read_case(message), message.maintenance
    offers = [
        [
            choice
            for hours in subsystem.test_intervals_hours or maintenance.test_intervals_hours
            if hours <= maintenance.max_stretch * (subsystem.installed_interval_hours or 1e9)
            or not maintenance.max_stretch
            for choice in choices_at(subsystem, hours)
        ]
        for subsystem in case.subsystems
    ]
    designs = []
    for row in itertools.product(*offers):
        own = [c for c in row if maintenance.per_subsystem or c.subsystem.test_intervals_hours]
        shared = {choice.test_interval_hours for choice in row if choice not in own}
        stops = sorted(c.test_interval_hours for c in row if c.policy == "parallel")
        if len(shared) > 1 or any(hours % stops[0] for hours in stops):
            continue
        designs += (
            case_pb2.Design(
                overhaul_interval_hours=hours, subsystems=[choice_message(c, 0) for c in row]
            )
            for hours in _overhauls(maintenance, shared, [choice.subsystem for choice in own])
            if not stops or hours % stops[0] == 0 or stops[0] % hours == 0
        )
    return evaluated(message, designs, backends)


def _overhauls(maintenance, shared, subsystems):
    if maintenance.overhaul_interval_hours:
        return [maintenance.overhaul_interval_hours]
    lists = (each.test_intervals_hours or maintenance.test_intervals_hours for each in subsystems)
    longest = int(maintenance.max_overhaul_interval_hours)
    bases = map(int, itertools.chain(shared, *lists))
    return {hours for base in bases for hours in range(base, longest + 1, base)}
