"""Whether a device's figures can all be right, given how few digits their source prints."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from sisctl.reading.numbers import relative_rounding
from sisctl.reading.quantities import AT_LEAST, AT_MOST


class Span(NamedTuple):
    """The true values that a printed figure may stand for."""

    low: float = 0
    high: float = math.inf

    def meets(self, other: "Span") -> bool:
        return max(self.low, other.low) <= min(self.high, other.high)

    def plus(self, other: "Span") -> "Span":
        return Span(self.low + other.low, self.high + other.high)


def span_of(value: Fraction, written: str, *, is_inverse: bool = False) -> Span:
    """0.5 stands for 0.45 to 0.55, and >90% for all above. `is_inverse`: an MTTF gave the rate."""
    error = relative_rounding(written)
    low, high = 1 - error, 1 + error
    if AT_LEAST.match(written):
        high = math.inf
    elif AT_MOST.match(written):
        low = 0
    if is_inverse:
        low, high = 1 / high, 1 / low
    return Span(value * low, value * high if value else 0)


def can_agree(du: Span, dd: Span, total: Span, coverage: Span) -> bool:
    """Whether any λDU and λDD fit all four spans. Each pair of spans bounds their sum."""
    least, most = coverage.low, min(coverage.high, 1)
    if (dd.low and not most) or (du.low and least >= 1):
        return False
    lows = [total.low, du.low + dd.low, du.low and du.low / (1 - least), dd.low and dd.low / most]
    highs = [total.high, du.high + dd.high]
    highs += [du.high / (1 - most)] if most < 1 else []
    highs += [dd.high / least] if least else []
    return max(lows) <= min(highs)


def common_span(spans: Mapping[str, Span], *names: str) -> Span:
    """What all those of the figures that are given allow."""
    given = [Span(), *(spans[name] for name in names if name in spans)]
    return Span(max(each.low for each in given), min(each.high for each in given))
