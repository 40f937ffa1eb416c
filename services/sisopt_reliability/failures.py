"""How often a working group fails, which is what PFH is the mean of."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sisopt_reliability.arrays import Floats
from sisopt_reliability.common_cause import FailedVote, HiddenCause, failed_vote


class Failures(NamedTuple):
    """Failures per hour at each moment, by the kind of fault that completes them."""

    undetected: Floats
    detected: Floats
    sound: Floats
    """The probability that no channel has an undetected fault or is bypassed."""

    def counted(self, detected_only: Floats) -> Floats:
        """Leave out the failures that stop the plant, since diagnostics know every failed channel.

        `detected_only` is how often the group would fail if it had no other kind of fault.
        """
        return self.undetected + np.maximum(self.detected - self.sound * detected_only, 0)


class FaultRates(NamedTuple):
    """Per hour: of one channel by itself, and of the common cause."""

    du: Floats
    dd: Floats
    common_du: Floats
    common_dd: Floats


def group_failures(
    channels: Floats,
    required: int,
    causes: Sequence[HiddenCause],
    detected_exposure: Floats,
    vote: FailedVote,
    rates: FaultRates,
) -> tuple[Floats, Floats]:
    """Return the failures that undetected and detected faults complete.

    One channel's fault does so while exactly M work, and a common cause while the group does.
    """
    working = 1 - vote.in_all
    critical = working
    if required < len(channels):
        at_most_required = failed_vote(channels, required + 1, causes, detected_exposure).in_all
        critical = np.clip(at_most_required - vote.in_all + vote.by_two_causes, 0, working)
    return (
        required * rates.du * critical + rates.common_du * working,
        required * rates.dd * critical + rates.common_dd * working,
    )
