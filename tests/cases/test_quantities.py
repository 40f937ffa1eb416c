from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sisctl.reading import quantities, words
from sisctl.reading.numbers import Notation
from sisctl.reading.problems import UnreadableError
from sisctl.reading.quantities import duration, hourly_money, money, rate, share
from sisopt.wording import duration_text

PLAIN = Notation(currency="EUR")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

SPELLINGS = [
    (
        rate,
        Fraction(1, 10**6),
        "1000 FIT|1e-6 /h|1.00E-06/hr|0.00876 /yr|1 per 1e6 h|1 fpmh|1000fit|1 000 FITs|1,0E-06 /h"
        "|1e-6 per hour|1e-6 1/h|1e-6 h^-1|1×10⁻⁶ h⁻¹|1 x 10-6 /h|10^-6 /h|1e−6 /h|1 per 10⁶ h"
        "|1 failure per million hours|1/1,000,000 h|0,00876 /a|0.00073 /month|1.000E-06 /h"
        "|MTTF 1e6 h|MTTF = 1000000 hours|1e6 h MTTF|１０００ ＦＩＴ",
    ),
    (rate, Fraction(1, 87600), "0.1 /year|1 in 10 years|1/10 years|0.1 demands per year|.1/y"),
    (duration, 8760, "1 year|1y|1 yr.|12 months|12 mo|365 d|365 Days|8760h|8 760 hrs|525600 min"),
    (duration, 252, "1.5 weeks|1,5 wk|10.5 days|1.5w"),
    (share, Fraction(3, 10), "30%|30 %|0.3|.3|0,3|30.0 percent|3e-1|0.300"),
    (hourly_money, 100, "100|100 EUR|100 EUR/h|€100 / hour|100 per hour|100/hr"),
    (money, 1400000, "1400000|1.4e6|1,400,000|1.400.000|1 400 000|1_400_000|1'400'000|14,00,000"),
    (money, Fraction(2801, 2), "1400.5|1,400.50|1.400,50|€1400.5|EUR 1400,5|1400.5 €|1400.5 eur"),
    (quantities.open_share, Fraction(3, 2), "150%"),
    (quantities.whole_weeks, 2, "2 weeks|14 days|336 h"),
    (words.architecture, {"required": 1, "channels": 2}, "1oo2|1OO2|1 out of 2|1-out-of-2|1 oo 2"),
    (words.sil, 3, "3|SIL 3|sil3|SIL-3"),
]


@pytest.mark.parametrize(
    ("parse", "value", "text"),
    [(parse, value, text) for parse, value, texts in SPELLINGS for text in texts.split("|")],
)
def test_spellings_give_exactly_one_value(parse, value, text):
    assert parse(text, PLAIN) == value


@pytest.mark.parametrize(
    ("parse", "text", "cause"),
    [
        (rate, "2e-6", "needs its unit"),
        (rate, "2e-6 h", "is a duration, not a rate"),
        (rate, "1,000 FIT", "ambiguous"),
        (rate, "1 per 10e6 h", "garbled power of ten"),
        (rate, "1 per 106 h", "garbled power of ten"),
        (rate, "1 per 0 h", "period above 0"),
        (rate, "1e-3 per demand", "no unit of time"),
        (rate, "10-6 /h", "no unit of a rate"),
        (rate, "MTTF 0 h", "above 0"),
        (rate, "MTTF 50", "needs its unit"),
        (rate, "-1 FIT", "negative"),
        (rate, "NaN /h", "not a finite number"),
        (rate, "1e-400 /h", "out of range"),
        (rate, "<1 FIT", "not a number"),
        (duration, "8", "needs its unit"),
        (duration, "6 m", "minutes or months"),
        (duration, "1 year 6 months", "no unit of time"),
        (duration, "1/2 year", "no unit of time"),
        (duration, "1.2.3 h", "misplaced"),
        (share, "3.5", "needs its % sign"),
        (share, "101%", "more than the whole"),
        (share, "60-90%", "no unit of a share"),
        (money, "1,400", "ambiguous"),
        (money, "$1400", "not converted"),
        (money, "5 k$", "not converted"),
        (money, ".inf", "not a finite number"),
        (quantities.count, "2.5", "whole number"),
        (quantities.whole_weeks, "6 months", "26 weeks or 27 weeks"),
        (words.architecture, "1002", "letter o"),
        (words.sil, "SIL 5", "no SIL"),
    ],
)
def test_what_is_doubtful_is_refused_with_its_cause(parse, text, cause):
    with pytest.raises(UnreadableError, match=cause):
        parse(text, PLAIN)


@seeded
@given(st.integers(1, 10**7), st.integers(-8, 2))
def test_a_rate_is_the_same_in_every_unit(digits, exponent):
    spellings = [
        f"{digits}e{exponent} FIT",
        f"{digits}e{exponent - 9} /h",
        f"{digits}E{exponent - 3} fpmh",
        f"{digits * 8760}e{exponent - 9} per year",
        f"{digits} x 10^{exponent} per 1e9 hours",
    ]
    expected = float(f"{digits}e{exponent - 9}")
    assert {float(rate(text, PLAIN)) for text in spellings} == {expected}


@seeded
@given(st.floats(1e-3, 1e6))
def test_a_printed_duration_reads_back_exactly(hours):
    assert float(duration(duration_text(hours), PLAIN)) == hours


@seeded
@given(st.integers(0, 10**12), st.sampled_from([",.", ".,", " ,", "'.", "_."]))
def test_grouped_amounts_with_cents_read_in_any_locale(cents, marks):
    text = f"{cents // 100:,}.{cents % 100:02}".translate(str.maketrans(",.", marks))
    assert money(text, PLAIN) == Fraction(cents, 100)


PIECES = "0 1 9 000 . , e E - + / % ^ x 10 h year FIT per MTTF € ² ٣ oo _ million".split()  # noqa: SIM905


@settings(seeded, max_examples=500)
@given(st.lists(st.sampled_from([*PIECES, " "]), max_size=8).map("".join) | st.text(max_size=12))
def test_any_text_is_a_finite_figure_or_is_refused(text):
    for parse in (rate, duration, share, money, quantities.count, quantities.whole_weeks):
        try:
            value = parse(text, PLAIN)
        except UnreadableError:
            continue
        assert 0 <= float(value) < float("inf")
