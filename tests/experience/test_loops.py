"""Confidence of assemblies, votes and PFH, against direct draws through closed forms."""

import numpy as np
import pytest
from scipy import stats

from sisctl import load_case
from tests.experience.plants import YEAR, mean_failed

CASE = """\
format: 1
lifecycle: {duration: 4 years}
separations: {apart: {beta: 5%%}}
devices:
  solenoid: {du_rate: 4e-7 /h, dd_rate: 0 /h, error_factor: 10}
  ball: {du_rate: 1e-6 /h, dd_rate: 0 /h, proof_test_coverage: 60%%,
         history: {service_time: 5e6 h, du_failures: 4}}
  leg: {parts: [solenoid, ball]}
  relay: {du_rate: 3e-7 /h, dd_rate: 0 /h, history: {service_time: 1e6 h, du_failures: 0}}
  breaker: {du_rate: 9e-7 /h, dd_rate: 0 /h, error_factor: 3}
defaults:
  final-element: {repair_time: 0 h, installed: {policy: parallel, test_interval: 1 year}}
subsystems:
  legs: {role: final-element, installed: {device: leg, architecture: 1oo2, separation: apart}}
  S: {role: final-element, installed: {device: solenoid, architecture: 1oo1}}
  R: {role: final-element, installed: {device: relay, architecture: 1oo1}}
  B: {role: final-element, installed: {device: breaker, architecture: 1oo1}}
functions:
  assembly: {subsystems: [legs], demand_rate: 0.1 /year, max_pfd: %.6e}
  vote: {subsystems: [{vote: 1oo2, of: [S, [R, B]], separation: apart}],
         demand_rate: 0.1 /year, max_pfd: %.6e}
  often: {subsystems: [R, B], demand_rate: 10 /year, max_pfh: %.6e}
"""


def true_figures(count=100_000):
    rng, z95 = np.random.default_rng(3), stats.norm.ppf(0.95)
    solenoid = 4e-7 * 10 ** (rng.normal(size=count) / z95)
    breaker = 9e-7 * 3 ** (rng.normal(size=count) / z95)
    ball = rng.gamma(5, 1 / (1e6 + 0.6 * 5e6), count)
    relay = rng.gamma(1, 1 / (1 / 3e-7 + 1e6), count)

    def legs_work(scale):
        found, missed = scale * (solenoid + 0.6 * ball), scale * 0.4 * ball
        aged = np.mean([np.exp(-missed * YEAR * year) for year in range(4)], axis=0)
        return aged * (1 - mean_failed(found + missed))

    assembly = 1 - 2 * legs_work(1) + legs_work(2 - 0.05)
    pump = relay + breaker
    both = mean_failed(solenoid) + mean_failed(pump) - mean_failed(solenoid + pump)
    lasts = np.minimum(mean_failed(solenoid) / solenoid, mean_failed(pump) / pump)
    vote = both + 0.05 * np.sqrt(solenoid * pump) * lasts
    return assembly, vote, pump, mean_failed(relay) + mean_failed(breaker)


@pytest.mark.parametrize("level", [0.4, 0.9])
def test_confidence_is_within_a_point_of_direct_draws(client, tmp_path, level):
    *measures, often_pfd = true_figures()
    (tmp_path / "case.yaml").write_text(CASE % tuple(np.quantile(measures, level, axis=1)))
    (design,) = client.evaluate(load_case(tmp_path / "case.yaml"))
    assembly, vote, often = design.functions
    assert [each.confidence for each in design.functions] == pytest.approx([level] * 3, abs=0.01)
    found = assembly.pfd_avg_90, vote.pfd_avg_90, often.pfh_90, often.pfd_avg_90
    assert found == pytest.approx(np.quantile([*measures, often_pfd], 0.9, axis=1), rel=0.025)
    assert [each.name for each in design.device_rates] == ["solenoid", "ball", "relay", "breaker"]
    assert not assembly.HasField("pfh_90")
