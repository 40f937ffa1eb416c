"""A procedure is required exactly when the PFDavg takes credit for it."""

import pytest

from sisctl.reports.gathering import report_of_case
from sisctl.reports.requirements import requirements
from sisctl.reports.summary import summary
from sisopt.v1 import case_pb2
from tests.evaluation.cases import PLANT, VERIFICATION, loaded


def clauses(client, case):
    design = client.evaluate(case, include_rosters=True)[0]
    return {
        (section.title.split()[-1], clause.topic): f"{clause.text} {clause.remark}"
        for section in requirements(case, design)
        for clause in section.clauses.values()
    }


def test_every_credit_is_stated_with_its_figure(client, tmp_path):
    found = clauses(client, loaded(tmp_path, PLANT))
    expected = {
        ("trip", "Integrity"): ["SIL 2", "below 1e-2"],
        ("sensor", "Equipment"): ["3 channels of PT from Acme", "2oo3"],
        ("sensor", "Failure rates"): ["5e-7 dangerous undetected", "1.5e-6 dangerous detected"],
        ("sensor", "Separation"): ["7.5% of undetected", "3% of detected"],
        ("sensor", "Diagnostics"): ["75%"],
        ("sensor", "Proof test"): ["every 26 weeks", "reveals all", "assumed"],
        ("sensor", "Test timing"): ["staggered", "60.7 days apart", "at most 2 h"],
        ("sensor", "Cross-check"): ["every other channel"],
        ("sensor", "Repair"): ["8 h"],
        ("sensor", "Renewal"): ["10 years"],
        ("valve", "Separation"): ["5% of undetected", "2% of detected"],
        ("valve", "Proof test"): ["at least 90%"],
        ("valve", "Test timing"): ["one straight after another", "at most 3 h"],
        ("valve", "Partial test"): ["every 4 weeks", "6 between", "60%"],
        ("valve", "Repair"): ["24 h"],
        ("valve", "Renewal"): ["5 years"],
        ("Plant", "Overhaul"): ["every 52 weeks", "24 h"],
        ("Workforce", "Working time"): ["26 weeks", "vacation of 4 weeks", "at least 1 week"],
    }
    for key, phrases in expected.items():
        assert all(phrase in found[key] for phrase in phrases), found[key]
    assert all(" shall " in text for text in found.values())
    no_credit = {("valve", "Diagnostics"), ("valve", "Cross-check"), ("sensor", "Partial test")}
    assert not no_credit & found.keys()


@pytest.mark.parametrize(
    ("change", "key", "phrase"),
    [
        (("5 years", "overhaul"), ("valve", "Renewal"), "at each overhaul, after at most 52 weeks"),
        (("policy: sequential", "policy: parallel"), ("valve", "Test timing"), "plant is stopped"),
        (("repair_time: 24 h", "repair_time: 0 h"), ("valve", "Repair"), "held in its safe state"),
        (("target_sil: 2", "target_sil: 4"), ("trip", "Integrity"), "NOT MET"),
        (("target_sil: 2", "max_pfd: 0.005"), ("trip", "Integrity"), "PFDavg below"),
    ],
)
def test_requirements_follow_the_case(client, tmp_path, change, key, phrase):
    assert phrase in clauses(client, loaded(tmp_path, PLANT, change))[key]


def test_a_design_that_misses_its_target_is_never_recommended(client, tmp_path):
    case = loaded(tmp_path, VERIFICATION)
    assert report_of_case(client, case, case_pb2.METHOD_STANDARD, None).chosen.name == "double"
    words = summary(report_of_case(client, case, case_pb2.METHOD_STANDARD, "single"))
    assert words.headline == "Design single misses the safety target of trip."
    assert "should not be built" in words.paragraphs[-1]
