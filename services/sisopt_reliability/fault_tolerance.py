"""The highest SIL that hardware fault tolerance and systematic capability allow."""

from collections.abc import Mapping

from sisopt.model.equipment import DeviceType, Element, Role
from sisopt.model.sil import HIGHEST_SIL, ROUTE_2H_COVERAGE, DemandMode, FaultToleranceRule
from sisopt.model.structure import Block, Vote, leaves
from sisopt.model.voting_group import VotingGroup

_HIGHEST_SIL_2003 = 3
"""IEC 61511-1:2003 leaves SIL 4 to IEC 61508."""

_STEPS_OF_TYPE_A = (0.0, 0.6, 0.9)
_STEPS_OF_TYPE_B = (0.6, 0.9, 0.99)
"""The safe failure fractions from which Route 1H allows one element SIL 1, 2 and 3."""
_STEPS_2003 = (0.6, 0.9)
_ROUNDING = 1e-12
"""A safe failure fraction given as exactly 90% must not fall short of it in floating point."""


def max_sil(
    group: VotingGroup,
    rule: FaultToleranceRule,
    mode: DemandMode = DemandMode.LOW_DEMAND,
    tolerance: int | None = None,
) -> int:
    """`rule` is the case's. `tolerance` is that of a vote that the group is part of."""
    rule = group.rule or rule
    if rule is FaultToleranceRule.NONE or group.certified:
        return HIGHEST_SIL
    tolerance = group.fault_tolerance if tolerance is None else tolerance
    if rule is FaultToleranceRule.IEC61511_2016:
        return _by_table_6(tolerance, mode)
    elements = group.elements or (group.channel_element,)
    if rule is FaultToleranceRule.IEC61508_2H:
        return _by_table_6(tolerance, mode) if all(map(_suits_route_2h, elements)) else 0
    if rule is FaultToleranceRule.IEC61508_1H:
        alone = min(
            _reached(each, _STEPS_OF_TYPE_A if each.type is DeviceType.A else _STEPS_OF_TYPE_B)
            for each in elements
        )
        return min(HIGHEST_SIL, alone + tolerance)
    is_logic = group.role is Role.LOGIC_SOLVER
    alone = min(_reached(each, _STEPS_2003) for each in elements) if is_logic else 1
    return min(_HIGHEST_SIL_2003, alone + tolerance)


def capability_sil(group: VotingGroup) -> int | None:
    if group.certified:
        return group.certified.sil
    stated = (each.systematic_capability for each in group.elements)
    return min((each.sil for each in stated if each and each.sil), default=None)


def tolerance_of(block: Block, groups: Mapping[str, VotingGroup]) -> int:
    """The size of the smallest set of failed channels that fails the block, less one."""
    if isinstance(block, str):
        return groups[block].fault_tolerance
    cuts = sorted(tolerance_of(each, groups) + 1 for each in block.members)
    return sum(cuts[: _spare_members(block) + 1]) - 1


def vote_max_sil(
    vote: Vote, groups: Mapping[str, VotingGroup], rule: FaultToleranceRule, mode: DemandMode
) -> int:
    """Route 1H ranks the members. Every other rule holds each subsystem to the vote's tolerance."""

    def ranked(block: Block) -> int:
        if isinstance(block, str):
            return max_sil(groups[block], rule, mode)
        spare = _spare_members(block)
        return min(HIGHEST_SIL, sorted(map(ranked, block.members))[spare] + spare)

    tolerance = tolerance_of(vote, groups)
    return min(
        ranked(vote)
        if (groups[name].rule or rule) is FaultToleranceRule.IEC61508_1H
        else max_sil(groups[name], rule, mode, tolerance)
        for name in leaves(vote)
    )


def _spare_members(block: Block) -> int:
    return block.architecture.fault_tolerance if isinstance(block, Vote) else 0


def _by_table_6(tolerance: int, mode: DemandMode) -> int:
    """IEC 61511-1:2016. Outside low demand, SIL 2 needs a tolerance of 1."""
    return 1 if mode.uses_pfh and not tolerance else min(HIGHEST_SIL, 2 + tolerance)


def _suits_route_2h(element: Element) -> bool:
    is_diagnosed = element.diagnostic_coverage + _ROUNDING >= ROUTE_2H_COVERAGE
    return is_diagnosed or element.type is DeviceType.A


def _reached(element: Element, steps: tuple[float, ...]) -> int:
    return sum(element.safe_failure_fraction + _ROUNDING >= step for step in steps)
