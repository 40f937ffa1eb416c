"""Votes, high demand and certificates in each search, against brute force."""

import random

import pytest

from sisopt.v1 import case_pb2
from sisopt.validation.rules import Purpose, check_case
from sisopt.validation.violations import InvalidInputError
from tests.evaluation.cases import loaded
from tests.scheduling.workforces import paper
from tests.search import cases
from tests.search.cases import EXACT, NSGA2, is_feasible, is_matched, random_case, search
from tests.search.plants import MONTH, every_design, random_plant
from tests.search.test_programme import points


def with_loops(case, seed):
    """Two subsystems vote in one function, and one of them is alone in another."""
    rng = random.Random(seed)
    first, second, third = case.subsystems
    for subsystem in case.subsystems:
        del subsystem.devices[1:], subsystem.architectures[2:], subsystem.policies[2:]
    del case.functions[:]
    vote = {
        "vote": {"required": 1 + (seed % 4 == 3), "channels": 2},
        "members": [{"subsystem": first.name}, {"subsystem": third.name}],
        "separation": "apart",
    }
    blocks = [vote, {"subsystem": second.name}]
    low, high = (
        {"demand_rate_per_hour": 2e-5, "hazard_cost": 1e8},
        {"demand_rate_per_hour": 1e-3, "hazard_cost": 1e6},
    )
    case.functions.add(
        name="voted",
        blocks=blocks,
        target_sil=rng.choice([1, 2]),
        **(high if seed % 3 == 1 else low),
    )
    case.functions.add(
        name="alone", subsystems=[first.name], target_sil=1, **(high if seed % 3 == 2 else low)
    )
    if seed % 2:
        certificate = case_pb2.Certificate(
            pfd_avg=1e-5, test_interval_hours=36 * MONTH, sil=2, pfh=1e-8, spurious_rate_per_hour=0
        )
        second.CopyFrom(
            case_pb2.Subsystem(name=second.name, role=second.role, certified=certificate)
        )
    assert check_case(case, Purpose.SEARCH) == []
    return case


@pytest.mark.parametrize("seed", [1, 2])
def test_the_programme_finds_the_cheapest(backends, seed):
    case = with_loops(random_plant(seed), seed)
    feasible = points([each for each in every_design(case, backends) if is_feasible(case, each)])
    result = search(case, backends)
    found = points(result.designs)
    assert found[0, 2] == pytest.approx(feasible[:, 2].min(), rel=1e-12)
    assert found.min(axis=0) == pytest.approx(feasible.min(axis=0), rel=1e-3)
    assert result.summary.cost_lower_bound <= feasible[:, 2].min()
    assert is_matched(found, feasible).all()


@pytest.mark.usefixtures("in_miniature")
@pytest.mark.parametrize(("seed", "kind"), [(2, EXACT), (3, EXACT), (6, NSGA2)])
def test_a_search_with_rosters_finds_the_whole_front(backends, seed, kind):
    case = with_loops(random_case(seed), seed)
    feasible = [each for each in cases.every_design(case, backends) if is_feasible(case, each)]
    result = search(case, backends, search=kind, population=24)
    # With a function in high demand, safety counts as the expected loss.
    figures = points if seed % 3 else cases.points
    assert feasible and is_matched(figures(result.designs), figures(feasible)).all()
    assert is_matched(figures(feasible), figures(result.designs)).all()
    assert result.summary.proven or kind == NSGA2


def test_a_vote_gives_the_fault_tolerance_that_its_members_lack(backends):
    case = with_loops(random_plant(6), 6)
    first, second, third = case.subsystems
    for subsystem, channels in (first, 1), (second, 3), (third, 1):
        del subsystem.architectures[:]
        subsystem.architectures.add(required=1, channels=channels)
    case.functions[0].target_sil = 3
    del case.maintenance.test_intervals_hours[1:], first.test_intervals_hours[:]
    (best, *_) = search(case, backends).designs
    assert (best.functions[0].sil, best.functions[0].votes[0].fault_tolerance) == (3, 1)
    next(d for d in case.devices if d.name == "c1").systematic_capability = 2
    missed = search(case, backends).summary.infeasibility.shortfalls[0]
    assert (
        missed.best == 2 and "systematic capability of a (1oo1) and c (1oo1)" in missed.description
    )


