"""Figures as handbooks and certificates print them: rounded, bounded, or with a footnote."""

import pytest

from tests.cases.samples import LT_RATES, changed


@pytest.mark.parametrize(
    ("figures", "du", "dd"),
    [
        ("du_rate: 0.5 fpmh, dangerous_rate: 0.5 fpmh, diagnostic_coverage: 5%", 5e-7, 0),
        ("du_rate: 0.34 fpmh, dangerous_rate: 0.3 fpmh", 3.4e-7, 0),
        ("du_rate: 0.1 fpmh, dd_rate: 0.2 fpmh, dangerous_rate: 0.4 fpmh", 1e-7, 2e-7),
        ("du_rate: 100 FIT, dd_rate: 1900 FIT, diagnostic_coverage: '>90%'", 1e-7, 1.9e-6),
        ("dangerous_rate: <2000 FIT, diagnostic_coverage: ≥ 90%", 2e-7, 1.8e-6),
        ("dangerous_rate: “2000 FIT”, diagnostic_coverage: 1/4", 1.5e-6, 5e-7),
    ],
)
def test_figures_agree_within_their_printed_digits(read, figures, du, dd):
    device = read(changed(LT_RATES, figures)).message.devices[0]
    assert (device.du_rate_per_hour, device.dd_rate_per_hour) == (du, dd)


@pytest.mark.parametrize(
    ("figures", "cause"),
    [
        ("du_rate: 0.50 fpmh, dangerous_rate: 0.50 fpmh, diagnostic_coverage: 5%", "correct or"),
        ("du_rate: 0.36 fpmh, dangerous_rate: 0.3 fpmh", "not above it"),
        ("du_rate: 0.1 fpmh, dd_rate: 0.2 fpmh, dangerous_rate: 0.5 fpmh", "correct or"),
        ("du_rate: 400 FIT, dd_rate: 1600 FIT, diagnostic_coverage: '>90%'", "correct or"),
        ("dangerous_rate: 2000 FIT, diagnostic_coverage: <60%", "is not a number"),
        ("dangerous_rate: 850  420 FIT, diagnostic_coverage: 0%", "two figures"),
        ("dangerous_rate: 850 FIT, diagnostic_coverage: 60/90", "two figures"),
        *(
            (f"dangerous_mttf: 47{mark}, diagnostic_coverage: 0%", "footnote mark")
            for mark in ("⁷ years", "① years", "₂ years", "ᵃ")
        ),
    ],
)
def test_figures_that_no_rounding_explains(refused, figures, cause):
    [line] = refused(changed(LT_RATES, figures))
    assert cause in line


def test_a_name_that_a_comment_sign_cuts_short(read):
    [warning] = read(changed("Small", "Tank #2")).warnings
    assert warning.startswith("case.yaml:2: name = Tank: YAML takes ' #' for a comment")
    assert "'Tank #2'" in warning
    assert read(changed("Small", "Tank  # the second")).warnings == []
