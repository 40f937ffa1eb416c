"""The examples for other systems, run as their headers say."""

import collections
import re

import pytest

from tests.support.examples import PAPER_STARTER, output_of, started


def figures(line):
    """(PFDavg, cost)"""
    return tuple(map(float, re.search(r"PFDavg (\S+), cost (?:at least )?(\d+)", line).groups()))


def assert_lists_the_front(lines, client):
    designs = client.designs(lines[0].split()[1])
    assert len(designs) > 2
    assert [line.split(":")[0] for line in lines[1:]] == [design.name for design in designs]
    for line, design in zip(lines[1:], designs, strict=True):
        assert figures(line) == pytest.approx((design.pfd_avg, design.lifecycle_cost), rel=1e-3)


def test_node_gets_a_pfd(stack):
    lines = output_of("node/pfd.js", stack["reliability"].address)
    # The simplified equations of IEC 61508-6, which hold to about λT.
    exposure, beta = 2e-6 * 8760, 0.1
    expected = [exposure / 2, ((1 - beta) * exposure) ** 2 / 3 + beta * exposure / 2]
    assert [float(line.split()[-1]) for line in lines] == pytest.approx(expected, rel=0.01)


def test_node_gets_a_roster(stack):
    summary, *people = output_of("node/roster.js", stack["scheduling"].address)
    assert summary.startswith(f"{len(people)} people")
    on_site = collections.Counter(
        (int(start) + offset) % 52
        for start, weeks in re.findall(r"(\d+)\+(\d+)", " ".join(people))
        for offset in range(int(weeks))
    )
    assert all(on_site[week] >= 2 for week in range(52))
    assert on_site[1] >= 4


def test_node_runs_a_job_and_hears_its_candidates(stack, client):
    with started("node/candidates.js", stack["nats"].address) as listener:
        assert listener.stdout.readline() == "listening\n"
        lines = output_of("node/optimise.js", stack["optimiser"].address)
        job_id = lines[0].split()[1]
        assert lines[0] == f"job {job_id} JOB_STATE_SUCCEEDED"
        assert_lists_the_front(lines, client)
        unheard = {figures(line)[0] for line in lines[1:]}
        while unheard:
            line = listener.stdout.readline()
            assert line, "the listener has ended"
            if job_id in line:
                unheard.discard(figures(line)[0])


def test_python_runs_a_job(stack, client):
    lines = output_of("python/optimise.py", PAPER_STARTER, stack["optimiser"].address)
    assert re.fullmatch(r"job [0-9a-f]{12} proven", lines[0])
    assert_lists_the_front(lines, client)
