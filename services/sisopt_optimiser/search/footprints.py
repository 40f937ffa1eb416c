"""What subsystems ask of the crews, as rows that add up.

Designs with one test interval and one footprint have one crew demand, and a larger footprint never
has a smaller demand. The demand itself is the scheduling service's to give.
"""

import functools
from collections.abc import Sequence

import numpy as np

from sisopt.case.limits import MAX_CHANNELS
from sisopt.v1 import case_pb2, scheduling_pb2
from sisopt_optimiser.search.figures import Integers

EFFORT, TEST_CREWS, FIRST_STAGGERED = range(3)
"""Repair effort in ticks, crews in a test week, then a count of staggered groups for each N."""
WIDTH = FIRST_STAGGERED + MAX_CHANNELS
TICKS_PER_HOUR = 10**11


def footprint(upkeep: scheduling_pb2.SubsystemUpkeep) -> list[int]:
    channels = upkeep.architecture.channels
    row = [0] * WIDTH
    tolerated = channels - upkeep.architecture.required
    row[EFFORT] = tolerated * int(upkeep.repair_effort_hours * TICKS_PER_HOUR)
    if upkeep.policy == case_pb2.TEST_POLICY_STAGGERED:
        row[FIRST_STAGGERED + channels - 1] = 1
    else:
        row[TEST_CREWS] = channels if upkeep.policy == case_pb2.TEST_POLICY_PARALLEL else 1
    return row


def distinct(footprints: Integers) -> tuple[Integers, Integers]:
    """The distinct rows, and where each row is among them."""
    used = footprints[:, footprints.any(axis=0) | (np.arange(WIDTH) == EFFORT)]
    order = np.lexsort(used.T)
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = (used[order[1:]] != used[order[:-1]]).any(axis=1)
    places = np.empty(len(order), dtype=np.int64)
    places[order] = np.cumsum(is_new) - 1
    return footprints[order[is_new]], places


def sums(
    first: Integers, first_indices: Integers, second: Integers, second_indices: Integers
) -> tuple[Integers, Integers]:
    """`distinct(first[first_indices] + second[second_indices])`, adding each pair only once."""
    second, second_places = distinct(second)
    pairs = first_indices * len(second) + second_places[second_indices]
    pairs, pair_places = np.unique(pairs, return_inverse=True)
    rows, places = distinct(first[pairs // len(second)] + second[pairs % len(second)])
    return rows, places[pair_places]


def stand_in(row: Sequence[int], test_interval_hours: float) -> scheduling_pb2.MaintenancePlan:
    """A plan with this footprint. Effort that no group of it can carry is left out."""
    groups = [
        (channels, case_pb2.TEST_POLICY_STAGGERED)
        for channels, count in enumerate(row[FIRST_STAGGERED:], start=1)
        for _ in range(count)
    ]
    if row[TEST_CREWS] == 1:
        groups.append((MAX_CHANNELS, case_pb2.TEST_POLICY_SEQUENTIAL))
    else:
        groups += (
            (min(left, MAX_CHANNELS), case_pb2.TEST_POLICY_PARALLEL)
            for left in range(row[TEST_CREWS], 0, -MAX_CHANNELS)
        )
    tolerated = sum(channels - 1 for channels, _ in groups)
    effort_hours = row[EFFORT] / TICKS_PER_HOUR / tolerated if tolerated else 0.0
    return scheduling_pb2.MaintenancePlan(
        test_interval_hours=test_interval_hours,
        subsystems=[_one_out_of(channels, policy, effort_hours) for channels, policy in groups],
    )


@functools.lru_cache(maxsize=2**14)
def _one_out_of(
    channels: int, policy: case_pb2.TestPolicy.ValueType, effort_hours: float
) -> scheduling_pb2.SubsystemUpkeep:
    return scheduling_pb2.SubsystemUpkeep(
        architecture=case_pb2.Architecture(required=1, channels=channels),
        policy=policy,
        repair_effort_hours=effort_hours,
    )
