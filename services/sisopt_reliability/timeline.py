"""PFD(t) and failure frequency through time, of one subsystem."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sisopt.model.voting_group import VotingGroup
from sisopt_reliability.arrays import Floats
from sisopt_reliability.batch import Batch, Panels, Slot
from sisopt_reliability.failures import Failures
from sisopt_reliability.groups import as_plain_vote, means_of
from sisopt_reliability.pfd import average_pfds

_PROBE_RATE = 1e-15
"""So low that a channel's PFD(t) is this rate times the hours for which a fault has lasted."""


class Signal(NamedTuple):
    """A block's figures at some moments."""

    pfd: Floats
    failures: Failures | None = None


class Timeline:
    """One subsystem through time, by itself or in its slot of a vote's round of tests."""

    def __init__(self, group: VotingGroup, slot: Slot | None = None) -> None:
        self._group, self._slot = group, slot
        plain = as_plain_vote(group)
        self.batch = Batch([plain], slot)
        self._probes: dict[VotingGroup, Batch] = {}
        self._scale = 1.0
        self._added_pfd = group.certified.pfd_avg if group.certified else 0.0
        self._added_pfh = self._added_pfh_iec = 0.0
        if group.switchover:
            # Its formulas give only means, so it takes the shape of a plain 1oo2.
            chains = average_pfds([plain])[plain]
            means = means_of(group, chains)
            self._scale = means.pfd_avg / chains.pfd_avg if chains.pfd_avg else 1.0
            self._added_pfh_iec = (means.pfh_iec or 0.0) - (chains.pfh_iec or 0.0)
            self._added_pfh = max(0.0, (means.pfh or 0.0) - (chains.pfh or 0.0))

    def at(self, panels: Panels) -> Signal:
        (moments,) = self.batch.moments(panels, [np.zeros(len(panels.rows))])
        pfd = np.minimum(self._scale * moments.pfd + self._added_pfd, 1)
        failures = moments.failures
        if failures and self._group.switchover:
            undetected = failures.undetected + self._added_pfh_iec * (1 - pfd)
            more = max(0.0, self._added_pfh - self._added_pfh_iec) * (1 - pfd)
            failures = Failures(undetected, failures.detected + more, failures.sound)
        return Signal(pfd, failures)

    def detected_only(self) -> Signal:
        moments = self.batch.detected_only()
        return Signal(moments.pfd, moments.failures)

    def probe_hours(self, panels: Panels, probe: VotingGroup) -> Floats:
        """The PFD(t) of one of the probes of `fault_hours`, over that one's rate."""
        if probe not in self._probes:
            self._probes[probe] = Batch([probe], self._slot)
        (moments,) = self._probes[probe].moments(panels, [np.zeros(len(panels.rows))])
        return moments.hardware / _PROBE_RATE


def fault_hours(group: VotingGroup, of_probe: Callable[[VotingGroup], Floats]) -> Floats:
    """One channel's PFD(t) from undetected faults, over their rate.

    It is a mix of probes that each have one kind of fault. They depend on the tests alone, so
    groups that differ in their devices share them.
    """
    plain = VotingGroup(
        required=1,
        channels=1,
        du_rate=_PROBE_RATE,
        dd_rate=0.0,
        test_interval=group.test_interval,
        policy=group.policy,
        repair_time=group.repair_time,
    )
    partial, proof = group.partial_coverage, group.proof_test_coverage
    kinds = [
        (partial, plain._replace(partial_coverage=1.0, partial_interval=group.partial_interval)),
        (proof - partial, plain),
        (1 - proof, plain._replace(proof_test_coverage=0.0, mission_time=group.mission_time)),
    ]
    return np.asarray(sum(share * of_probe(probe) for share, probe in kinds if share))
