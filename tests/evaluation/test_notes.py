"""What a result says of the figures and checks that it cannot vouch for."""

import re

import numpy as np
import pytest

from tests.evaluation.cases import VERIFICATION, loaded, written


def hardware_pfd(required, channels, rate, beta, repair_hours):
    """The steady state of a chain on the number of channels down, each with its own repair."""
    flows = np.zeros((channels + 1, channels + 1))
    for down in range(channels):
        flows[down, down + 1] += (channels - down) * (1 - beta) * rate
        flows[down, channels] += beta * rate
        flows[down + 1, down] = (down + 1) / repair_hours
    balance = (flows - np.diag(flows.sum(axis=1))).T
    balance[0] = 1
    return np.linalg.solve(balance, np.eye(channels + 1)[0])[channels - required + 1 :].sum()


@pytest.mark.parametrize(("required", "channels"), [(2, 3), (4, 5), (15, 16)])
def test_many_repairs_after_a_common_cause_are_pointed_out(client, tmp_path, required, channels):
    case = loaded(
        tmp_path,
        VERIFICATION,
        ("du_rate: 1e-6 /h", "du_rate: 0 /h"),
        ("du_rate: 2e-6 /h, dd_rate: 0 /h", "du_rate: 0 /h, dd_rate: 1e-6 /h"),
        ("final-element, repair_time: 0 h", "final-element, repair_time: 24 h"),
        ("1oo2", f"{required}oo{channels}"),
    )
    design = client.evaluate(case)[1]
    real = hardware_pfd(required, channels, 1e-6, 0.1, 24)
    stated = re.findall(r"may really have a PFDavg of ([0-9.]+e-[0-9]+)", " ".join(design.notes))
    expected = [real] if real > design.pfd_avg else []
    assert [float(each) for each in stated] == pytest.approx(expected, rel=0.01)


def test_what_goes_unchecked_is_named(sisctl, tmp_path):
    added = "  other: {subsystems: valve, demand_rate: 0.1 /year}\nlimits: {max_downtime: 1 h}\n"
    case = written(tmp_path, VERIFICATION, ("separations:", f"{added}separations:"))
    run = sisctl("evaluate", case, "--check", "--design", "double")
    assert run.returncode == 0
    assert "--check passes over other" in run.stderr
    assert "The limit on downtime is not checked" in run.stdout