def test_too_many_joint_options_are_refused_by_name(backends):
    case = with_loops(random_plant(6), 6)
    for subsystem in case.subsystems:
        subsystem.test_intervals_hours[:] = [MONTH * months for months in range(1, 100)]
    with pytest.raises(InvalidInputError, match=r"votes link a and c.*at most 50,000"):
        search(case, backends)


LONG_BYPASSES = """\
format: 1
lifecycle: {duration: 12 years, discount_rate: 0%}
plant: {restoration_time: 6 h, test_stop: 10 h, overhaul_stop: 100 h, startup_cost: 0,
        downtime_cost_per_hour: 1000}
maintenance: {test_interval: [1 week, 2 weeks], overhaul_interval: 52 weeks}
functions:
  f: {subsystems: [{vote: 1oo2, of: [a, b], separation: s}], demand_rate: 4 /year,
      hazard_cost: 1e9, target_sil: 2}
separations: {s: {beta: 2%}}
devices:
  d: {du_rate: 1000 FIT, dd_rate: 0 FIT, spurious_rate: 0 FIT, purchase_cost: 1, design_cost: 0,
      yearly_cost: 0, repair_cost: 0, test_cost: 0}
x-sensor: &sensor {role: sensor, devices: [d], architectures: [1oo1], policies: [sequential],
                   repair_time: 8 h, repair_effort: 1 h}
subsystems:
  a: {<<: *sensor, test_time: 160 h}
  b: {<<: *sensor, test_time: 9 h}
"""


def with_long_bypasses(tmp_path, has_crews, *changes):
    case = loaded(tmp_path, LONG_BYPASSES, *changes)
    if has_crews:
        case.workforce.CopyFrom(paper(lengths=(1, 2)))
    assert check_case(case, Purpose.SEARCH) == []
    return case


@pytest.mark.parametrize("has_crews", [False, True])
def test_a_vote_that_fits_in_no_interval_is_refused_by_name(backends, tmp_path, has_crews):
    case = with_long_bypasses(tmp_path, has_crews, ("[1 week, 2 weeks]", "[1 week]"))
    with pytest.raises(InvalidInputError, match=r"a and b vote together.* 169 h.* 168 h"):
        search(case, backends)


@pytest.mark.parametrize("has_crews", [False, True])
@pytest.mark.parametrize("policies", ["[parallel, sequential]", "[sequential, parallel]"])
def test_bypasses_that_do_not_fit_are_passed_over(backends, tmp_path, has_crews, policies):
    """They would save the stops, and must neither join the front nor condemn the hardware."""
    changes = ("[1 week, 2 weeks]", "[1 week]"), ("[sequential]", policies)
    designs = search(with_long_bypasses(tmp_path, has_crews, *changes), backends).designs
    assert designs and all(each.functions[0].meets_target for each in designs)


@pytest.mark.parametrize("has_crews", [False, True])
@pytest.mark.parametrize(
    "low", ["", "  g: {subsystems: [b], demand_rate: 0.1 /year, hazard_cost: 1, target_sil: 1}\n"]
)
def test_events_have_the_mean_pfd_of_the_result(backends, tmp_path, has_crews, low):
    more = "  h: {subsystems: [b], demand_rate: 12 /year, hazard_cost: 1, target_sil: 1}\n"
    case = with_long_bypasses(tmp_path, has_crews, ("separations:", f"{more}{low}separations:"))
    reports = []
    (design,) = search(case, backends, reports).designs
    assert design.test_interval_hours == 2 * cases.WEEK
    f, h, *g = (each.pfd_avg for each in design.functions)
    mean = g[0] if low else (4 * f + 12 * h) / 16
    shown = [each.pfd_avg for report in reports for each in report.candidates.candidates]
    shown += design.pfd_avg, reports[-1].progress.best_pfd_avg
    assert len(shown) > 3 and shown == pytest.approx([mean] * len(shown), rel=1e-9)
