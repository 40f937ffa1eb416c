"""A discrete-event simulation of the hardware, in which a channel can hold several faults."""

import heapq
import math
import random
import statistics

from tests.reliability.references.hardware import DETECTED, REVEALED, Figures, Hardware

BATCHES = 40


def simulated_pfd(group, intervals, seed):
    """Return the share of time that the group is failed, and its standard error."""
    means, errors = simulated_figures(Hardware([group]), intervals * group.test_interval, seed)
    return means.pfd, errors.pfd


def simulated_figures(hardware, hours, seed):
    """Return the figures and their standard errors."""
    plant = _Plant(hardware, random.Random(seed))
    plant.run(1)  # so that the start, all new, does not count
    cycles = math.ceil(hours / BATCHES / hardware.cycle)
    columns = list(zip(*(plant.run(cycles) for _ in range(BATCHES)), strict=True))
    errors = (statistics.stdev(each) / math.sqrt(BATCHES) for each in columns)
    return Figures(*map(statistics.fmean, columns)), Figures(*errors)


class _Plant:
    def __init__(self, hardware, rng):
        self.hardware, self.rng = hardware, rng
        count = len(hardware.group_of)
        self.hidden = [set() for _ in range(count)]
        self.repairs = [[] for _ in range(count)]
        """By channel, whether each repair under way is of a detected fault."""
        self.bypassed = [False] * count
        self.down, self.works = set(), True
        self.now = self.failed_hours = 0.0
        self.cycles = self.failures = self.undetected_failures = 0
        self.rates = [rate for rate, _ in hardware.causes]
        self.pending = []
        self._await_failure()

    def run(self, cycles):
        self.failed_hours, self.failures, self.undetected_failures = 0.0, 0, 0
        for _ in range(cycles):
            start = self.cycles * self.hardware.cycle
            for time, action, channel in self.hardware.events:
                self._run_until(start + time)
                self._act(action, channel)
            self._run_until(start + self.hardware.cycle)
            self.cycles += 1
        hours = cycles * self.hardware.cycle
        working = hours - self.failed_hours
        return (
            self.failed_hours / hours,
            self.failures / working,
            self.undetected_failures / working,
        )

    def _act(self, action, channel):
        if action in ("bypass", "restore"):
            self.bypassed[channel] = action == "bypass"
            self._update(channel)
        elif self.hidden[channel]:
            found = self._reveal(channel, REVEALED[action])
            if found and action != "renew" and self.hardware.group_of[channel].cross_check:
                for other in next(own for own in self.hardware.channels_of if channel in own):
                    self._reveal(other, REVEALED[action])

    def _reveal(self, channel, faults):
        found = bool(self.hidden[channel] & faults)
        if found:
            self.hidden[channel] -= faults
            self._start_repair(channel, is_detected=False)
        return found

    def _start_repair(self, channel, *, is_detected):
        self.repairs[channel].append(is_detected)
        hours = self.hardware.group_of[channel].repair_time * self.rng.expovariate(1)
        heapq.heappush(self.pending, (self.now + hours, channel, is_detected))

    def _await_failure(self):
        heapq.heappush(self.pending, (self.now + self.rng.expovariate(sum(self.rates)), -1, False))

    def _run_until(self, end):
        while self.pending[0][0] < end:
            time, repaired, is_detected = heapq.heappop(self.pending)
            self._advance(time)
            if repaired >= 0:
                self.repairs[repaired].remove(is_detected)
                self._update(repaired)
            else:
                self._fail()
        self._advance(end)

    def _fail(self):
        ((_, faults),) = self.rng.choices(self.hardware.causes, self.rates)
        worked = self.works
        for channel, fault in faults.items():
            if fault != DETECTED:
                self.hidden[channel].add(fault)
            elif not self.repairs[channel]:
                self._start_repair(channel, is_detected=True)
            self._update(channel)
        if worked and not self.works:
            self.undetected_failures += DETECTED not in faults.values()
            self.failures += not all(any(self.repairs[channel]) for channel in self.down)
        self._await_failure()

    def _advance(self, time):
        if not self.works:
            self.failed_hours += time - self.now
        self.now = time

    def _update(self, channel):
        if self.hidden[channel] or self.repairs[channel] or self.bypassed[channel]:
            self.down.add(channel)
        else:
            self.down.discard(channel)
        self.works = not self.down or self.hardware.works(self.down)
