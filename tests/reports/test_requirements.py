"""A procedure is required exactly when the PFDavg takes credit for it."""

from collections import defaultdict
from dataclasses import replace

import pytest

from sisctl.optimiser import Optimiser
from sisctl.report_sources import report_of_case
from sisctl.reports.summary import summary
from sisctl.views.advice_words import margin_sentences
from sisopt.model.case import Method
from sisopt.model.results import SubsystemResult
from sisopt.wording import last_week_remark
from tests.advice.fronts import FRONT
from tests.evaluation.cases import INSTALLED, PLANT, VERIFICATION, loaded


def clauses(client, case):
    """By the subject of a data sheet or the title of a common section, and then the topic."""
    advice = client.advise(case, design=case.designs[0].name, include_requirements=True)
    found = defaultdict(str)
    for section in advice.requirements:
        for clause in section.clauses:
            found[section.subject or section.title, clause.topic] += (
                f"{clause.text} {clause.remark}"
            )
    return dict(found)


def test_every_credit_is_stated_with_its_figure(client, tmp_path):
    found = clauses(client, loaded(tmp_path, PLANT))
    expected = {
        ("trip", "Integrity"): ["SIL 2", "below 1e-2"],
        ("Functions", "Independence"): ["causes its demands", "one another"],
        ("Operation", "Bypasses"): ["no channel shall be bypassed"],
        ("Operation", "Validation"): ["before the plant starts"],
        ("sensor", "Equipment"): ["2oo3 PT"],
        ("PT", "Vendor"): ["Acme"],
        ("PT", "λDU"): ["5e-7 /h"],
        ("PT", "λDD"): ["1.5e-6 /h"],
        ("PT", "Diagnostics"): ["75%"],
        ("PT", "Proof-test coverage"): ["100%", "Assumed"],
        ("XV", "Proof-test coverage"): ["90%"],
        ("sensor", "Separation"): ["β 7.5%", "β_D 3%"],
        ("sensor", "Proof test"): ["every 26 weeks"],
        ("sensor", "Test timing"): ["staggered", "60.7 days apart", "out 2 h"],
        ("sensor", "Cross-check"): ["required"],
        ("sensor", "Repair"): ["8 h"],
        ("sensor", "Renewal"): ["10 years"],
        ("valve", "Separation"): ["β 5%", "β_D 2%"],
        ("valve", "Test timing"): ["sequential", "out 3 h"],
        ("valve", "Partial test"): ["every 4 weeks", "60%"],
        ("valve", "Repair"): ["24 h"],
        ("valve", "Renewal"): ["5 years"],
        ("Subsystems", "Test timing"): ["one channel straight after another", "same order"],
        ("Subsystems", "Cross-check"): ["every other channel"],
        ("Subsystems", "Partial test"): ["counted from its proof test"],
        ("Subsystems", "Renewal"): ["within a proof test's time out of service"],
        ("Plant", "Overhaul"): ["every 52 weeks", "24 h"],
        ("Workforce", "Working time"): ["26 weeks", "vacation of 4 weeks", "at least 1 week"],
    }
    for key, phrases in expected.items():
        assert all(phrase in found[key] for phrase in phrases), found[key]
    common = ("Functions", "Subsystems", "Devices", "Operation", "Plant", "Workforce")
    assert all(" shall " in text for (title, _), text in found.items() if title in common)
    no_credit = {("XV", "Diagnostics"), ("valve", "Cross-check"), ("sensor", "Partial test")}
    assert not no_credit & found.keys()
    assert "plant is stopped" not in found["Subsystems", "Test timing"]


@pytest.mark.parametrize(
    ("change", "key", "phrase"),
    [
        (("5 years", "overhaul"), ("valve", "Renewal"), "at each overhaul, 52 weeks"),
        (("policy: sequential", "policy: parallel"), ("valve", "Test timing"), "in a stop"),
        (("policy: sequential", "policy: staggered"), ("Subsystems", "Renewal"), "together, while"),
        (("repair_time: 24 h", "repair_time: 0 h"), ("Subsystems", "Repair"), "in its safe state"),
        (("target_sil: 2", "target_sil: 4"), ("trip", "Integrity"), "NOT MET"),
        (("target_sil: 2", "max_pfd: 0.005"), ("trip", "Integrity"), "PFDavg below"),
    ],
)
def test_requirements_follow_the_case(client, tmp_path, change, key, phrase):
    assert phrase in clauses(client, loaded(tmp_path, PLANT, change))[key]


