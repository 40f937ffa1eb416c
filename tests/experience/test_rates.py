"""Updated rates against chi-square bounds and lognormal quantiles."""

import math
import random

import pytest
from scipy.stats import chi2

from sisopt.validation.rules import Purpose, check_case
from sisopt.wire.cases import read_case
from tests.experience.plants import mean_failed, plant, recorded


def one_device(fields, **keys):
    return plant({"PT": fields}, {"trip": (["PT"], {"target_sil": 2})}, **keys)


def rate_used(fields, **keys):
    return read_case(one_device(fields, **keys)).devices[0].du_rate_per_hour


def test_the_update_is_the_chi_square_bound_with_the_prior_as_added_experience(client):
    fields = recorded(1e-6, 5e6, 3, proof_test_coverage=0.8, prior_strength=2)
    (design,) = client.evaluate(one_device(fields, confidence=0.9))
    (rate,) = design.device_rates
    bounds = chi2.ppf([0.05, 0.9, 0.95], 2 * (3 + 2)) / (2 * (0.8 * 5e6 + 2 / 1e-6))
    found = rate.lower_rate_per_hour, rate.used_rate_per_hour, rate.upper_rate_per_hour
    assert found == pytest.approx(bounds, rel=1e-9)
    assert (rate.stated_rate_per_hour, rate.service_time_hours) == (1e-6, 5e6)
    assert (rate.expected_failures, rate.du_failures) == (pytest.approx(4), 3)


def test_figures_use_the_updated_rate(client):
    (design,) = client.evaluate(one_device(recorded(1e-6, 9e6, 0)))
    assert design.pfd_avg == pytest.approx(mean_failed(-math.log(0.3) / 1e7), rel=1e-6)


def test_an_error_factor_leaves_the_rate_and_gives_its_interval(client):
    (design,) = client.evaluate(one_device({"du_rate_per_hour": 1e-6, "error_factor": 3}))
    (rate,) = design.device_rates
    found = rate.lower_rate_per_hour, rate.used_rate_per_hour, rate.upper_rate_per_hour
    assert found == pytest.approx((1e-6 / 3, 1e-6, 3e-6))
    assert not rate.HasField("du_failures")


def test_a_short_record_never_lowers_the_rate_and_a_failure_never_does():
    rng = random.Random(1)
    for _ in range(200):
        stated, coverage = 10 ** rng.uniform(-8, -5), rng.uniform(0.3, 1)
        keys = {"proof_test_coverage": coverage, "prior_strength": rng.choice([1, 2, 10])}
        one_failure = 1 / (stated * coverage)
        assert rate_used(recorded(stated, rng.random() * one_failure, 0, **keys)) >= stated
        assert rate_used(recorded(stated, 8 * one_failure, 0, **keys)) < stated
        hours, count = 10 ** rng.uniform(-1, 2) * one_failure, rng.randrange(20)
        fewer, more = (rate_used(recorded(stated, hours, n, **keys)) for n in (count, count + 1))
        assert more >= fewer


# With 2 expected, P(≥ 5) = 5.3% and P(≥ 6) = 1.7%. P(0) is 5.5% with 2.9, and 4.5% with 3.1.
@pytest.mark.parametrize(
    ("expected", "found", "code"),
    [(2, 5, None), (2, 6, "worse-than-stated"), (2.9, 0, None), (3.1, 0, "better-than-stated")],
)
def test_a_finding_says_where_experience_contradicts_the_rate(client, expected, found, code):
    (design,) = client.evaluate(one_device(recorded(1e-6, expected * 1e6, found)))
    codes = [each.code for each in design.findings if each.subject == "PT"]
    assert codes == ([code] if code else [])


def test_a_stated_rate_that_swamps_a_bad_history_is_pointed_out(client):
    (design,) = client.evaluate(one_device(recorded(1e-8, 1e6, 3)))
    (message,) = (each.message for each in design.findings if each.subject == "PT")
    assert f"at least {chi2.ppf(0.05, 6) / 2e6 * 1e9:.0f} FIT" in message


@pytest.mark.parametrize(
    ("fields", "keys", "field"),
    [
        (recorded(1e-6, 1e6, 0), {"confidence": 0.5}, "confidence"),
        (recorded(1e-6, 1e6, 0), {"min_confidence": 1}, "min_confidence"),
        (recorded(1e-6, 1e6, 0, prior_strength=0.5), {}, "devices[0].prior_strength"),
        (recorded(1e-6, 1e6, 0, error_factor=3), {}, "devices[0].error_factor"),
        ({"du_rate_per_hour": 1e-6, "error_factor": 0.5}, {}, "devices[0].error_factor"),
        (recorded(1e-6, 1e6, None), {}, "devices[0].history.du_failures"),
        (recorded(1e-6, 0, 1), {}, "devices[0].history.service_time_hours"),
        (recorded(1e-6, math.nan, 1), {}, "devices[0].history.service_time_hours"),
        (recorded(0, 1e6, 1), {}, "devices[0].du_rate_per_hour"),
        (recorded(1e-3, 10, 100_000), {}, "devices[0].history.du_failures"),
    ],
)
def test_what_would_flatter_or_makes_no_sense_is_refused(fields, keys, field):
    violations = check_case(one_device(fields, **keys), Purpose.EVALUATE)
    assert [each.field for each in violations] == [field]
