"""Comparisons for PFH, 1oo2D and votes between subsystems, as evidence.py has them for PFDavg."""

import itertools

from sisopt.model.voting_group import Switchover, VotingGroup
from sisopt_reliability.evaluation import evaluate_systems
from tests.reliability.evidence import PARALLEL, SEQUENTIAL, STAGGERED, YEAR, Comparison
from tests.reliability.messages import (
    designs_request,
    example,
    figures_of,
    system_request,
    tree_figures,
    trees_request,
)
from tests.reliability.references.hardware import Between, Figures, Hardware
from tests.reliability.references.joint_chain import (
    chain_figures,
    hardware_pfd,
    worst_order_figures,
)
from tests.reliability.references.simulation import simulated_figures


def near(label, ours, reference, tolerance):
    return Comparison(label, ours, reference, 1 - tolerance, 1 + tolerance)


def figures(result):
    return Figures(result.pfd_avg, result.pfh, result.pfh_iec)


def one(group):
    return figures_of([group._replace(high_demand=True)])[0]


def series_pfd(groups):
    return evaluate_systems(system_request(groups)).systems[0].pfd_avg


def published_pfh_row(source, architecture, rate, dc, beta, beta_d, ti, repair, pfh):
    """IEC 61508-6 prints two digits of approximate formulas."""
    required, channels = map(int, architecture.split("oo"))
    group = VotingGroup(
        required, channels, (1 - dc) * rate, dc * rate, ti, PARALLEL, beta, beta_d, repair
    )
    return near(
        f"{source}: {architecture}, λD {rate:g}/h, DC {dc:.0%}", one(group).pfh_iec, pfh, 0.05
    )


_IEC_PFH = [
    ("IEC 61508-6 B.13", "1oo1", 5e-6, 0.9, 0, 0, 8760, 8, 5e-7),
    ("IEC 61508-6 B.13", "1oo2", 5e-6, 0.9, 0.1, 0.05, 8760, 8, 5.2e-8),
    ("IEC 61508-6 B.13", "2oo2", 2.5e-6, 0.9, 0, 0, 8760, 8, 5e-7),
    ("IEC 61508-6 B.13", "2oo3", 5e-7, 0.9, 0.2, 0.1, 8760, 8, 1e-8),
    ("IEC 61508-6 B.13", "1oo3", 5e-6, 0.9, 0.02, 0.01, 8760, 8, 1e-8),
    ("IEC 61508-6 B.10", "1oo1", 5e-7, 0.99, 0, 0, 730, 8, 5e-9),
    ("IEC 61508-6 B.10", "1oo2", 5e-7, 0.99, 0.02, 0.01, 730, 8, 1e-10),
    ("IEC 61508-6 B.10", "2oo3", 5e-7, 0.9, 0.02, 0.01, 730, 8, 1e-9),
]


def published_pfh():
    """IEC 61508-6 as transcribed in Myrkh/PRISM_SIL_ENGINE; Omeiri, Innal and Liu (2021),
    doi:10.18280/jesa.540609; and RePyability's guide.

    The paper prints its second PFH as e-7, which its other figures show to be e-8.
    """
    rows = [published_pfh_row(*row) for row in _IEC_PFH]
    for dc, pfh, iec in (
        (0.6, 1.299e-7, 5.30e-8),
        (0.9, 3.285e-8, 3.41e-9),
        (0.99, 3.295e-9, 4.49e-11),
    ):
        ours = one(VotingGroup(2, 3, 5e-6 * (1 - dc), 5e-6 * dc, 4380, repair_time=8))
        rows.append(near(f"Omeiri: 2oo3, DC {dc:.0%}, pfh", ours.pfh, pfh, 0.01))
        rows.append(near(f"Omeiri: 2oo3, DC {dc:.0%}, pfh_iec", ours.pfh_iec, iec, 0.02))
    tripping = VotingGroup(2, 3, 2e-6, 3e-6, YEAR, PARALLEL, 0.1, 0.1, 8)
    ours = one(tripping._replace(spurious_rate=5e-6, trips_on_detected=True))
    label = "RePyability's guide: 2oo3 that trips on a fault"
    return [
        *rows,
        near(f"{label}, pfh", ours.pfh, 2.83e-7, 0.005),
        near(f"{label}, trips an hour", ours.spurious_trips_per_year / YEAR, 8.03e-7, 0.005),
    ]


