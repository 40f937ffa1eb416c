"""The means of any subsystem: plain voting, a trip on detected faults, 1oo2D or a certificate."""

from collections.abc import Sequence

from sisopt.model.voting_group import VotingGroup
from sisopt_reliability.arrays import Checkpoint
from sisopt_reliability.pfd import Means, average_pfds


def as_plain_vote(group: VotingGroup) -> VotingGroup:
    """The group whose chains are solved. A channel that trips on a fault is not failed by it."""
    return group._replace(dd_rate=0.0) if group.trips_on_detected else group


def group_means(groups: Sequence[VotingGroup], checkpoint: Checkpoint) -> list[Means]:
    plain = list(map(as_plain_vote, groups))
    solved = average_pfds(plain, checkpoint)
    return [means_of(group, solved[each]) for group, each in zip(groups, plain, strict=True)]


def means_of(group: VotingGroup, plain: Means) -> Means:
    """`plain` holds the means of `as_plain_vote`."""
    if certificate := group.certified:
        pfh = certificate.pfh if group.high_demand else None
        return Means(min(1.0, certificate.pfd_avg + bypassed_share(group)), 0.0, pfh, pfh)
    if not group.switchover:
        return plain
    by_formula = _one_out_of_two_d(group)
    # With a perfect switch-over the formulas can fall just below the chains of a plain 1oo2.
    pfd_avg = min(1.0, max(by_formula.pfd_avg, plain.pfd_avg))
    pfh, pfh_iec = (
        None if chains is None else max(chains, formula or 0.0)
        for chains, formula in zip(plain[2:], by_formula[2:], strict=True)
    )
    return Means(pfd_avg, min(pfd_avg, by_formula.common_cause_pfd_avg), pfh, pfh_iec)


def bypassed_share(group: VotingGroup) -> float:
    """The share of time for which a bypass alone defeats the group."""
    return 0.0 if group.fault_tolerance else group.channels * group.test_time / group.test_interval


def hidden_hours(group: VotingGroup) -> tuple[float, float]:
    """The mean wait of one channel's undetected fault: the parts due to tests, and to renewal."""
    interval, tests = group.test_interval, group.tests_per_interval
    spacing = min(group.partial_interval, interval)
    gaps_squared = (tests - 1) * spacing**2 + (interval - (tests - 1) * spacing) ** 2
    partial, proof = group.partial_coverage, group.proof_test_coverage
    return (
        partial * gaps_squared / interval / 2 + (proof - partial) * interval / 2,
        (1 - proof) * interval * group.intervals_per_mission / 2,
    )


def _one_out_of_two_d(group: VotingGroup) -> Means:
    """After IEC 61508-6:2010, with the mean hidden time in place of TI/2."""
    assert group.switchover is not None
    (sd, coverage), du, dd = group.switchover, group.du_rate, group.dd_rate
    own_du, detected = (1 - group.beta) * du, (1 - group.beta_d) * dd + sd
    hidden, repair = sum(hidden_hours(group)), group.repair_time
    down = du * (hidden + repair) + (dd + sd) * repair
    equivalent_hours = down / (du + dd + sd) if down else 0.0
    second_faults = 2 * own_du * (own_du + detected) * equivalent_hours
    failed_switches = 2 * (1 - coverage) * dd
    common = group.beta * du * (hidden + repair + group.test_time) + group.beta_d * dd * repair
    # While one channel is bypassed, the other is taken at its worst.
    bypassed = 2 * group.test_time / group.test_interval
    pfd_avg = second_faults * (2 * hidden / 3 + repair) + failed_switches * equivalent_hours
    pfd_avg += common + bypassed * (down + du * hidden)
    pfh_iec = second_faults + failed_switches + group.beta * du + bypassed * du
    pfh = pfh_iec + 2 * own_du * hidden * detected + bypassed * (dd + sd)
    return Means(pfd_avg, common, pfh, pfh_iec)
