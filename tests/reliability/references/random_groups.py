"""Seeded voting groups from all over the allowed range."""

import math
import random

from sisopt.model.schedule import Policy
from sisopt.model.voting_group import VotingGroup
from tests.reliability.references.hardware import Between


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


def plant_like_groups(count, seed):
    """Small enough for a joint chain, with λDU·TI from 0.001 to 0.3."""
    rng = random.Random(seed)

    def spread(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    groups = []
    for _ in range(count):
        channels, interval = rng.choice([2, 2, 3, 3, 4]), spread(730, 43800)
        group = VotingGroup(
            required=rng.randint(1, channels - 1),
            channels=channels,
            du_rate=spread(1e-3, 0.3) / interval,
            dd_rate=rng.choice([0, spread(1e-7, 1e-4)]),
            test_interval=interval,
            policy=rng.choice(list(Policy)),
            beta=rng.choice([0.02, 0.1, 0.2]),
            beta_d=rng.choice([0.01, 0.1]),
            repair_time=spread(1, 72),
            test_time=rng.choice([0, 2, 8]),
        )
        if channels < 4 and rng.random() < 0.4:
            group = group._replace(proof_test_coverage=0.8, mission_time=3 * interval)
        if channels < 4 and rng.random() < 0.4:
            group = group._replace(partial_coverage=0.6, partial_interval=interval / 2.6)
        groups.append(group)
    return groups


TREES = {
    "1oo2(a, b)": (2, lambda *shares: Between(1, (0, 1), *shares)),
    "2oo3(a, b, c)": (3, lambda *shares: Between(2, (0, 1, 2), *shares)),
    "1oo3(a, b, c)": (3, lambda *shares: Between(1, (0, 1, 2), *shares)),
    "1oo2(a, b + c)": (3, lambda *shares: Between(1, (0, [1, 2]), *shares)),
    "1oo2(a, 2oo2(b, c))": (3, lambda *shares: Between(1, (0, Between(2, (1, 2))), *shares)),
    "1oo2(a, 1oo2(b, c))": (3, lambda *s: Between(1, (0, Between(1, (1, 2), 0.1, 0.05)), *s)),
}
"""Each with its count of subsystems, and a maker that takes the outer vote's β and β_D."""


def random_vote(shape, seed):
    """Unlike subsystems with their own intervals and policies, and three channels in all."""
    rng = random.Random(f"{shape} {seed}")
    count, make = TREES[shape]
    beta, base = rng.choice([0, 0.02, 0.1]), rng.choice([2190, 4380, 8760])
    imperfect = rng.random() < 0.25
    groups = []
    for place in range(count):
        interval = base * rng.choice([1, 1, 2, 3])
        channels = rng.choice([1, 2]) if count == 2 and place == 0 else 1
        group = VotingGroup(
            required=rng.randint(1, channels),
            channels=channels,
            du_rate=math.exp(rng.uniform(math.log(1e-3), math.log(0.1))) / interval,
            dd_rate=rng.choice([1e-7, 2e-6, 3e-5]),
            test_interval=interval,
            policy=rng.choice(list(Policy)),
            beta=0.05,
            beta_d=0.02,
            repair_time=rng.choice([4, 8, 24]),
            test_time=rng.choice([1, 4]),
        )
        if imperfect:
            group = group._replace(proof_test_coverage=0.8, mission_time=6 * base)
        groups.append(group)
    return groups, make(beta, beta / 2)


def harsh_vote(seed):
    """Up to four channels, β up to 30%, repairs of up to a week and bypasses of up to a day."""
    rng = random.Random(seed)
    beta = rng.choice([0, 0.02, 0.1, 0.3])
    shares = beta, rng.choice([0, beta])
    sizes, required, members = rng.choice(
        [
            *((sizes, 1, (0, 1)) for sizes in ([1, 3], [2, 2], [2, 1], [1, 1])),
            *((sizes, 2, (0, 1, 2)) for sizes in ([2, 1, 1], [1, 1, 1])),
            ([1] * 3, 1, (0, [1, 2])),
            ([1] * 4, 2, (0, 1, Between(1, (2, 3), 0.1, 0.1))),
            ([1] * 4, 1, ([0, 1], [2, 3])),
            ([1] * 3, 2, (0, Between(1, (1, 2), 0.1, 0.05))),
            ([1] * 4, 3, (0, 1, 2, 3)),
        ]
    )
    # Each kind of fault multiplies the chain's states.
    is_small = sum(sizes) < 4
    detected = rng.random() < 0.5 and is_small
    imperfect = is_small and not detected and rng.random() < 0.4
    partial = is_small and not imperfect and rng.random() < 0.4
    groups = []
    for channels in sizes:
        interval = 4380 * rng.choice([1, 1, 2, 3])
        group = VotingGroup(
            required=rng.randint(1, channels),
            channels=channels,
            du_rate=10 ** rng.uniform(-3, -0.7) / interval,
            dd_rate=rng.choice([1e-7, 1e-5]) * detected,
            test_interval=interval,
            policy=rng.choice(list(Policy)),
            beta=rng.choice([0, 0.1]),
            beta_d=0.05,
            repair_time=rng.choice([2, 24, 168]),
            test_time=rng.choice([0, 4, 24]),
        )
        if imperfect:
            group = group._replace(proof_test_coverage=0.7, mission_time=4380 * rng.choice([6, 12]))
        if partial:
            spacing = rng.choice([1460, 2190, 3000])
            group = group._replace(partial_coverage=0.6, partial_interval=spacing)
        if len(sizes) == 4 and len(groups) >= 2:
            group = group._replace(policy=Policy.PARALLEL)
        groups.append(group)
    if (imperfect or partial) and seed % 3 == 0:
        groups[0] = groups[0]._replace(proof_test_coverage=0.9 if imperfect else 1)
        groups[0] = groups[0]._replace(partial_coverage=0.3 * partial)
    return groups, Between(required, members, *shares)
