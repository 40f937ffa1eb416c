"""How often, and for how long, the safety system stops the plant."""

from functools import lru_cache

from sisopt.model.voting_group import VotingGroup


def spurious_trip_rate(group: VotingGroup) -> float | None:
    """Return trips per hour: the group trips once M channels have failed safe."""
    safe = group.spurious_rate
    if group.certified:
        return group.certified.spurious_rate_per_hour
    if safe is None:
        return None
    if group.trips_on_detected:
        return _mixed_failure_rate(group, group.required, safe, group.dd_rate)
    if group.switchover:
        # A detected safe failure only takes its channel out.
        detected = min(group.switchover.sd_rate, safe)
        at_once = _mixed_failure_rate(group, 1, safe - detected, 0)
        return at_once + _mixed_failure_rate(group, 2, detected, 0)
    return _group_failure_rate(group.required, group.channels, safe, group.beta, group.repair_time)


def detected_stop_rate(group: VotingGroup) -> float:
    """Return stops per hour because diagnostics report N − M + 1 channels as failed."""
    if group.trips_on_detected:
        return 0.0
    if group.switchover:
        safe = group.switchover.sd_rate
        both_out = _mixed_failure_rate(group, 2, safe, group.dd_rate)
        return max(0.0, both_out - _mixed_failure_rate(group, 2, safe, 0))
    return _group_failure_rate(
        group.fault_tolerance + 1, group.channels, group.dd_rate, group.beta_d, group.repair_time
    )


def _mixed_failure_rate(group: VotingGroup, needed: int, safe: float, dangerous: float) -> float:
    """For safe and detected dangerous failures together, each with its own common-cause share."""
    rate = safe + dangerous
    beta = (group.beta * safe + group.beta_d * dangerous) / rate if rate else 0.0
    return _group_failure_rate(needed, group.channels, rate, beta, group.repair_time)


@lru_cache(maxsize=4096)
def _group_failure_rate(
    needed: int, channels: int, rate: float, beta: float, repair_time: float
) -> float:
    """Return 1 / mean time until `needed` channels are down at once, each under its own repair.

    The birth-death chain is folded from the top. On entering a state, `absorbed` is the chance
    of reaching the top before the state below, and `stay` the mean time until either happens.
    """
    absorbed, stay = 1.0, 0.0
    for down in range(needed - 1, 0, -1):
        next_failure = (channels - down) * (1 - beta) * rate
        ending = (beta * rate + next_failure * absorbed) * repair_time
        stay = (1 + next_failure * stay) * repair_time / (down + ending)
        absorbed = ending / (down + ending)
    first_failure = channels * (1 - beta) * rate
    return (beta * rate + first_failure * absorbed) / (1 + first_failure * stay)


def trip_downtime(
    lifecycle_hours: float, stops_per_hour: float, group: VotingGroup, restart_hours: float
) -> float:
    """Each stop lasts a repair and a restart, and counts by the share of production lost."""
    hours = lifecycle_hours * stops_per_hour * (group.repair_time + restart_hours)
    return hours * group.production_loss
