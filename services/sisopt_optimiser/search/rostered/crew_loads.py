"""What subsystems ask of the crews, as rows of whole numbers that add up exactly.

Designs with one test interval and one load have one crew demand, and a larger load never has a
smaller demand. The demand itself is the scheduling service's to give.
"""

from collections.abc import Sequence

import numpy as np

from sisopt.model.design import Choice
from sisopt.model.programme import Integers
from sisopt.model.workforce import CrewLoad
from sisopt.validation.limits import MAX_CHANNELS

EFFORT, TEST_CREWS, FIRST_STAGGERED = range(3)
"""Repair effort in ticks, crews in a test week, then a count of staggered groups for each N."""
WIDTH = FIRST_STAGGERED + MAX_CHANNELS
TICKS_PER_HOUR = 10**11


def row_of(choice: Choice) -> list[int]:
    load, tolerated = choice.crew_load, choice.architecture.fault_tolerance
    row = [0] * WIDTH
    # Rounded for one repair, so that equal repairs add up to equal rows however they are grouped.
    row[EFFORT] = tolerated * int((choice.subsystem.repair_effort_hours or 0) * TICKS_PER_HOUR)
    row[TEST_CREWS] = load.test_crews
    for channels in load.staggered_channels:
        row[FIRST_STAGGERED + channels - 1] += 1
    return row


def load_of(row: Sequence[int], test_interval_hours: float) -> CrewLoad:
    counts = enumerate(row[FIRST_STAGGERED:], start=1)
    staggered = tuple(channels for channels, count in counts for _ in range(count))
    effort_hours = row[EFFORT] / TICKS_PER_HOUR
    return CrewLoad(test_interval_hours, None, effort_hours, row[TEST_CREWS], staggered)


def distinct(loads: Integers) -> tuple[Integers, Integers]:
    """The distinct rows, and where each row is among them."""
    used = loads[:, loads.any(axis=0) | (np.arange(WIDTH) == EFFORT)]
    order = np.lexsort(used.T)
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = (used[order[1:]] != used[order[:-1]]).any(axis=1)
    places = np.empty(len(order), dtype=np.int64)
    places[order] = np.cumsum(is_new) - 1
    return loads[order[is_new]], places


def sums(
    first: Integers, first_indices: Integers, second: Integers, second_indices: Integers
) -> tuple[Integers, Integers]:
    """`distinct(first[first_indices] + second[second_indices])`, adding each pair only once."""
    second, second_places = distinct(second)
    pairs = first_indices * len(second) + second_places[second_indices]
    pairs, pair_places = np.unique(pairs, return_inverse=True)
    rows, places = distinct(first[pairs // len(second)] + second[pairs % len(second)])
    return rows, places[pair_places]
