"""Small hardware as one Markov chain over all its channels.

It gives without noise what the simulation estimates, also where failures are too rare to
simulate. A channel works, holds the hidden fault that takes longest to find, or is in repair.

Where PFH is wanted, a channel in repair of a detected fault can also take a hidden one.
If it escaped a common cause, its next fault would count as a second failure of the group.
"""

import functools
import itertools
import math

import numpy as np
from scipy.linalg import expm

from tests.reliability.references.hardware import DETECTED, REVEALED, Figures, Hardware

WORKING, FOUND = 0, DETECTED + 1
BEHIND_REPAIR = 10
"""Added to a hidden fault while its channel is in repair of a detected one."""


def hardware_pfd(group):
    return chain_figures(Hardware([group]), with_pfh=False).pfd


def chain_figures(hardware, *, with_pfh=True):
    return _solved(_Chain(hardware, with_pfh), hardware)


def _solved(chain, hardware):
    passage, totals = np.eye(chain.size), np.zeros((chain.size, 3))
    events = hardware.events
    ends = [time for time, _, _ in events[1:]] + [hardware.cycle + events[0][0]]
    last_word = {c: action for _, action, c in events if action in ("bypass", "restore")}
    bypassed = {channel for channel, action in last_word.items() if action == "bypass"}
    for (time, action, channel), end in zip(events, ends, strict=True):
        if action == "bypass":
            bypassed.add(channel)
        elif action == "restore":
            bypassed.discard(channel)
        else:
            passage = passage @ chain.test(action, channel)
        if end > time:
            moves, gains = chain.phase(round(end - time, 6), frozenset(bypassed))
            totals += passage @ gains
            passage = passage @ moves
    failed, failures, undetected = np.linalg.matrix_power(passage, 32)[0] @ totals / hardware.cycle
    return Figures(failed, failures / (1 - failed), undetected / (1 - failed))


class _Chain:
    def __init__(self, hardware, with_pfh):
        self.hardware = hardware
        kinds = {kind for _, faults in hardware.causes for kind in faults.values()}
        # Only the count of failures needs to know why a channel is in repair.
        self.found = FOUND if with_pfh and DETECTED in kinds else DETECTED
        if self.found == FOUND:
            kinds |= {BEHIND_REPAIR + kind for kind in kinds - {DETECTED}}
        count = len(hardware.group_of)
        self.states = list(itertools.product(sorted({WORKING, self.found, *kinds}), repeat=count))
        self.index = {state: row for row, state in enumerate(self.states)}
        self.size = len(self.states)
        self.rates = np.zeros((self.size, self.size))
        for row, state in enumerate(self.states):
            for rate, faults in hardware.causes:
                self.rates[row, self.index[self._hit(state, faults)]] += rate
            for channel, group in enumerate(hardware.group_of):
                if state[channel] >= DETECTED:
                    left = max(WORKING, state[channel] - BEHIND_REPAIR)
                    mended = self.index[_with(state, channel, left)]
                    self.rates[row, mended] += 1 / group.repair_time
        np.fill_diagonal(self.rates, 0)
        self.rates -= np.diag(self.rates.sum(axis=1))
        self.test, self.phase = functools.cache(self._test), functools.cache(self._phase)
        self.rewards = functools.cache(self._rewards)

    def _test(self, action, channel):
        matrix = np.zeros((self.size, self.size))
        for row, state in enumerate(self.states):
            is_found = state[channel] % BEHIND_REPAIR in REVEALED[action]
            matrix[row, self.index[_with(state, channel, self.found) if is_found else state]] = 1
        return matrix

    def _phase(self, hours, bypassed):
        """More columns of the exponential hold the time spent failed and the failures."""
        rewards = self.rewards(bypassed)
        scale = np.maximum(rewards.max(axis=0), 1e-300) * hours
        extended = np.zeros((self.size + 3, self.size + 3))
        extended[: self.size] = np.column_stack([self.rates, rewards / scale])
        result = expm(extended * hours)[: self.size]
        return result[:, : self.size], result[:, self.size :] * scale

    def _rewards(self, bypassed):
        def works(state):
            return self.hardware.works({c for c, fault in enumerate(state) if fault} | bypassed)

        working = {state: works(state) for state in self.states}
        rewards = np.zeros((self.size, 3))
        for row, state in enumerate(self.states):
            rewards[row, 0] = not working[state]
            for rate, faults in self.hardware.causes if working[state] else ():
                after = self._hit(state, faults)
                stops_plant = not bypassed and set(after) <= {WORKING, DETECTED}
                if not working[after] and not stops_plant:
                    rewards[row, 1:] += rate, rate * (DETECTED not in faults.values())
        return rewards

    def _hit(self, state, faults):
        def after(fault, kind):
            is_in_repair = fault == DETECTED or fault > BEHIND_REPAIR
            if self.found == FOUND and kind != DETECTED and is_in_repair:
                return max(fault, BEHIND_REPAIR + kind)
            return kind if fault == WORKING or fault < kind < DETECTED else fault

        return tuple(after(own, faults[c]) if c in faults else own for c, own in enumerate(state))


def _with(state, channel, fault):
    return (*state[:channel], fault, *state[channel + 1 :])


def worst_order_figures(groups, tree):
    """Each figure at the order of tests that is worst for it. Those with no bypass are at once."""
    running = [n for n, g in enumerate(groups) if g.policy.value != "parallel" and g.test_time]
    stop = tuple(place for place in range(len(groups)) if place not in running)
    turns = [(place,) for place in running] + [stop] * bool(stop)
    cycle = math.lcm(*(int(Hardware([group]).cycle) for group in groups))
    plans = [Hardware(groups, tree, sum(each, ()), cycle) for each in itertools.permutations(turns)]
    chain = _Chain(plans[0], with_pfh=True)
    return Figures(*map(max, zip(*(_solved(chain, each) for each in plans), strict=True)))
