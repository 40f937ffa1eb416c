"""What a common cause between the members of a vote acts on, and for how long."""

import functools
import itertools
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from sisopt.model.structure import Block, Series, Vote, leaves
from sisopt.model.voting_group import VotingGroup
from sisopt_reliability.batch import block_repairs
from sisopt_reliability.groups import as_plain_vote, hidden_hours


class Exposure(NamedTuple):
    """What a member gives the common cause of its vote: one channel's faults, and their lengths."""

    du_rate: float
    dd_rate: float
    du_hours: float
    dd_hours: float
    weights: dict[str, float]
    """The subsystems whose tests decide `du_hours`, with their shares."""


def exposure_of(block: Block, groups: Mapping[str, VotingGroup]) -> Exposure:
    if isinstance(block, str):
        return _group_exposure(block, groups[block])
    members = [exposure_of(each, groups) for each in block.members]
    if isinstance(block, Series):
        du_rate, dd_rate = sum(m.du_rate for m in members), sum(m.dd_rate for m in members)
        shares = [(each, each.du_rate / du_rate) for each in members if du_rate]
        return Exposure(
            du_rate,
            dd_rate,
            sum(share * each.du_hours for each, share in shares),
            sum(each.dd_rate / dd_rate * each.dd_hours for each in members if dd_rate),
            {name: share * own for each, share in shares for name, own in each.weights.items()},
        )
    pick = min if block.required == 1 else max
    deciding = pick(members, key=lambda each: each.du_hours)
    repairs = block_repairs(block.required, len(members))
    dd_hours = pick(each.dd_hours for each in members)
    bypasses = sorted(sum(round_hours(groups[name]) for name in leaves(m)) for m in block.members)
    slowest = max(groups[name].repair_time for name in leaves(block))
    # M members must be back, and each waits for the bypasses of those before it.
    waiting = (repairs - 1) * slowest + sum(bypasses[len(members) - block.required + 1 :])
    return Exposure(
        geometric_mean([each.du_rate for each in members]),
        geometric_mean([each.dd_rate for each in members]),
        deciding.du_hours + waiting,
        dd_hours * repairs,
        deciding.weights,
    )


def common_cause_rates(vote: Vote, exposure: Exposure) -> tuple[float, float]:
    """Undetected and detected ones, per hour. As within a subsystem, M = N has none."""
    beta, beta_d = vote.common_cause_shares if vote.architecture.fault_tolerance else (0, 0)
    return beta * exposure.du_rate, beta_d * exposure.dd_rate


def kinds_of_fault(
    groups: Mapping[str, VotingGroup],
) -> Iterator[tuple[float, dict[str, VotingGroup]]]:
    """Split a common cause by the tests that reveal it in each member.

    Yields each share, and the members as they would be if they had no other faults.
    """
    coverages = ((group.partial_coverage, group.proof_test_coverage) for group in groups.values())
    for low, high in itertools.pairwise(sorted({0.0, 1.0, *itertools.chain(*coverages)})):
        members = {
            name: group._replace(
                partial_coverage=float(low < group.partial_coverage),
                proof_test_coverage=float(low < group.proof_test_coverage),
            )
            for name, group in groups.items()
        }
        yield high - low, members


def round_hours(group: VotingGroup) -> float:
    """For how long one visit keeps its channels bypassed, one after another."""
    return group.test_time * group.channels / group.policy.visits_per_interval(group.channels)


def geometric_mean(rates: list[float]) -> float:
    return math.prod(rate ** (1 / len(rates)) for rate in rates)


@functools.lru_cache(maxsize=1024)
def _group_exposure(name: str, group: VotingGroup) -> Exposure:
    group = as_plain_vote(group)
    tested, missed = hidden_hours(group)
    if group.policy.spreads_tests and not group.cross_check:
        # The fault lasts until M channels have been tested.
        tested *= max(1, (2 * group.required - 1) / group.channels)
    repair = group.repair_time * block_repairs(group.required, group.channels)
    hours = tested + missed + repair + group.required * group.test_time
    return Exposure(group.du_rate, group.dd_rate, hours, repair, {name: 1.0})
