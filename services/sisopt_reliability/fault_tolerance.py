"""The highest SIL that a voting group's hardware fault tolerance allows."""

from sisopt.model.case import FaultToleranceRule
from sisopt.model.equipment import Role
from sisopt.model.sil import HIGHEST_SIL
from sisopt.model.voting_group import VotingGroup

_HIGHEST_SIL_2003 = 3
"""IEC 61511-1:2003 leaves SIL 4 to IEC 61508."""

_SAFE_FAILURE_STEPS = (0.6, 0.9)
_ROUNDING = 1e-12
"""A safe failure fraction given as exactly 90% must not fall short of it in floating point."""


def max_sil(group: VotingGroup, rule: FaultToleranceRule) -> int:
    """Apply IEC 61511-1:2016 Table 6 (low demand), or Tables 5 and 6 of the 2003 edition."""
    if rule is FaultToleranceRule.NONE:
        return HIGHEST_SIL
    if rule is FaultToleranceRule.IEC61511_2016:
        return min(HIGHEST_SIL, 2 + group.fault_tolerance)
    without_redundancy = 1
    if group.role is Role.LOGIC_SOLVER:
        fraction = group.safe_failure_fraction + _ROUNDING
        without_redundancy = sum(fraction >= step for step in _SAFE_FAILURE_STEPS)
    return min(_HIGHEST_SIL_2003, without_redundancy + group.fault_tolerance)
