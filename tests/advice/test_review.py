"""Which tests can be stretched: the table against closed forms, and as a user gets it."""

import json
import re

import openpyxl
import pytest

from sisctl import load_case
from sisopt.v1.advice_pb2 import IntervalLimit
from sisopt.v1.results_pb2 import SearchOptions
from tests.evaluation.cases import INSTALLED, loaded, written
from tests.evaluation.test_own_intervals import YEAR, pfd
from tests.support.examples import EXAMPLES

UNIT = EXAMPLES / "separator-unit.yaml"


def advice(client, tmp_path, *changes, **wanted):
    job = client.wait(client.submit(loaded(tmp_path, INSTALLED, *changes)).id)
    return client.advise(job.id, **wanted)


def table(review):
    return {
        row.subsystem: (row.chosen_hours / YEAR, IntervalLimit.Name(row.limit)[15:], row.function)
        for row in review.subsystems
    }


def test_each_interval_is_limited_by_what_the_closed_forms_say(client, tmp_path):
    # Stops cost most, so the valves wait for the turnaround. The inlet then uses 3.4e-2 of its
    # function's 5e-2, which leaves the sensor 3 years. The outlet may skip a turnaround, but that
    # would add 20,000 × 3.3e-2 of loss a year to save 1,500 / 8.
    found = advice(
        client,
        tmp_path,
        (
            "hazard_cost: 1e5, target_sil: 1,\n             max",
            "hazard_cost: 0, target_sil: 1,\n             max",
        ),
    )
    assert "recommended" in found.chosen.places
    assert table(found.review) == {
        "sensor": (2, "RISK", "dry-run"),
        "inlet": (4, "TARGET", "overfill"),
        "outlet": (4, "RISK", "dry-run"),
    }
    assert [row.longest_passing_hours / YEAR for row in found.review.subsystems] == [3, 4, 8]


def test_the_savings_follow_from_the_prices(client, tmp_path):
    review = advice(client, tmp_path).review
    inlet = review.subsystems[1]
    assert (inlet.today_hours, inlet.chosen_hours) == (YEAR, 4 * YEAR)
    assert inlet.work_hours_saved_per_year == pytest.approx(0.75 * 5)
    risk = 0.1 * 1e5 * (pfd(2e-6, 4) - pfd(2e-6, 1))
    assert inlet.money_saved_per_year == pytest.approx(0.75 * (900 + 5 * 200) - risk, rel=1e-6)
    assert review.stops_saved_per_year == pytest.approx(0.75)
    rows = sum(row.money_saved_per_year for row in review.subsystems)
    assert review.money_saved_per_year == pytest.approx(rows + 0.75 * 10 * 1000)
    hours = sum(row.work_hours_saved_per_year for row in review.subsystems)
    assert review.work_hours_saved_per_year == pytest.approx(hours)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (("per_subsystem: true", "per_subsystem: true, max_stretch: 2"), (2, "MAX_STRETCH")),
        (("3 years, 4 years, 8 years", "3 years"), (2, "PLANT_STOPS")),
        ((", 3 years, 4 years, 8 years", ""), (2, "LONGEST_OFFERED")),
        (("per_subsystem: true", "per_subsystem: false"), (2, "SHARED")),
    ],
)
def test_other_limits_are_named(client, tmp_path, change, expected):
    assert table(advice(client, tmp_path, change).review)["outlet"][:2] == expected


def test_a_design_that_tests_more_than_pays_says_so(client, tmp_path):
    assert table(advice(client, tmp_path, design="safest").review)["inlet"][:2] == (1, "NONE")


def test_a_plan_that_misses_its_target_today_is_shortened_and_named(sisctl, tmp_path):
    run = sisctl("submit", written(tmp_path, INSTALLED, ("max_pfd: 0.05", "max_pfd: 0.015")))
    words = " ".join(run.stdout.split())
    assert "sensor 24 12 12 target of overfill" in words
    assert "Today's plan misses the target of overfill." in words


def test_part_of_a_plan_gives_its_rows_and_no_totals(client, tmp_path):
    partial = (", test_interval: 2 years}}", "}}"), (INSTALLED[INSTALLED.index("designs:") :], "")
    review = advice(client, tmp_path, *partial).review
    assert list(table(review)) == ["inlet", "outlet"]
    assert not review.HasField("money_saved_per_year")


