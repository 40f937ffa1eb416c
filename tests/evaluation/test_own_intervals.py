"""An interval for each subsystem, labour by the hour and partial losses, against closed forms."""

import json
import math

import pytest

from sisctl.reading import CaseError
from sisopt.client import InvalidInputError
from tests.evaluation.cases import INSTALLED, loaded, written

YEAR = 8760


def by_name(client, tmp_path, *changes):
    return {each.name: each for each in client.evaluate(loaded(tmp_path, INSTALLED, *changes))}


def pfd(rate, years):
    """The mean of 1 − exp(−λt) over one interval."""
    return 1 + math.expm1(-rate * years * YEAR) / (rate * years * YEAR)


def test_todays_plan_is_a_design_and_others_give_only_what_differs(client, tmp_path):
    designs = by_name(client, tmp_path)
    assert list(designs) == ["installed", "stretched"]
    for name, years in (("installed", (2, 1, 1)), ("stretched", (2, 3, 2))):
        design = designs[name]
        assert [each.test_interval_hours / YEAR for each in design.subsystems] == list(years)
        assert design.test_interval_hours == min(years) * YEAR
        sensor, inlet, outlet = map(pfd, (1e-6, 2e-6, 2e-6), years)
        expected = [sensor + inlet, sensor + outlet]
        assert [each.pfd_avg for each in design.functions] == pytest.approx(expected, rel=1e-6)


def test_stops_that_coincide_count_once(client, tmp_path):
    # In 12 years, the valves are due in years 2, 3, 4, 6, 8, 9, 10 and 12; turnarounds take three.
    today, stretched = by_name(client, tmp_path).values()
    assert (today.planned_stops_per_year, stretched.planned_stops_per_year) == pytest.approx(
        (1, 8 / 12)
    )
    assert today.downtime_hours - stretched.downtime_hours == pytest.approx((9 - 5) * 10)


def test_a_trip_or_demand_loses_only_its_share_of_production(client, tmp_path):
    today = by_name(client, tmp_path)["installed"]
    planned, demands = 3 * 100 + 9 * 10, 12 * (0.1 + 0.2 * 0.5) * 6
    trips = 12 * YEAR * 6 * (1e-6 + 2e-6 + 0.5 * 2e-6)
    assert today.downtime_hours == pytest.approx(planned + demands + trips)


def test_labour_is_the_hours_of_tests_and_expected_repairs(client, tmp_path):
    today = by_name(client, tmp_path)["installed"]
    tests = 1 / 2 + 5 + 3
    repairs = YEAR * (2e-6 * 4 + 2 * 4e-6 * 10)
    assert today.work_hours_per_year == pytest.approx(tests + repairs)
    assert today.costs.workforce == pytest.approx(12 * 200 * (tests + repairs))
    assert not today.HasField("staff") and not today.crew_demand

    strokes = "test_effort: 5 h, partial_test: {coverage: 50%, interval: 3 months, effort: 0.5 h}"
    stroked = by_name(client, tmp_path, ("test_effort: 5 h", strokes))["installed"]
    assert stroked.work_hours_per_year - today.work_hours_per_year == pytest.approx(3 * 0.5)


def test_without_a_workforce_the_rest_is_priced_and_a_finding_says_so(client, tmp_path):
    paid = by_name(client, tmp_path)["installed"]
    unpaid = by_name(client, tmp_path, ("workforce: {hourly_cost: 200}\n", ""))["installed"]
    assert unpaid.lifecycle_cost == pytest.approx(paid.lifecycle_cost - paid.costs.workforce)
    assert "labour-not-priced" in [each.code for each in unpaid.findings]


def test_pfd_over_time_peaks_when_the_tests_coincide(client, tmp_path):
    case = loaded(tmp_path, INSTALLED)
    (design,) = client.evaluate(case, names=["stretched"], include_curves=True)
    curve = design.functions[0].curve
    assert curve.time_hours[-1] == pytest.approx(6 * YEAR)
    assert curve.peak_pfd == pytest.approx((1e-6 * 2 + 2e-6 * 3) * YEAR, rel=0.03)


def test_a_missed_target_is_a_finding_with_its_function(sisctl, tmp_path):
    case = written(tmp_path, INSTALLED, ("test_interval: 3 years", "test_interval: 10 years"))
    run = sisctl("evaluate", case, "--json", "--check")
    findings = json.loads(run.stdout)["designs"][1]["findings"]
    errors = [(each["code"], each["subject"]) for each in findings if each["severity"] == "error"]
    assert (run.returncode, errors) == (3, [("pfd-target-missed", "overfill")])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("{test_interval: 3 years}", "{start_week: 2}"), "start_week = 2: must be 1 for parallel"),
        (("inlet: {test_i", "sensor: {start_week: 105}\n      inlet: {test_i"), "to 104"),
        (("stretched:", "installed:"), "is taken by the plan"),
        (("production_loss: 50%}", "production_loss: 150%}"), "production_loss"),
        (("per_subsystem: true", "max_stretch: 0.5"), "max_stretch = 0.5"),
        (("designs:", "limits: {disproportion: 0.5}\ndesigns:"), "disproportion = 0.5"),
    ],
)
def test_bad_input_is_named(tmp_path, change, words):
    with pytest.raises(CaseError) as refusal:
        loaded(tmp_path, INSTALLED, change)
    assert words in str(refusal.value)


def test_a_plant_system_gets_the_warnings_of_validate(client, sisctl, tmp_path):
    slip = ("PT: {du_rate: 1e-6 /h", "PT: {du_rate: 1e-2 /h")
    doubt, _ = client.check(loaded(tmp_path, INSTALLED, slip))
    assert (doubt.code, doubt.subject[:10]) == ("implausible-input", "devices[0]")
    assert doubt.message in sisctl("validate", written(tmp_path, INSTALLED, slip)).stderr
    case = loaded(tmp_path, INSTALLED)
    case.subsystems[0].installed.device = "absent"
    with pytest.raises(InvalidInputError, match=r"case.subsystems\[0\].installed.device"):
        client.check(case)
