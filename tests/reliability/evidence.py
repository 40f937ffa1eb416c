"""Comparisons with outside values. The tests assert them and docs/verification.md lists them."""

import math
from typing import NamedTuple

from sisopt.model.schedule import Policy
from sisopt.model.voting_group import VotingGroup
from sisopt.v1 import case_pb2
from sisopt_reliability.evaluation import evaluate_systems
from tests.reliability.messages import designs_request, example, pfds_of
from tests.reliability.references.simulation import simulated_pfd

YEAR = 8760
PARALLEL, SEQUENTIAL, STAGGERED = Policy


class Comparison(NamedTuple):
    label: str
    ours: float
    reference: float
    lowest: float
    highest: float
    """The ratios of ours to the reference that count as agreement."""

    @property
    def ratio(self):
        return self.ours / self.reference

    @property
    def agrees(self):
        return self.lowest <= self.ratio <= self.highest


def within(label, group, reference, tolerance):
    return Comparison(label, pfds_of([group])[0], reference, 1 - tolerance, 1 + tolerance)


def published_row(source, architecture, rate, dc, beta, beta_d, ti, mission, ptc, repair, pfd):
    """IEC 61508-6 prints two digits of approximate formulas; the other sources print three."""
    required, channels = map(int, architecture.split("oo"))
    group = VotingGroup(
        required, channels, (1 - dc) * rate, dc * rate, ti, PARALLEL, beta, beta_d, repair
    )._replace(proof_test_coverage=ptc, mission_time=mission)
    label = f"{source}: {architecture}, λD {rate:g}/h, DC {dc:.0%}, β {beta:.0%}, PTC {ptc:.0%}"
    return within(label, group, pfd, 0.05 if source.startswith("IEC") else 0.03)


def published_values():
    """IEC 61508-6 Table B.3, as transcribed in Myrkh/PRISM_SIL_ENGINE, and a pressure protection
    example by Dolan (2024, The 61508 Association), as quoted in derrynknife/RePyability."""
    iec = "IEC 61508-6 B.3"
    rows = [
        (iec, "1oo1", 5e-7, 0.6, 0, 0, YEAR, YEAR, 1, 8, 8.8e-4),
        (iec, "1oo2", 2.5e-6, 0.6, 0.02, 0.01, YEAR, YEAR, 1, 8, 1.1e-4),
        (iec, "2oo2", 2.5e-6, 0.99, 0, 0, YEAR, YEAR, 1, 8, 2.6e-4),
        (iec, "2oo3", 2.5e-6, 0.6, 0.1, 0.05, YEAR, YEAR, 1, 8, 5.1e-4),
        (iec, "1oo3", 2.5e-6, 0.9, 0.02, 0.01, YEAR, YEAR, 1, 8, 2.2e-5),
        ("Dolan", "1oo2", 2.5e-6, 0.16, 0.1, 0.1, YEAR, YEAR, 1, 120, 1.05e-3),
        ("Dolan", "2oo3", 1.3e-6, 8 / 13, 0.15, 0.15, YEAR, 10 * YEAR, 0.9, 8, 6.76e-4),
    ]
    return [published_row(*row) for row in rows]


def closed_forms():
    """Exact forms, and leading terms at a rate so low that the next term is below the tolerance."""
    low, high = 1e-12, 1e-4
    x, y = low * YEAR, high * YEAR

    def group(required, channels, policy=PARALLEL, rate=low, **more):
        return VotingGroup(required, channels, rate, 0, YEAR, policy)._replace(**more)

    def surviving(z):
        return -math.expm1(-z) / z

    only_common = {"beta": 1}
    forms = [
        ("1oo1: 1 − (1 − e^−x)/x", group(1, 1, rate=high), 1 - surviving(y)),
        ("1oo2, exact", group(1, 2, rate=high), 1 - 2 * surviving(y) + surviving(2 * y)),
        ("2oo3, exact", group(2, 3, rate=high), 1 - 3 * surviving(2 * y) + 2 * surviving(3 * y)),
        ("5oo16: C(16, 12)·x¹²/13", group(5, 16), math.comb(16, 12) * x**12 / 13),
        ("1oo2 staggered: 5x²/24", group(1, 2, STAGGERED), 5 * x**2 / 24),
        ("1oo3 staggered: x³/12", group(1, 3, STAGGERED), x**3 / 12),
        ("1oo1 with repair: x/2 + λ·MTTR", group(1, 1, repair_time=24), x / 2 + 24 * low),
        (
            "1oo2, detected only: (λ/(λ + μ))²",
            group(1, 2, rate=0, dd_rate=high, repair_time=24),
            (high / (high + 1 / 24)) ** 2,
        ),
        ("1oo1 bypassed for τ: τ/TI", group(1, 1, SEQUENTIAL, rate=0, test_time=4), 4 / YEAR),
        (
            "1oo1, PTC 80%, 10 intervals: 0.8·x/2 + 0.2·10x/2",
            group(1, 1, proof_test_coverage=0.8, mission_time=10 * YEAR),
            0.8 * x / 2 + 0.2 * 10 * x / 2,
        ),
        (
            "1oo1, 60% tested monthly: 0.6·x/24 + 0.4·x/2",
            group(1, 1, partial_coverage=0.6, partial_interval=730),
            0.6 * x / 24 + 0.4 * x / 2,
        ),
        ("3oo4 staggered, β = 1: (M − ½)·x/N", group(3, 4, STAGGERED, **only_common), 2.5 * x / 4),
        (
            "the same, cross-checked: x/2N",
            group(3, 4, STAGGERED, cross_check=True, **only_common),
            x / 8,
        ),
    ]
    return [within(*form, 1e-6) for form in forms]