def test_the_example_s_table_leads_and_its_design_can_be_verified(sisctl, tmp_path):
    run = sisctl("submit", UNIT)
    parts = ("Margin", "Which tests can be stretched", "Best compromise")
    assert sorted(parts, key=run.stdout.index) == list(parts)
    assert max(map(len, run.stdout.splitlines())) <= 80
    # SIF-03 has a demand every two years, and its PLC is tested no more often than that.
    assert "SIF-03 LAHH 1st stage has 0.5" in run.stdout.partition("Which tests")[0]
    job = run.stderr.split()[1]
    document = json.loads(sisctl("show", job, "--json").stdout)
    listed = sisctl("show", job, "--sort", "trips", "--limit", 1).stdout
    assert f"{document['designs'][0]['spurious_trips_per_year']:.3f}" in listed
    stressed = sisctl("show", job).stdout.partition("Rates doubled")[2].splitlines()
    # The tightest function has a margin below 2, so it cannot bear twice the failures.
    assert "missed" in stressed[1] and "missed" not in stressed[12]
    chosen, rows = document["designs"][0], document["interval_review"]["subsystems"]
    assert document["chosen"] == chosen["name"]
    assert document["cost_lower_bound"] == pytest.approx(chosen["lifecycle_cost"])
    assert {row["today_hours"] for row in rows} == {YEAR, 2 * YEAR}

    (tmp_path / "case.yaml").write_text(UNIT.read_text() + sisctl("show", job, "--yaml").stdout)
    checked = sisctl("evaluate", tmp_path / "case.yaml", "--json", "--check")
    today, again = json.loads(checked.stdout)["designs"]
    assert (checked.returncode, again) == (0, chosen)
    assert today["lifecycle_cost"] > again["lifecycle_cost"]

    assert sisctl("report", job, "-o", tmp_path / "unit.xlsx").returncode == 0
    _, *cells = openpyxl.load_workbook(tmp_path / "unit.xlsx")["Intervals"].values
    assert [row[2] * 730 for row in cells] == [row["chosen_hours"] for row in rows]
    sisctl("report", job, "-o", tmp_path / "unit.md")
    stated = (tmp_path / "unit.md").read_text()
    assert re.search(r"\*\*LS-HIPPS\*\* .+ \| every 4 years \|", stated)
    assert re.search(r"\*\*PT-HIPPS\*\* .+ \| every year \|", stated)


def test_a_filter_on_an_interval_gives_advice_among_those_designs(sisctl, tmp_path):
    job = json.loads(sisctl("submit", written(tmp_path, INSTALLED), "--json").stdout)["job"]
    document = json.loads(sisctl("show", job, "--with", "inlet=24 months", "--json").stdout)
    assert {d["subsystems"][1]["test_interval_hours"] for d in document["designs"]} == {2 * YEAR}
    assert document["chosen"] == document["designs"][0]["name"] != "D1"


def test_the_next_stop_interval_is_priced_and_what_it_breaks_is_named(client, tmp_path):
    stops = advice(client, tmp_path).review.longer_stops
    assert (stops.interval_hours, list(stops.missed_functions)) == (8 * YEAR, ["overfill"])
    # The turnaround stops the plant anyway, so only the valves' tests are saved.
    risk = (0.1 + 0.2) * 1e5 * (pfd(2e-6, 8) - pfd(2e-6, 4))
    tests = (2 * 900 + (5 + 3) * 200) / 8
    assert stops.money_saved_per_year == pytest.approx(tests - risk, rel=1e-4)


CERTIFIED_OUTLET = (
    "{<<: *valve, test_time: 3 h, production_loss: 50%}",
    "{role: final-element, test_time: 3 h, test_interval: [1 year, 2 years, 4 years, 8 years],\n"
    "           certified: {pfd_avg: 1e-3, test_interval: 4 years, sil: 2, spurious_rate: 0 /h}}",
)


@pytest.mark.parametrize(
    "change", [CERTIFIED_OUTLET, ("per_subsystem: true", "per_subsystem: true, max_stretch: 4")]
)
def test_stops_that_a_certificate_or_max_stretch_bars_are_not_held_out(client, tmp_path, change):
    review = advice(client, tmp_path, change).review
    assert review.subsystems[1].chosen_hours == 4 * YEAR and not review.HasField("longer_stops")


def test_a_new_policy_stands_in_its_row(client):
    case = load_case(UNIT)
    case.subsystems[0].installed.policy = case.subsystems[0].policies[0]
    case.subsystems[0].policies[:] = ["TEST_POLICY_STAGGERED"]
    job = client.wait(client.submit(case, SearchOptions(time_limit_seconds=1e-6)).id)
    rows = client.advise(job.id).review.subsystems
    assert [(row.subsystem, row.new_policy) for row in rows if row.new_policy] == [
        ("PT-HIPPS", "staggered")
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("[1 year, 2 years,", "[6 months, 2 years,"), "on offer lack 1 year for inlet"),
        (("overhaul_interval: 4 years", "overhaul_interval: 32 months"), "do not fall in with"),
    ],
)
def test_a_search_says_when_it_leaves_out_today_s_plan(client, tmp_path, change, words):
    job = client.wait(client.submit(loaded(tmp_path, INSTALLED, change)).id)
    found = {each.code: each.message for each in job.summary.findings}
    assert words in found["today-not-searched"]
    assert "It meets every target" in found["today-not-searched"]
    assert "3 years" in found["stops-not-searched"]


@pytest.mark.parametrize(("years", "is_left_out"), [(2, True), (4, False)])
def test_a_search_says_when_today_s_overhaul_is_not_on_offer(client, tmp_path, years, is_left_out):
    kept = "{device: XV, architecture: 1oo1, policy: parallel}"
    today = f"""\
  today:
    test_interval: 2 years
    overhaul_interval: {years} years
    subsystems:
      sensor: {{device: PT, architecture: 1oo1, policy: sequential}}
      inlet: {kept}
      outlet: {kept}
"""
    text = INSTALLED.partition("  stretched:")[0] + today
    no_plan = [(f"1oo1, test_interval: {each}", "1oo1") for each in ("1 year", "2 years")]
    job = client.wait(client.submit(loaded(tmp_path, text, *no_plan)).id)
    found = [each.message for each in job.summary.findings if each.code == "today-not-searched"]
    assert len(found) == is_left_out
    assert all("an overhaul every 2 years is not on offer" in each for each in found)