def diagnostic_vote(du, dd, safe, ti, beta, beta_d, repair, coverage=1.0):
    switchover = Switchover(safe * dd / (du + dd), coverage)
    group = VotingGroup(1, 2, du, dd, ti, PARALLEL, beta, beta_d, repair)
    return group._replace(spurious_rate=safe, switchover=switchover)


def published_loops():
    """IEC 61508-6 B.3.2.4 and Rockwell's 1715-UM001C, both with K = 100%, and the SIL manual of
    GM International, whose hand formula λ·TI/2 lies just above the exact figure."""
    rows = []
    for months, logic_pfd, loop_pfd in (12, 4.8e-6, 1.3e-2), (6, 2.6e-6, 6.7e-3):
        ti, label = 730 * months, f"IEC 61508-6 B.3.2.4, {months} months"
        logic = diagnostic_vote(5e-8, 4.95e-6, 5e-6, ti, 0.02, 0.01, 8)
        sensors = VotingGroup(2, 3, 2.5e-7, 2.25e-6, ti, PARALLEL, 0.2, 0.1, 8)
        valves = [VotingGroup(1, 1, 0.4 * r, 0.6 * r, ti, repair_time=8) for r in (2.5e-6, 5e-6)]
        rows.append(near(f"{label}: 1oo2D", series_pfd([logic]), logic_pfd, 0.02))
        rows.append(
            near(f"{label}: the loop", series_pfd([sensors, logic, *valves]), loop_pfd, 0.05)
        )
    for years, pfd in (1, 5.13e-7), (2, 9.44e-7), (5, 2.24e-6):
        group = diagnostic_vote(9.82e-9, 3.34e-7, 8.43e-7, years * YEAR, 0.01, 0.01, 24)
        # The printed figure is the common cause alone. Two independent faults add to it.
        ours, label = one(group), f"Rockwell 1715: 1oo2D, TI {years} y"
        rows.append(near(f"{label}, common cause", ours.common_cause_pfd_avg, pfd, 0.005))
        independent = (0.99 * 9.82e-9 * years * YEAR) ** 2 / 3
        rows.append(near(f"{label}, plus (λDU·TI)²/3", ours.pfd_avg, pfd + independent, 0.005))
    loop = [VotingGroup(1, 1, rate / YEAR, 0, YEAR) for rate in (8e-4, 1.9e-4, 1e-5, 7e-4)]
    loop.append(VotingGroup(1, 1, 0.0218 / YEAR, 0, YEAR / 3))
    return [*rows, near("GM International: own intervals", series_pfd(loop), 4.45e-3, 0.01)]


def example_designs():
    """The oil terminal's designs, by a separate program with the common cause as one block."""
    computed = [
        (1.9206e-3, 371.55, 1.7939),
        (2.5512e-3, 364.04, 1.7313),
        (5.2660e-3, 278.18, 1.5585),
        (1.3771e-3, 340.37, 2.0772),
        (5.3478e-3, 322.25, 1.9270),
        (4.2234e-3, 297.10, 1.7166),
        (1.3553e-3, 371.55, 1.7939),
    ]
    designs = example().designs
    systems, rows = evaluate_systems(designs_request(example(), designs)).systems, []
    for design, ours, (pfd, hours, trips) in zip(designs, systems, computed, strict=True):
        rows += [
            Comparison(f"PFDavg: {design.name}", ours.pfd_avg, pfd, 0.9999, 1.02),
            near(f"Downtime: {design.name}", ours.downtime_hours, hours, 1e-4),
            near(f"Spurious trips: {design.name}", ours.spurious_trips_per_year, trips, 1e-4),
        ]
    return rows


