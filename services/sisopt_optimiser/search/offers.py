"""What each voting set may be built from, less what its hardware keeps from its targets."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sisopt.model.case import Case
from sisopt.model.design import Choice
from sisopt.model.design_space import choice_counts, crowded_vote, offered_choices
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.evaluation.joint_options import VotingSets
from sisopt_optimiser.evaluation.options import Option

JointChoice = tuple[Choice, ...]
"""One for each subsystem of a voting set."""


class Offer(NamedTuple):
    choices: list[JointChoice]
    """If none allows all its functions their targets, those that come nearest."""
    allowed_sils: dict[int, int]
    """By the index of a function: what architecture and capability allow it with the last one."""


def longest_offers(case: Case, backends: Backends) -> list[Offer]:
    """For a search in which subsystems may have their own intervals."""
    longest = [max(choice_counts(case, each))[0] for each in case.subsystems]
    return tolerant_offers(case, longest, backends)


def tolerant_offers(
    case: Case, longest_intervals_hours: Sequence[float], backends: Backends
) -> list[Offer]:
    """An offer for each set, at its subsystems' longest intervals, into which most tests fit."""
    sets = VotingSets(case)
    own = dict(
        zip(
            case.subsystems,
            map(offered_choices, case.subsystems, longest_intervals_hours),
            strict=True,
        )
    )
    combined = (itertools.product(*(own[each] for each in members)) for members in sets.members)
    offered = [[each for each in joints if not crowded_vote(case, each)] for joints in combined]
    probes = {_hardware(joint): joint for joints in offered for joint in joints}
    options = [
        tuple(Option.of(c, joint[0].test_interval_hours) for c in joint)
        for joint in probes.values()
    ]
    sils = sets.figures(options, backends, priced=False).hardware_sils.astype(int)
    column_of = {hardware: column for column, hardware in enumerate(probes)}
    offers = []
    for joints, uses in zip(offered, sets.uses, strict=True):
        functions, rows = map(list, zip(*uses, strict=True))
        allowed = sils[np.ix_(rows, [column_of[_hardware(each)] for each in joints])]
        targets = np.array([[case.functions[index].target_sil or 0] for index in functions])
        shortfalls = np.maximum(targets - allowed, 0).sum(axis=0)
        kept = np.flatnonzero(shortfalls == shortfalls.min())
        by_function = dict(zip(functions, allowed[:, kept[-1]].tolist(), strict=True))
        offers.append(Offer([joints[index] for index in kept], by_function))
    return offers


def _hardware(joint: JointChoice) -> tuple[object, ...]:
    """All that fault tolerance and capability depend on."""
    return tuple((each.subsystem, each.device.name, each.architecture) for each in joint)
