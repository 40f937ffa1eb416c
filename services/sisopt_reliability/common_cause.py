"""Common causes as the hardware has them: each channel keeps the fault until it is mended.

Given the age of the last common cause of one kind, the channels are independent again. So the
probability of a failed vote is a short sum over the stretches in which that age may lie.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sisopt_reliability.arrays import Floats, Indices
from sisopt_reliability.voting import at_least_down, either, too_few_among_first


class HiddenCause(NamedTuple):
    """The last common cause of the kind that one series of tests reveals, by node and panel.

    Channels are in the order of their last such test, the most recent first.
    """

    order: Indices | None
    """By place and panel: the channel. None where all are tested at once."""
    since_test: Floats
    """By place: the probability that it came after that channel's test."""
    found: Floats
    """The probability that it came before all those tests and was found by them."""
    in_repair: Floats
    """By place: the probability that a repair begun at that channel's test is still going on."""
    present: Floats
    """The probability that it keeps any channel down."""

    def added_failure(self, channels: Floats, required: int, without: Floats) -> Floats:
        """Return what it adds to `without`, the probability that `channels` fail the vote."""
        if self.order is not None:
            channels = np.take_along_axis(channels, self.order[:, None, :], axis=0)
        # Only the channels tested since it came can work.
        *some_tested, all_tested = too_few_among_first(either(channels, self.in_repair), required)
        added: Floats = self.found * (all_tested - without)
        if self.order is None:
            added += self.since_test[0] * (1 - without)
            return added
        added += self.since_test[required - 1] * (1 - without)
        for tested, failed in enumerate(some_tested, start=required):
            added += (self.since_test[tested] - self.since_test[tested - 1]) * (failed - without)
        return added


def hidden_cause(
    rate: Floats,
    repair_rate: Floats,
    gap: Floats,
    order: Indices | None,
    test_ages: Floats,
    repair_ages: Floats,
    channels: int,
) -> HiddenCause:
    """Ages are by place, node and panel. `gap` is the longest time between a channel's tests."""
    since_test = -np.expm1(-rate * test_ages)
    # The denominator adds the repairs that are left over from earlier tests.
    found = (1 - since_test[-1]) * (np.expm1(-rate * gap) / np.expm1(-(rate + repair_rate) * gap))
    in_repair = np.exp(-repair_rate * repair_ages)
    mended = (1 - in_repair[0]) ** channels if order is None else (1 - in_repair).prod(axis=0)
    return HiddenCause(order, since_test, found, in_repair, since_test[-1] + found * (1 - mended))


def with_detected_cause(
    at_least: Sequence[Floats], channels: int, exposure: Floats
) -> tuple[Floats, Floats]:
    """Return what detected common causes add to a failed vote, and how likely one is present.

    `at_least` ends with the count of down channels that fails the vote, and `exposure` is
    β_D·λDD·repair time. With j channels in repair, the next is done at j times the repair rate.
    """
    needed = len(at_least) - 1

    def still_in_repair(among: int, fewest: int) -> Floats:
        lasting = np.zeros(exposure.shape)
        for left in range(fewest, among + 1):
            lasting = either(lasting, exposure / (left + exposure))
        return lasting

    added = np.zeros(())
    for down in range(needed):
        exactly = at_least[down] - at_least[down + 1]
        added = added + exactly * still_in_repair(channels - down, needed - down)
    return added, still_in_repair(channels, 1)


class FailedVote(NamedTuple):
    """Probabilities that a vote is failed."""

    independently: Floats
    in_all: Floats
    by_two_causes: Floats
    """That common causes of two kinds are present at once. It counts as failed in `in_all`."""


def failed_vote(
    channels: Floats, required: int, causes: Sequence[HiddenCause], detected_exposure: Floats
) -> FailedVote:
    """`channels` holds by channel, node and panel the probability of an independent failure."""
    at_least = at_least_down(channels, len(channels) - required + 1)
    without = at_least[-1]
    added, one = with_detected_cause(at_least, len(channels), detected_exposure)
    none, several = 1 - one, np.zeros(())
    for cause in causes:
        absent = 1 - cause.present
        added = added * absent + none * cause.added_failure(channels, required, without)
        several = several + one * cause.present
        one, none = one * absent + none * cause.present, none * absent
    return FailedVote(without, either(without, several) + added, several)
