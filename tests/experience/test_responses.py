"""The fitted response of a vote between assemblies, against its closed form at every draw."""

import numpy as np
import pytest
from scipy.special import ndtri

from sisopt_optimiser.evaluation.uncertainty import responses
from tests.experience.plants import mean_failed


def one_of_two_legs(log_rates, size, beta):
    first, second = np.exp(log_rates[:size]).sum(axis=0), np.exp(log_rates[size:]).sum(axis=0)
    both = mean_failed(first) + mean_failed(second) - mean_failed(first + second)
    return both + (1 - both) * mean_failed(beta * np.sqrt(first * second))


def random_vote(seed):
    """Its true figures at 20,000 draws, the draws, and the arguments of `fitted`."""
    rng = np.random.default_rng(seed)
    size, other = rng.integers(1, 4, 2)
    count, beta = size + other, rng.choice([0.02, 0.1])
    medians = np.log(10 ** rng.uniform(-7, -5, (count, 1)))
    deviations = np.log(rng.choice([1.3, 3, 10], (count, 1))) / ndtri(0.95)
    trials = medians + deviations * ndtri(responses.trial_levels(count))
    draws = medians + deviations * rng.normal(size=(count, 20_000))
    paths = [range(size), range(size, count)]
    fit = trials, one_of_two_legs(trials, size, beta), paths
    return one_of_two_legs(draws, size, beta), draws, fit


@pytest.mark.parametrize("seed", range(12))
def test_a_response_is_within_a_point_and_single_precision_adds_nothing(monkeypatch, seed):
    true, draws, fit = random_vote(seed)
    found, levels = responses.fitted(*fit)(draws), [0.1, 0.5, 0.7, 0.9, 0.99]
    shares = [np.mean(found < limit) for limit in np.quantile(true, levels)]
    assert shares == pytest.approx(levels, abs=0.005)
    monkeypatch.setattr(responses, "_MOST_ROUNDING", 0)
    np.testing.assert_allclose(found, responses.fitted(*fit)(draws), rtol=1e-4)
