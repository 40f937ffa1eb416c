"""The trip chain and the published method's chains with every state, solved by general routines."""

import math

import numpy as np
from scipy.linalg import expm


def _generator(group, needed, rate, beta, repair_rate):
    """States are 0 … `needed` channels down; `repair_rate` gives the rate back from each."""
    rates = np.zeros((needed + 1, needed + 1))
    for down in range(needed):
        rates[down, down + 1] += (group.channels - down) * (1 - beta) * rate
        rates[down, needed] += beta * rate
        if down:
            rates[down, down - 1] = repair_rate(down)
    return rates - np.diag(rates.sum(axis=1))


def stop_rate(group, needed, rate, beta):
    """Return 1 / mean time to absorption."""
    rates = _generator(group, needed, rate, beta, lambda down: down / group.repair_time)
    return 1 / np.linalg.solve(-rates[:-1, :-1], np.ones(needed))[0]


def paper_rates(group):
    """Return λDU, λDD and λST of equation 8."""
    count, interval, top = group.channels, group.test_interval, group.channels - group.required + 1
    tests = {
        "parallel": [],
        "sequential": [k * group.test_time for k in range(1, count)],
        "staggered": [(k - 0.5) * interval / count for k in range(1, count + 1)],
    }[group.policy.value]
    hidden = _generator(group, top, group.du_rate, group.beta, lambda _: 0)
    state, now = np.eye(top + 1)[0], 0
    for time in tests:
        state, now = state @ expm(hidden * (time - now)), time
        mended = state * [*(j / count for j in range(top)), 1]
        state = state - mended + np.roll(mended, -1)
    ends = [(state @ expm(hidden * (interval - now)))[top]]
    for rate in (group.dd_rate, group.spurious_rate):
        shown = _generator(group, top, rate, group.beta, lambda _: 1 / group.repair_time)
        ends.append(expm(shown * interval)[0, top])
    return [-math.log1p(-end) / interval for end in ends]


def paper_lifecycle(groups, demand_rate, restoration_time):
    """Return the mean probabilities of an accident and of a stop, from all 3 + 3Q states."""
    count, interval = len(groups), groups[0].test_interval
    size = 3 + 3 * count
    rates = np.zeros((size, size))
    rates[0, 1], rates[1, 0] = demand_rate, 1 / restoration_time
    for q, group in enumerate(groups):
        tripped, detected, hidden = 2 + q, 2 + count + q, 2 + 2 * count + q
        rates[0, [hidden, detected, tripped]] = paper_rates(group)
        rates[[tripped, detected], 0] = 1 / group.repair_time
        rates[hidden, -1] = demand_rate
    rates -= np.diag(rates.sum(axis=1))
    extended = np.block([[rates * interval, np.eye(size)], [np.zeros((size, 2 * size))]])
    mean = expm(extended)[0, size:]
    return mean[-1], mean[1 : 2 + 2 * count].sum()
