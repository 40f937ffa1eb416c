"""What a search says when nothing is feasible, against brute force."""

import re

import pytest

from sisopt.v1 import case_pb2
from tests.search.cases import (
    CAPPED,
    EXACT,
    NSGA2,
    PUBLISHED,
    every_design,
    is_feasible,
    random_case,
    search,
)


@pytest.fixture
def case():
    return random_case(1)


@pytest.fixture(scope="module")
def designs(backends):
    return every_design(random_case(1), backends)


@pytest.fixture(scope="module")
def feasible(designs):
    return [design for design in designs if is_feasible(random_case(1), design)]


def shortfalls(result):
    assert not result.designs
    assert result.summary.infeasibility.nearest.subsystems
    return {each.field: each for each in result.summary.infeasibility.shortfalls}


@pytest.mark.parametrize("kind", [EXACT, NSGA2])
def test_a_pfd_out_of_reach(backends, case, designs, kind):
    lowest = min(design.functions[0].pfd_avg for design in designs)
    case.functions[0].max_pfd = lowest / 2
    result = search(case, backends, search=kind)
    (field, missed), *others = shortfalls(result).items()
    assert (field, others) == ("functions[0].max_pfd", [])
    assert (missed.required, missed.best) == pytest.approx((lowest / 2, lowest))
    assert result.summary.infeasibility.nearest.functions[0].pfd_avg == pytest.approx(lowest)
    assert result.summary.proven


def test_too_little_fault_tolerance(backends, case):
    case.functions[0].target_sil = 4
    missed = search(case, backends).summary.infeasibility.shortfalls[0]
    assert (missed.field, missed.required) == ("functions[0].target_sil", 4)
    assert missed.best in (2, 3)
    assert "fault tolerance of a" in missed.description


@pytest.mark.parametrize("field", CAPPED)
def test_a_cap_out_of_reach(backends, case, feasible, field):
    best = min(map(CAPPED[field], feasible))
    for other, figure in CAPPED.items():
        setattr(
            case.limits, other, 0.9 * best if other == field else 2 * max(map(figure, feasible))
        )
    result = search(case, backends)
    assert list(shortfalls(result)) == [f"limits.{field}"]
    assert shortfalls(result)[f"limits.{field}"].best == pytest.approx(best, rel=1e-12)
    assert CAPPED[field](result.summary.infeasibility.nearest) == pytest.approx(best, rel=1e-12)
    assert result.summary.proven
    sentence = shortfalls(result)[f"limits.{field}"].description
    said_best, said_limit = map(float, re.findall(r"is ([\d.]+)", sentence.replace(",", "")))
    assert best <= said_best <= best * 1.001
    assert said_limit == 0.9 * best


@pytest.mark.parametrize("field", CAPPED)
def test_a_cap_at_the_best_value_is_met(backends, case, feasible, field):
    best = min(map(CAPPED[field], feasible))
    setattr(case.limits, field, best)
    assert {CAPPED[field](design) for design in search(case, backends).designs} == {best}


def test_two_caps_that_conflict(backends, case, feasible):
    fields = "max_procurement_cost", "max_downtime_hours"
    first, second = (CAPPED[field] for field in fields)
    for field in fields:
        setattr(case.limits, field, min(map(CAPPED[field], feasible)) * 1.000001)
    missed = shortfalls(search(case, backends))
    assert {field: each.best for field, each in missed.items()} == pytest.approx(
        {
            f"limits.{fields[0]}": min(
                first(d) for d in feasible if second(d) <= case.limits.max_downtime_hours
            ),
            f"limits.{fields[1]}": min(
                second(d) for d in feasible if first(d) <= case.limits.max_procurement_cost
            ),
        }
    )


def test_two_caps_that_are_each_out_of_reach(backends, case, feasible):
    case.limits.CopyFrom(case_pb2.Limits(max_downtime_hours=0, max_spurious_trips_per_year=0))
    missed = shortfalls(search(case, backends))
    assert {field: each.best for field, each in missed.items()} == pytest.approx(
        {
            f"limits.{f.name}": min(map(CAPPED[f.name], feasible))
            for f, _ in case.limits.ListFields()
        }
    )


def test_too_small_a_staff(backends, case, feasible):
    case.workforce.rules.max_staff = 2
    case.limits.max_lifecycle_cost = 1e12
    result = search(case, backends)
    missed = shortfalls(result)["workforce.rules.max_staff"]
    assert missed.required == 2 < missed.best <= min(design.staff for design in feasible)
    assert result.summary.proven
    case.workforce.rules.max_staff = int(missed.best)
    assert search(case, backends).designs
    case.workforce.rules.max_staff -= 1
    assert not search(case, backends).designs


def test_rules_that_allow_no_trip(backends, case):
    case.workforce.rules.max_average_weekly_hours = 0.5
    assert (
        "no trip keeps to the rules" in shortfalls(search(case, backends))["workforce"].description
    )


def test_an_indicator_out_of_reach(backends):
    case = random_case(3, plain=True)
    lowest = min(d.accident_probability for d in every_design(case, backends, PUBLISHED))
    case.functions[0].max_pfd = lowest / 2
    result = search(case, backends, method=PUBLISHED, population=40)
    assert shortfalls(result)["functions[0].max_pfd"].best == pytest.approx(lowest)
    assert not result.summary.proven


def test_more_crews_than_can_be_planned_prove_nothing(backends, case):
    case.workforce.max_repair_time_hours = 1 / 3600
    case.subsystems[0].architectures[0].CopyFrom(case_pb2.Architecture(required=1, channels=2))
    del case.subsystems[0].architectures[1:]
    result = search(case, backends)
    assert "can be planned" in shortfalls(result)["workforce"].description
    assert not result.summary.proven
