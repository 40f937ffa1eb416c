"""`sisctl show` on a real job."""

import json
from pathlib import Path

import pytest

from tests.evaluation.cases import PLANT, VERIFICATION, loaded, written
from tests.support.examples import EXAMPLES


@pytest.fixture(scope="module")
def front(sisctl, job):
    document = json.loads(sisctl("show", job, "--json").stdout)
    assert (document["job"], document["state"], document["proven"]) == (job, "succeeded", True)
    assert len(document["designs"]) == document["design_count"] > 3
    return document["designs"]


def test_advice_names_the_extremes_and_fits_80_columns(sisctl, job, front):
    run = sisctl("show", job)
    assert run.returncode == 0, run.stderr
    assert max(len(line) for line in run.stdout.splitlines()) <= 80
    for figure in ("lifecycle_cost", "pfd_avg", "downtime_hours"):
        best = min(front, key=lambda design: design[figure])
        assert f"{best['lifecycle_cost']:,.0f}" in run.stdout
    words = " ".join(run.stdout.split())
    for phrase in ("weakest link is valve", "With β doubled", "Settled", "Safer:", "today"):
        assert phrase in words


def keys_in(value):
    if isinstance(value, list):
        return {key for item in value for key in keys_in(item)}
    if not isinstance(value, dict):
        return set()
    return {*value, *keys_in([item for key, item in value.items() if key != "subsystem_shares"])}


def test_the_manual_lists_every_json_key(sisctl, job, tmp_path):
    commands = [
        ("show", job),
        ("evaluate", written(tmp_path, PLANT), "--curves"),
        ("submit", EXAMPLES / "separator-unit.yaml"),
    ]
    document = [json.loads(sisctl(*command, "--json").stdout) for command in commands]
    manual = (Path(__file__).parents[2] / "docs" / "results.md").read_text("utf-8")
    assert {key for key in keys_in(document) if f"`{key}`" not in manual} == set()


def test_filters_and_order_match_the_json(sisctl, job, front):
    costs = [design["lifecycle_cost"] for design in front]
    assert costs == sorted(costs)
    ceiling = costs[-2]
    expected = sorted(
        (
            d
            for d in front
            if d["lifecycle_cost"] <= ceiling and d["subsystems"][1]["device"] == "XW"
        ),
        key=lambda design: design["pfd_avg"],
    )
    assert 1 < len(expected) < len(front) - 1
    arguments = ["show", job, "--max-cost", ceiling, "--with", "valve=XW", "--sort", "pfd"]
    assert json.loads(sisctl(*arguments, "--json").stdout)["designs"] == expected
    lines = sisctl(*arguments, "--limit", 1).stdout.splitlines()
    assert [line.split()[0] for line in lines if "weeks" in line] == [expected[0]["name"]]


def test_a_design_written_as_yaml_evaluates_to_the_same_figures(sisctl, job, front, tmp_path):
    entry = sisctl("show", job, "--design", "safest", "--yaml").stdout
    case = written(tmp_path, PLANT[: PLANT.index("designs:")] + entry)
    (again,) = json.loads(sisctl("evaluate", case, "--json").stdout)["designs"]
    safest = min(front, key=lambda design: design["pfd_avg"])
    for key in ("name", "pfd_avg", "downtime_hours", "lifecycle_cost", "staff"):
        assert again[key] == pytest.approx(safest[key])


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--design", "today"], 0, "a failed test gets every channel checked"),
        (["--design", "D999"], 2, "least-downtime"),
        (["--with", "vlave=XV"], 2, "did you mean 'valve'?"),
        (["--max-staff", 0], 3, "passes the filters"),
    ],
)
def test_other_questions(sisctl, job, arguments, status, words):
    run = sisctl("show", job, *arguments)
    assert run.returncode == status
    assert words in " ".join((run.stdout + run.stderr).split())


def test_a_filtered_recommendation_claims_nothing_of_the_whole_front(client, job, front):
    dearest = [design["name"] for design in front[-2:]]
    assert client.advise(job, among=dearest).reason.startswith("Among the 2 designs selected: ")
    assert "selected" not in client.advise(job).reason


def test_a_design_that_the_filters_remove_is_not_called_unknown(sisctl, job, front):
    ceiling = front[0]["lifecycle_cost"]
    run = sisctl("show", job, "--max-cost", ceiling, "--design", front[-1]["name"])
    assert (run.returncode, "does not pass the filters" in run.stderr) == (3, True)


def test_a_job_without_a_result_gives_its_state(sisctl, client, tmp_path):
    many = ("[26 weeks, 52 weeks]", "{from: 1 week, to: 104 weeks, step: 1 week}")
    unfinished = client.cancel(client.submit(loaded(tmp_path, PLANT, many)).id).id
    run = sisctl("show", unfinished, "--json")
    assert (run.returncode, json.loads(run.stdout)["state"]) == (0, "cancelled")
    refused = sisctl("report", unfinished, "-o", tmp_path / "report.html")
    assert (refused.returncode, "cancelled" in refused.stderr) == (2, True)


def test_margins_follow_the_closed_forms(client, tmp_path):
    case = loaded(tmp_path, VERIFICATION)
    (margin,) = client.advise(case, design="double", include_margins=True).margins

    def pfd(scale=1, beta=0.1):
        """IEC 61508-6 B.3.2.2 without repair: a 1oo1 and a 1oo2 in series."""
        sensor, valve = scale * 1e-6 * 8760, scale * 2e-6 * 8760
        return sensor / 2 + ((1 - beta) * valve) ** 2 / 3 + beta * valve / 2

    assert margin.factor == pytest.approx(1e-2 / pfd(), rel=0.01)
    assert margin.subsystem_shares[0].name == "sensor"
    assert margin.doubled_rates.function.pfd_avg == pytest.approx(pfd(scale=2), rel=0.01)
    assert margin.doubled_beta.function.pfd_avg == pytest.approx(pfd(beta=0.2), rel=0.01)
    assert not margin.doubled_rates.survives
    assert margin.doubled_beta.survives