@pytest.mark.parametrize(("weeks", "is_explained"), [(12, True), (13, False), (78, True)])
def test_crews_in_a_last_week_without_tests_are_explained(weeks, is_explained):
    ((choice, _),) = FRONT[0].subsystems
    subsystems = (SubsystemResult(choice.every(168.0 * weeks), None),)
    design = replace(FRONT[0], subsystems=subsystems, crew_demand=(1,) * 51 + (3,))
    assert bool(last_week_remark(design)) == is_explained


def test_a_sil_above_the_target_is_not_claimed(client, tmp_path):
    case = loaded(tmp_path, VERIFICATION, ("target_sil: 2", "target_sil: 1"))
    report = report_of_case(Optimiser(client), case, Method.STANDARD, "double")
    assert summary(report).headline == "Design double meets its target of SIL 1."
    assert "do not claim SIL 2" in " ".join(summary(report).paragraphs)
    # The sensor's λDU·TI/2 alone is then 8.76e-3, and the valves add over 1.75e-3.
    assert "still meets its target but loses SIL 2" in margin_sentences(report.advice.margins[0])[1]


def test_the_summary_names_partial_tests_renewals_and_exceeded_limits(client, tmp_path):
    case = loaded(tmp_path, PLANT, ("designs:", "limits: {max_lifecycle_cost: 1000}\ndesigns:"))
    words = summary(report_of_case(Optimiser(client), case, Method.STANDARD, None))
    assert words.headline.endswith("but exceeds the case's limits.")
    assert words.missed and "limit on lifecycle" in words.paragraphs[0]
    for phrase in ("partial tests every 4 weeks", "devices every 5 years"):
        assert phrase in " ".join(words.paragraphs)


def test_a_design_within_the_limits_is_preferred(client, tmp_path):
    # One valve trips on 1e-6 an hour and two on nearly twice that: 0.018 and 0.025 a year in all.
    changes = [
        ("dd_rate: 0 /h", "dd_rate: 0 /h, spurious_rate: 1e-6 /h"),
        ("target_sil: 2", "target_sil: 1"),
        ("designs:", "limits: {max_spurious_trips_per_year: 0.02}\ndesigns:"),
    ]
    case = loaded(tmp_path, VERIFICATION, *changes)
    report = report_of_case(Optimiser(client), case, Method.STANDARD, None)
    assert report.chosen.name == "single"
    assert "above the case's limits are passed over: double" in summary(report).paragraphs[0]


def test_a_design_that_misses_its_target_is_never_recommended(client, tmp_path):
    case = loaded(tmp_path, VERIFICATION)
    assert report_of_case(Optimiser(client), case, Method.STANDARD, None).chosen.name == "double"
    words = summary(report_of_case(Optimiser(client), case, Method.STANDARD, "single"))
    assert words.headline == "Design single misses the safety target of trip."
    assert "should not be built" in words.paragraphs[-1]


def test_a_warning_about_the_sil_stands_in_the_opening(client, tmp_path):
    case = loaded(tmp_path, VERIFICATION, ("designs:", "fault_tolerance: iec61511-2003\ndesigns:"))
    words = summary(report_of_case(Optimiser(client), case, Method.STANDARD, "double"))
    assert "IEC 61511:2003 then asks for one more channel" in " ".join(words.paragraphs)


def test_the_reason_for_a_design_counts_only_those_within_the_limits(client, tmp_path):
    # Yearly tests cost least, but their nine stops of 10 h bring the downtime above 400 h.
    designs = """limits: {max_downtime: 380 h}
designs:
  yearly: {test_interval: 1 year}
  rare: {test_interval: 2 years}
"""
    cheap_stops = ("downtime_cost_per_hour: 1000", "downtime_cost_per_hour: 0")
    dear_accidents = ("hazard_cost: 1e5", "hazard_cost: 1e8")
    listed = (INSTALLED[INSTALLED.index("designs:") :], designs)
    advice = client.advise(loaded(tmp_path, INSTALLED, listed, cheap_stops, dear_accidents))
    assert advice.reason.startswith("rare is the cheapest design that meets every target and limit")


def test_the_opening_prices_the_cheapest_design_once(job_report):
    named = replace(job_report, chosen_by_user=True)
    for report, priced in ((job_report, ["It spends"]), (named, ["would save"])):
        opening = summary(report).paragraphs[0]
        assert [each for each in ("It spends", "would save") if each in opening] == priced
        assert "times as likely to fail" in opening
