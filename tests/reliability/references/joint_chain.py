"""The hardware of a small group with perfect tests as one Markov chain over all its channels.

It gives without noise what the simulation estimates, also where failures are too rare to
simulate. A channel works, holds a hidden fault, or is in repair.
"""

import functools
import itertools

import numpy as np
from scipy.linalg import expm

WORKING, HIDDEN, IN_REPAIR = range(3)


def hardware_pfd(group):
    count, interval = group.channels, group.test_interval
    states = list(itertools.product(range(3), repeat=count))
    size = len(states)

    change = functools.partial(_change, count)

    rates = np.zeros((size, size))
    failures = (group.du_rate, group.beta, HIDDEN), (group.dd_rate, group.beta_d, IN_REPAIR)
    for rate, beta, state in failures:
        rates += beta * rate * change(range(count), WORKING, state)
        rates += (1 - beta) * rate * sum(change((i,), WORKING, state) for i in range(count))
    rates += sum(change((i,), IN_REPAIR, WORKING) for i in range(count)) / group.repair_time
    rates -= np.diag(rates.sum(axis=1))

    policy = group.policy.value
    bypass = 0 if policy == "parallel" else group.test_time
    spacing = interval / count if policy == "staggered" else bypass
    starts = [i * spacing for i in range(count)] + [interval]
    works = np.array(states) == WORKING
    passage, failed_hours = np.eye(size), np.zeros(size)
    for tested in range(count):
        passage = passage @ change((tested,), HIDDEN, IN_REPAIR)
        rest = starts[tested + 1] - starts[tested] - bypass
        for hours, available in ((bypass, np.delete(works, tested, axis=1)), (rest, works)):
            # One more column of the exponential holds the time spent failed.
            extended = np.zeros((size + 1, size + 1))
            extended[:size] = np.column_stack([rates, available.sum(axis=1) < group.required])
            phase = expm(extended * hours)
            failed_hours += passage @ phase[:size, size]
            passage = passage @ phase[:size, :size]
    return np.linalg.matrix_power(passage, 16)[0] @ failed_hours / interval


@functools.cache
def _change(count, channels, before, after):
    """Return the matrix that moves those of `channels` that are in one state to another."""
    matrix = np.zeros((3**count, 3**count))
    for row, state in enumerate(itertools.product(range(3), repeat=count)):
        new = [after if i in channels and s == before else s for i, s in enumerate(state)]
        matrix[row, np.ravel_multi_index(new, [3] * count)] = 1
    return matrix