def peer_votes():
    from tests.reliability.references.peer import peer_tree_pfd  # takes seconds to import

    def channel(du, years, dd=0.0):
        return VotingGroup(1, 1, du, dd, years * YEAR, repair_time=24 * bool(dd))

    unlike = [channel(2e-6, 1), channel(5e-6, 2), channel(1e-6, 3), channel(3e-6, 1)]
    repaired = [channel(2e-6, 1, 1e-5), channel(5e-6, 2, 3e-6)]
    cases = {
        "1oo2(a, b), 1 and 2 years": (unlike[:2], Between(1, (0, 1))),
        "2oo3(a, b, c), 1, 2 and 3 years": (unlike[:3], Between(2, (0, 1, 2))),
        "1oo2(a, b + c)": (unlike[:3], Between(1, (0, [1, 2]))),
        "2oo3(a, b, 1oo2(c, d))": (unlike, Between(2, (0, 1, Between(1, (2, 3))))),
        "1oo2(a, b), detected failures, repair": (repaired, Between(1, (0, 1))),
    }
    return [
        near(label, tree_figures(*case).pfd_avg, peer_tree_pfd(*case), 1e-5)
        for label, case in cases.items()
    ]


def ratios(ours, reference):
    return Figures(*(a / b for a, b in zip(ours, reference, strict=True)))


def group_against_chain(group):
    """With four channels the chain for PFH would be slow, so only PFDavg is compared."""
    if group.channels < 4:
        return ratios(figures(one(group)), chain_figures(Hardware([group])))
    return (one(group).pfd_avg / hardware_pfd(group),)


def vote_against_chain(groups, tree):
    """PFDavg is the lower of those given in high and in low demand."""
    high = figures(tree_figures(groups, tree))
    low = evaluate_systems(trees_request(groups, tree)).systems[0].pfd_avg
    return ratios(high._replace(pfd=min(low, high.pfd)), worst_order_figures(groups, tree))


def votes_against_groups(beta):
    """Yield the ratios of a vote of identical subsystems to the same channels as one subsystem."""
    architectures = (1, 2), (2, 2), (1, 3), (2, 3), (3, 4), (2, 5)
    for (required, channels), policy, coverage in itertools.product(
        architectures, (PARALLEL, SEQUENTIAL), (1, 0.9)
    ):
        group = VotingGroup(required, channels, 1e-6, 3e-6, YEAR, policy, beta, beta / 2, 8, 2)
        group = group._replace(proof_test_coverage=coverage, mission_time=4 * YEAR)
        members = [group._replace(required=1, channels=1)] * channels
        vote = tree_figures(members, Between(required, tuple(range(channels)), beta, beta / 2))
        yield ratios(figures(vote), figures(one(group)))


def _simulated_votes():
    """Too large for a joint chain. Failures are frequent, so that a short run sees many."""
    a = VotingGroup(1, 1, 3e-4, 1e-4, 1000, PARALLEL, 0.1, 0.05, 12, 6)
    b, c = a._replace(test_interval=2000), a._replace(test_interval=3000, du_rate=1.5e-4)
    stroked = b._replace(partial_coverage=0.6, partial_interval=500, policy=SEQUENTIAL)
    worn = a._replace(proof_test_coverage=0.8, mission_time=6000)
    voted = b._replace(required=2, channels=3, policy=STAGGERED)
    return {
        "1oo2(a, b + c), β 10%": ([a, b, c], Between(1, (0, [1, 2]), 0.1, 0.05)),
        "1oo2(a, 2oo3 staggered)": ([c, voted], Between(1, (0, 1))),
        "2oo3(imperfect, partial tests, c)": ([worn, stroked, c], Between(2, (0, 1, 2))),
        "1oo2(2oo3(a, b, c), d + e)": (
            [a, a, a, b, c],
            Between(1, (Between(2, (0, 1, 2), 0.1, 0.05), [3, 4])),
        ),
    }


SIMULATED_VOTES = _simulated_votes()


def simulated_vote(label, hours):
    """Return a comparison of each figure, as `evidence.simulated` has, and its standard error."""
    groups, tree = SIMULATED_VOTES[label]
    bypassed_first = sorted(range(len(groups)), key=lambda place: groups[place].policy is PARALLEL)
    means, errors = simulated_figures(Hardware(groups, tree, bypassed_first, 6000), hours, label)
    rows = zip(Figures._fields, figures(tree_figures(groups, tree)), means, errors, strict=True)
    return [
        (near(f"{label}: {name}", ours, mean, 0.02 + 4 * error / mean), error / mean)
        for name, ours, mean, error in rows
    ]
