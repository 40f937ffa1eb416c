import json

import pytest

from sisctl.optimiser import Optimiser
from sisctl.report_sources import report_of_case, report_of_job
from sisopt.model.case import Method
from tests.evaluation.cases import PLANT, loaded
from tests.evaluation.jobs import job  # noqa: F401 - a fixture
from tests.support.browser import chromium, chromium_path
from tests.support.invented_plants import invented_plant
from tests.support.tools import missing


@pytest.fixture(scope="module")
def page():
    path = chromium_path()
    if path is None:
        missing("chromium (on PATH, or named by SISOPT_TEST_CHROMIUM)")
    with chromium(path) as running:
        yield running


@pytest.fixture(scope="session")
def job_report(client, job):  # noqa: F811
    return report_of_job(Optimiser(client), job, None)


@pytest.fixture(scope="session")
def odd_report(client, tmp_path_factory):
    """Every text that a user can write looks like markup or a formula, or is very long."""
    case = loaded(tmp_path_factory.mktemp("odd"), PLANT)
    case.name = "</title></script><script>alert(1)</script> {{ 7 * 7 }}"
    case.currency = "<b>€</b>"
    case.functions[0].name = "*trip* www.example.invalid"
    case.devices[0].vendor = "[v](#x) <img src=x onerror=alert(2)>"
    case.devices[1].vendor = "<r><t>rich</t></r>"
    case.workforce.schedules[0].name = '<a href="#x">day</a>'
    design = case.designs[0]
    design.name = "=1+1"
    sensor, valve = design.subsystems
    case.devices[0].name = case.subsystems[0].devices[0] = sensor.device = "@SUM(A1);=2"
    case.subsystems[1].name = case.functions[0].subsystems[1] = valve.name = "<i>_v_</i> &amp;"
    case.separations[0].name = sensor.separation = valve.separation = "-`x`|~~y~~"
    sensors = case.functions[0].subsystems
    case.subsystems[0].name = sensors[0] = sensor.name = "W" * 200
    other = case.designs.add()
    other.CopyFrom(design)
    other.name = "<u>%{x}</u>"
    other.subsystems[1].device = "XW"
    return report_of_case(Optimiser(client), case, Method.STANDARD, design.name)


@pytest.fixture(scope="session")
def plant_report(client, tmp_path_factory):
    """Enough functions that its tables fold. One is named like markup, and misses its target."""
    plant = invented_plant(32, installed=True)
    plant["functions"]["<b>SIF-x</b>"] = plant["functions"].pop("SIF-20") | {"max_pfd": 1e-7}
    case = loaded(tmp_path_factory.mktemp("plant"), json.dumps(plant))
    return report_of_case(Optimiser(client), case, Method.STANDARD, None)
