"""The floor of docs/model.md, with its common-cause block, solved the slow way.

It steps through every test of a mission and integrates each phase on a fine graded grid. It has
no symmetry, sampling of intervals or reduced state space, and shares no code with the service.
"""

import itertools
import math
from collections import defaultdict

import numpy as np
from scipy.special import exprel

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_EDGES = np.concatenate([[0], np.geomspace(1e-7, 1 / 16, 20), np.linspace(1 / 8, 1, 8)])
SHARES = np.append(_EDGES[:-1, None] + np.diff(_EDGES)[:, None] * (_NODES + 1) / 2, 1)
SHARE_WEIGHTS = np.append(np.diff(_EDGES)[:, None] * _WEIGHTS / 2, 0)
WORKING, IN_REPAIR = "working", "in repair"


def plain_curve(group):
    """Return each phase of a mission: its start, its length, and PFD(t) at SHARES of it."""
    count, interval = group.channels, group.test_interval
    intervals = 1
    if group.proof_test_coverage < 1:
        intervals = math.ceil(group.mission_time / interval - 1e-9)
    mission = intervals * interval
    bypass = 0 if group.policy.value == "parallel" else group.test_time
    offsets = [
        (i + 0.5) * interval / count if group.policy.value == "staggered" else i * bypass
        for i in range(count)
    ]
    partials = max(1, math.ceil(interval / group.partial_interval - 1e-9))
    after_proof = [0] + [k * group.partial_interval for k in range(1, partials)]

    def moment(time):
        return round((time + 1e-8) % mission, 7)

    def tests(delays):
        return [
            (moment(n * interval + offsets[i] + delay), i)
            for n, i, delay in itertools.product(range(intervals), range(count), delays)
        ]

    def revealed(coverage):
        one_by_one = group.policy.value == "sequential"
        return [
            (group.partial_coverage, tests(after_proof)),
            (coverage - group.partial_coverage, tests([0])),
            (1 - coverage, [(moment(offsets[i] * one_by_one), i) for i in range(count)]),
        ]

    block_coverage = group.proof_test_coverage
    is_slow = group.policy.value == "staggered" and 2 * group.required > count
    if intervals == 1 and is_slow and not group.cross_check:
        block_coverage = 1
    edges = sorted({0, mission, *(time for time, _ in tests([*after_proof, bypass]))})
    phases = [(start, end - start) for start, end in itertools.pairwise(edges)]
    redundant = group.required < count
    beta, beta_d = group.beta * redundant, group.beta_d * redundant

    def failed(du_share, dd_share, channels, needed, coverage):
        repairs = sum(1 / (len(channels) - done) for done in range(group.required) if channels[1:])
        repair_time = max(1, repairs) * group.repair_time
        down = dd_share * group.dd_rate * repair_time
        total = np.full((len(phases), len(SHARES)), down / (1 + down))
        for share, times in revealed(coverage):
            own = [(time, i) for time, i in times if i in channels]
            if share * du_share:
                rate = share * du_share * group.du_rate
                total += (1 - total) * _part(rate, repair_time, own, needed, phases)
        return total

    middles = np.array([start + length / 2 for start, length in phases])
    exactly = np.zeros((count + 1, len(phases), len(SHARES)))
    exactly[0] = 1
    for i in range(count):
        down = failed(1 - beta, 1 - beta_d, [i], 1, group.proof_test_coverage)
        down[(middles - offsets[i]) % interval < bypass] = 1
        exactly = exactly * (1 - down) + np.roll(exactly, 1, axis=0) * down
    vote = exactly[count - group.required + 1 :].sum(axis=0)
    needed = 1 if group.cross_check else group.required
    block = failed(beta, beta_d, range(count), needed, block_coverage)
    pfds = block + (1 - block) * vote
    return [(start, length, pfd) for (start, length), pfd in zip(phases, pfds, strict=True)]


def _part(rate, repair_time, tests, needed, phases):
    """Run mission after mission until it repeats. A failed state is the set of channels tested."""
    tested_at = defaultdict(set)
    for time, channel in tests:
        tested_at[time].add(channel)
    mu = 1 / max(repair_time, 1e-20)
    hours = np.array([length for _, length in phases])[:, None] * SHARES
    fails, repairing = -np.expm1(-rate * hours), np.exp(-mu * hours)
    mended = mu * hours * np.exp(-min(rate, mu) * hours) * exprel(-abs(mu - rate) * hours)
    fails_again = np.maximum(fails - rate / mu * mended, 0)
    state, previous = {WORKING: 1.0, IN_REPAIR: 0.0}, None
    for missions in range(2000):
        starts, before = [], dict(state)
        for phase, (start, _) in enumerate(phases):
            working, in_repair = state.pop(WORKING), state.pop(IN_REPAIR)
            hidden = defaultdict(float)
            for seen, chance in state.items():
                if len(seen | tested_at[start]) >= needed:
                    in_repair += chance
                else:
                    hidden[seen | tested_at[start]] += chance
            starts.append((working, in_repair, sum(hidden.values())))
            hidden[frozenset()] += working * fails[phase, -1] + in_repair * fails_again[phase, -1]
            state = {
                WORKING: working * math.exp(-rate * hours[phase, -1])
                + in_repair * mended[phase, -1],
                IN_REPAIR: in_repair * repairing[phase, -1],
                **hidden,
            }
        if previous is not None and np.allclose(starts, previous, rtol=1e-10, atol=1e-200):
            break
        previous = starts
        if missions > 5:  # a block that fails at once after each repair can swing for ever
            state = {key: (chance + before[key]) / 2 for key, chance in state.items()}
    working, in_repair, hidden = np.array(starts).T[..., None]
    return hidden + working * fails + in_repair * (repairing + fails_again)
