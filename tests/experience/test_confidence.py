"""Confidence against closed forms, and against plants whose true rates are known."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

from tests.experience.plants import YEAR, mean_failed, one_of_two, plant, recorded

ONE_POINT = 0.01


def lognormal(median, factor):
    return stats.lognorm(math.log(factor) / stats.norm.ppf(0.95), scale=median)


def codes(design):
    return {each.code: each.subject for each in design.findings}


@pytest.mark.parametrize(
    ("fields", "rates"),
    [
        (recorded(1e-6, 1e5, 0), stats.gamma(1, scale=1 / 1.1e6)),
        (recorded(1e-6, 4e8, 399), stats.gamma(400, scale=1 / 4.01e8)),
        ({"du_rate_per_hour": 1e-6, "error_factor": 3}, lognormal(1e-6, 3)),
        ({"du_rate_per_hour": 1e-7, "error_factor": 100}, lognormal(1e-7, 100)),
    ],
)
@pytest.mark.parametrize(("voting", "pfd_at"), [((1, 1), mean_failed), ((1, 2), one_of_two)])
def test_one_device_follows_its_distribution(client, fields, rates, voting, pfd_at):
    levels = [0.2, 0.5, 0.8, 0.95]
    functions = {f"f{p}": (["PT"], {"max_pfd": pfd_at(rates.ppf(p))}) for p in levels}
    (design,) = client.evaluate(plant({"PT": fields}, functions, voting))
    assert [each.confidence for each in design.functions] == pytest.approx(levels, abs=1e-3)
    assert design.functions[0].pfd_avg_90 == pytest.approx(pfd_at(rates.ppf(0.9)), rel=3e-3)


def test_devices_are_drawn_apart_and_each_once_for_all_its_subsystems(client):
    # Gammas of one scale add up to a gamma, and at these rates PFDavg is λ·TI/2.
    devices = {name: recorded(1e-8, 1e8, n) for name, n in {"a": 0, "b": 1, "c": 4}.items()}
    limit, scale = 2.2e-4, YEAR / 2 / 2e8
    functions = {"apart": ("abc", {"max_pfd": limit}), "twice": ("cc", {"max_pfd": limit})}
    (design,) = client.evaluate(plant(devices, functions))
    apart, twice = design.functions
    assert apart.confidence == pytest.approx(stats.gamma(8, scale=scale).cdf(limit), abs=0.006)
    assert twice.confidence == pytest.approx(stats.gamma(5, scale=2 * scale).cdf(limit), abs=0.001)
    assert apart.pfd_avg_90 == pytest.approx(stats.gamma(8, scale=scale).ppf(0.9), rel=0.01)
    assert [each.name for each in apart.uncertain_devices] == ["c", "b", "a"]
    assert sum(each.share for each in apart.uncertain_devices) == pytest.approx(1)
    (again,) = client.evaluate(plant(dict(reversed(devices.items())), functions))
    assert again.functions == design.functions


def test_min_confidence_decides_whether_the_target_is_met(client):
    rates = lognormal(1e-6, 3)
    exact = rates.cdf(brentq(lambda rate: mean_failed(rate) - 0.01, 1e-7, 1e-4))
    devices = {
        "PT": {"du_rate_per_hour": 1e-6, "error_factor": 3},
        "XV": {"du_rate_per_hour": 1e-9},
    }
    functions = {
        "own": (["PT", "XV"], {"target_sil": 2, "min_confidence": exact - ONE_POINT}),
        "inherits": (["PT"], {"target_sil": 2}),
        "certain": (["XV"], {"target_sil": 2}),
        "free": (["PT"], {}),
    }
    (design,) = client.evaluate(plant(devices, functions, min_confidence=exact + ONE_POINT))
    own, inherits, certain, free = design.functions
    assert (own.meets_target, inherits.meets_target, certain.meets_target) == (True, False, True)
    assert inherits.sil == 2
    assert not certain.HasField("confidence") and not certain.HasField("pfd_avg_90")
    assert not free.HasField("confidence") and free.pfd_avg_90 == inherits.pfd_avg_90
    assert codes(design).items() >= {
        ("confidence-too-low", "inherits"),
        ("confidence-not-checked", "min_confidence"),
        ("rates-taken-as-exact", "devices"),
    }


def test_no_rate_gives_confidence_in_too_little_fault_tolerance(client):
    devices = {"PT": {"du_rate_per_hour": 1e-8, "error_factor": 2}}
    (design,) = client.evaluate(plant(devices, {"trip": (["PT"], {"target_sil": 3})}))
    assert design.functions[0].HasField("confidence") and design.functions[0].confidence == 0


def simulated(client, count, true_over_stated):
    """Each function's result, and its true PFDavg. Its two devices have 0.3 to 10 failures due."""
    rng, stated = np.random.default_rng(7), 1e-6
    true = stated * true_over_stated(rng, (count, 2))
    hours = 10 ** rng.uniform(-0.5, 1, (count, 2)) / stated
    found = rng.poisson(true * hours)
    devices = {
        f"d{row}-{side}": recorded(stated, hours[row, side], int(found[row, side]))
        for row, side in np.ndindex(count, 2)
    }
    functions = {f"f{row}": ([f"d{row}-0", f"d{row}-1"], {"target_sil": 2}) for row in range(count)}
    (design,) = client.evaluate(plant(devices, functions), reliability_only=True)
    return design.functions, mean_failed(true).sum(axis=1)


def test_the_stated_confidence_holds_about_as_often_as_it_says(client):
    results, true = simulated(client, 500, lambda rng, shape: rng.exponential(size=shape))
    stated, met = np.array([each.confidence for each in results]), true < 0.01
    for low, high in [(0, 0.5), (0.5, 0.9), (0.9, 1)]:
        group = (low <= stated) & (stated < high)
        deviation = math.sqrt((stated[group] * (1 - stated[group])).sum())
        assert group.sum() > 50
        assert abs(met[group].sum() - stated[group].sum()) < 3 * deviation
    covered = np.mean(true < [each.pfd_avg_90 for each in results])
    assert covered == pytest.approx(0.9, abs=3 * math.sqrt(0.09 / len(true)))


def test_a_requirement_says_which_limit_its_confidence_is_in(client):
    """The SIL that it reaches asks more than its target, and is far less sure."""
    fields = {"du_rate_per_hour": 2e-7, "error_factor": 3}
    case = plant({"PT": fields}, {"f": (["PT"], {"max_pfd": 0.005, "min_confidence": 0.9})}, (1, 1))
    case.fault_tolerance = "FAULT_TOLERANCE_RULE_NONE"
    sections = client.advise(case, include_requirements=True).requirements
    (line,) = (c for s in sections for c in s.clauses if c.topic == "Integrity" and c.remark)
    assert line.text == (
        "SIL 3, PFDavg below 1e-3, low demand, with a confidence of at least 90% that it is "
        "below 5e-3"
    )
    assert "with a confidence of 99.5% that it is below 5e-3" in line.remark
