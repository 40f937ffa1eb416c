"""Seeded voting groups from all over the allowed range."""

import math
import random

from sisopt.model.schedule import Policy
from sisopt.model.voting_group import VotingGroup


def random_groups(count, seed, most_channels=16):
    rng = random.Random(seed)
    return [_random_group(rng, most_channels) for _ in range(count)]


def _random_group(rng, most_channels):
    def spread(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    channels = min(most_channels, rng.choice([1, 2, 2, 3, 3, 4, rng.randint(5, 16)]))
    interval, policy = spread(168, 87600), rng.choice(list(Policy))
    longest_test = min(8760, math.nextafter(interval / channels, 0))
    test_time = rng.choice([0, 2, spread(0.1, longest_test), longest_test])
    coverage = rng.choice([1, 1, rng.uniform(0.5, 1)])
    has_partial = rng.random() < 0.4
    return VotingGroup(
        required=rng.randint(1, channels),
        channels=channels,
        du_rate=spread(1e-12, 1e-2),
        dd_rate=rng.choice([0, spread(1e-12, 1e-2)]),
        test_interval=interval,
        policy=policy,
        beta=rng.choice([0, 0.02, rng.random()]),
        beta_d=rng.choice([0, 0.01, rng.random()]),
        repair_time=rng.choice([0, 8, spread(0.1, 8760)]),
        test_time=0 if policy is Policy.PARALLEL else test_time,
        proof_test_coverage=coverage,
        mission_time=min(876000, interval * spread(0.5, 60 / channels)) if coverage < 1 else 0,
        partial_coverage=coverage * rng.choice([1, rng.random()]) if has_partial else 0,
        partial_interval=interval / rng.choice([2, rng.uniform(0.8, 5)])
        if has_partial
        else math.inf,
        cross_check=rng.random() < 0.3,
        spurious_rate=spread(1e-12, 1e-2),
    )
