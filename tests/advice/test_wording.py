"""Rounding for display must never make a design look safer than it is."""

import random

import pytest

from sisopt.wording import (
    duration_text,
    factor_text,
    input_text,
    listed,
    pfd_text,
    share_text,
    span_text,
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (pfd_text(1.9206e-3), "1.92e-3"),
        (pfd_text(9.9996e-4), "9.9996e-4"),
        (pfd_text(4.9996e-4, limit=5e-4), "4.9996e-4"),
        (factor_text(999.6), "999"),
        (factor_text(1.0049), "1.00"),
        (share_text(0.004), "<1%"),
        (share_text(0.996), ">99%"),
        (duration_text(2016), "12 weeks"),
        (duration_text(4380), "6 months"),
        (span_text(16 * 168 / 3), "37.3 days"),
        (input_text(2e-6 * (1 - 0.67)), "6.6e-7"),
        (listed(list("abcde"), most=2), "a, b and 3 more"),
    ],
)
def test_wording(text, expected):
    assert text == expected


def test_a_shown_pfd_stays_on_its_side_of_a_band_s_edge():
    rng = random.Random(3)
    for _ in range(2000):
        edge = 10.0 ** -rng.randint(1, 4)
        pfd = edge * (1 + rng.choice([-1, 1]) * 10 ** rng.uniform(-8, -1))
        assert (float(pfd_text(pfd)) < edge) == (pfd < edge)
        assert float(factor_text(1 / pfd).replace(",", "")) <= 1 / pfd