def peer_values():
    from tests.reliability.references.peer import peer_pfd  # takes seconds to import

    base = VotingGroup(1, 2, 5e-6, 0, YEAR)
    imperfect = {"proof_test_coverage": 0.8, "mission_time": 10 * YEAR}
    repaired = {"dd_rate": 2e-5, "repair_time": 24, "beta": 0.1, "beta_d": 0.05}
    alike = [
        ("1oo2 parallel, β 10%", base._replace(beta=0.1)),
        ("3oo5 parallel", base._replace(required=3, channels=5)),
        ("2oo3 staggered", base._replace(required=2, channels=3, policy=STAGGERED)),
        ("1oo4 staggered", base._replace(channels=4, policy=STAGGERED)),
        (
            "2oo3 parallel, detected failures, repair, β",
            base._replace(required=2, channels=3, **repaired),
        ),
    ]
    comparisons = [within(label, group, peer_pfd(group), 1e-5) for label, group in alike]
    # RePyability stops a failed channel from failing again, where we let its parts fail apart.
    group = base._replace(du_rate=1e-6, beta=0.1, **imperfect)
    return [*comparisons, within("1oo2 parallel, PTC 80%, β 10%", group, peer_pfd(group), 5e-3)]


def _simulated_groups():
    """Failures are frequent (λDU·TI = 0.4), so that a short run sees many."""
    base = VotingGroup(1, 2, 2e-4, 5e-5, 2000, PARALLEL, 0.1, 0.05, 24, 8)
    imperfect = {"proof_test_coverage": 0.8, "mission_time": 10_000}
    partial = {"partial_coverage": 0.6, "partial_interval": 600}
    voted = {"required": 2, "channels": 3}
    regimes = {
        "1oo1": {"channels": 1},
        "1oo2": {},
        "2oo3, PTC 80%": voted | imperfect,
        "1oo2, partial tests": partial,
        "2oo4, PTC 80%, partial tests": {"required": 2, "channels": 4} | imperfect | partial,
        "2oo3, cross-checked": voted | {"cross_check": True},
    }
    return {
        f"{name}, {policy.value}": base._replace(policy=policy, **changes)
        for name, changes in regimes.items()
        for policy in Policy
        if not (policy is PARALLEL and "cross_check" in changes)
    }


SIMULATED_GROUPS = _simulated_groups()


def simulated(label, intervals):
    """Return a comparison that allows four standard errors, and the relative standard error."""
    group = SIMULATED_GROUPS[label]
    mean, error = simulated_pfd(group, intervals, seed=label)
    noise = 4 * error / mean
    # The 2% is for channels that fail again during repair, which only the simulation allows.
    # Cross-checks also find independent failures, for which the model takes no credit.
    excess = 1 if group.cross_check else 0.02
    ours = pfds_of([group])[0]
    return Comparison(label, ours, mean, 0.98 - noise, 1 + excess + noise), error / mean


def table_7():
    """The indicator and downtime printed in Table 7 of Redutskiy, Balycheva and Dybdahl (2022)."""
    printed = {
        1: (2.6208e-5, 142),
        2: (2.7351e-5, 143),
        3: (3.7958e-5, 98),
        4: (3.0243e-5, 97),
        6: (2.9056e-5, 96),
    }
    request = designs_request(example(), example().designs, case_pb2.METHOD_PUBLISHED)
    systems = evaluate_systems(request).systems
    indicators, downtimes = [], []
    for row, (indicator, hours) in printed.items():
        ours = systems[row - 1]
        indicators.append(
            Comparison(f"Row {row}, indicator", ours.accident_probability, indicator, 1 / 2.5, 2.5)
        )
        downtimes.append(
            Comparison(f"Row {row}, downtime (h)", ours.downtime_hours, hours, 0.85, 1.15)
        )
    return indicators + downtimes
