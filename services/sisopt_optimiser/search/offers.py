"""What each subsystem may be built from, less what cannot reach its target by fault tolerance."""

from collections.abc import Sequence
from typing import NamedTuple

from sisopt.model.case import Case
from sisopt.model.design import Choice
from sisopt.model.design_space import choice_counts, offered_choices
from sisopt_optimiser.backends import Backends


class Offer(NamedTuple):
    choices: list[Choice]
    """If none has enough fault tolerance, those that have the most."""
    tolerated_sil: int
    """The highest SIL that the fault tolerance of any choice allows."""


def longest_offers(case: Case, backends: Backends) -> list[Offer]:
    """For a search in which subsystems may have their own intervals."""
    longest = [max(choice_counts(case, each))[0] for each in case.subsystems]
    return tolerant_offers(case, longest, backends)


def tolerant_offers(
    case: Case, longest_intervals_hours: Sequence[float], backends: Backends
) -> list[Offer]:
    """An offer for each subsystem, at its longest interval, into which the most tests fit."""
    offered = list(map(offered_choices, case.subsystems, longest_intervals_hours))
    probes = {_hardware(choice): choice for choices in offered for choice in choices}
    groups = [each.voting_group(each.test_interval_hours) for each in probes.values()]
    results = backends.evaluate_subsystems(case, groups)
    sil = {hardware: result.max_sil for hardware, result in zip(probes, results, strict=True)}
    offers = []
    for subsystem, choices in zip(case.subsystems, offered, strict=True):
        best = max(sil[_hardware(choice)] for choice in choices)
        needed = min(best, max(f.target_sil or 0 for f in case.functions_of[subsystem.name]))
        offers.append(Offer([each for each in choices if sil[_hardware(each)] >= needed], best))
    return offers


def _hardware(choice: Choice) -> tuple[object, ...]:
    """All that fault tolerance depends on."""
    return choice.subsystem, choice.device, choice.architecture
