"""A discrete-event simulation of a voting group's hardware. It shares no code with the service.

There is no common-cause block here: a common cause puts a fault into every channel, and each
channel keeps it until that channel is tested and repaired.
"""

import heapq
import math
import random
import statistics

PARTIAL, PROOF, MISSED, DETECTED = range(4)
BATCHES = 40


def simulated_pfd(group, intervals, seed):
    """Return the share of time that the group is failed, and its standard error."""
    plant = _Plant(group, random.Random(seed))
    missions = math.ceil(intervals / BATCHES / plant.mission_intervals)
    span = missions * plant.mission_intervals
    plant.run(plant.mission_intervals)  # so that the start, all new, does not count
    means = [plant.run(span) / (span * group.test_interval) for _ in range(BATCHES)]
    return statistics.fmean(means), statistics.stdev(means) / math.sqrt(BATCHES)


def _timetable(group):
    """List one interval's events as (time, action, channel)."""
    events = []
    for channel in range(group.channels):
        start = {
            "parallel": 0,
            "sequential": channel * group.test_time,
            "staggered": (channel + 0.5) * group.test_interval / group.channels,
        }[group.policy.value]
        events.append((start, "proof", channel))
        if group.policy.value != "parallel":
            events += [(start, "bypass", channel), (start + group.test_time, "restore", channel)]
        after = group.partial_interval
        while after < group.test_interval - 1e-6:
            events.append((start + after, "partial", channel))
            after += group.partial_interval
    return sorted((time % group.test_interval, *rest) for time, *rest in events)


class _Plant:
    def __init__(self, group, rng):
        self.group, self.rng = group, rng
        self.mission_intervals = max(1, math.ceil(group.mission_time / group.test_interval))
        self.timetable = _timetable(group)
        self.hidden = [set() for _ in range(group.channels)]
        self.repairs = [0] * group.channels
        self.bypassed = [False] * group.channels
        self.down = set()
        self.now = self.failed_hours = 0.0
        self.interval = 0
        everyone = range(group.channels)
        self.causes, self.rates = [], []
        for fault, rate, beta in (
            (PARTIAL, group.du_rate * group.partial_coverage, group.beta),
            (
                PROOF,
                group.du_rate * (group.proof_test_coverage - group.partial_coverage),
                group.beta,
            ),
            (MISSED, group.du_rate * (1 - group.proof_test_coverage), group.beta),
            (DETECTED, group.dd_rate, group.beta_d),
        ):
            self.causes += [(fault, everyone), *((fault, [channel]) for channel in everyone)]
            self.rates += [beta * rate, *[(1 - beta) * rate] * group.channels]
        self.pending = []
        self._await_failure()

    def run(self, intervals):
        self.failed_hours = 0.0
        for _ in range(intervals):
            start = self.interval * self.group.test_interval
            if self.interval % self.mission_intervals == 0:
                for channel in range(self.group.channels):
                    self._reveal(channel, {MISSED})
            for time, action, channel in self.timetable:
                self._run_until(start + time)
                self._act(action, channel)
            self._run_until(start + self.group.test_interval)
            self.interval += 1
        return self.failed_hours

    def _act(self, action, channel):
        if action in ("bypass", "restore"):
            self.bypassed[channel] = action == "bypass"
            self._update(channel)
        elif self.hidden[channel]:
            faults = {PARTIAL, PROOF} if action == "proof" else {PARTIAL}
            if self._reveal(channel, faults) and self.group.cross_check:
                for other in range(self.group.channels):
                    self._reveal(other, faults)

    def _reveal(self, channel, faults):
        found = bool(self.hidden[channel] & faults)
        if found:
            self.hidden[channel] -= faults
            self._start_repair(channel)
        return found

    def _start_repair(self, channel):
        self.repairs[channel] += 1
        done = self.now + self.group.repair_time * self.rng.expovariate(1)
        heapq.heappush(self.pending, (done, channel))

    def _await_failure(self):
        heapq.heappush(self.pending, (self.now + self.rng.expovariate(sum(self.rates)), -1))

    def _run_until(self, end):
        while self.pending[0][0] < end:
            time, repaired = heapq.heappop(self.pending)
            self._advance(time)
            if repaired >= 0:
                self.repairs[repaired] -= 1
                self._update(repaired)
            else:
                self._fail()
        self._advance(end)

    def _fail(self):
        ((fault, channels),) = self.rng.choices(self.causes, self.rates)
        for channel in channels:
            if fault != DETECTED:
                self.hidden[channel].add(fault)
            elif not self.repairs[channel]:
                self._start_repair(channel)
            self._update(channel)
        self._await_failure()

    def _advance(self, time):
        if self.group.channels - len(self.down) < self.group.required:
            self.failed_hours += time - self.now
        self.now = time

    def _update(self, channel):
        if self.hidden[channel] or self.repairs[channel] or self.bypassed[channel]:
            self.down.add(channel)
        else:
            self.down.discard(channel)
