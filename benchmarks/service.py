"""Commands, load and scaling on a local stack: python -m benchmarks.service."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.search_cases import EXAMPLE
from benchmarks.stacks import GB, local_client, new_home, resident_bytes, stolen_seconds
from benchmarks.tables import table, verdict
from sisctl import load_case
from sisctl.local.home import Home
from sisopt.client import Client
from sisopt.v1 import optimiser_pb2, results_pb2
from sisopt.wire.jobs import has_ended
from tests.support.stack import run_sisctl

RUNS = 7
EVALUATE = ("evaluate", EXAMPLE, "--design", "paper-1", "--reliability-only")


def command_seconds(home: Home, *arguments: object) -> float:
    started = time.monotonic()
    run_sisctl(*arguments, SISCTL_HOME=home.root).check_returncode()
    return time.monotonic() - started


def median_seconds(home: Home, *arguments: object) -> float:
    return statistics.median(command_seconds(home, *arguments) for _ in range(RUNS))


def cold_case(variant: int):
    """The oil terminal with rosters that no other variant shares."""
    case = load_case(EXAMPLE)
    case.workforce.travel_cost += variant
    return case


def cancel_seconds(home: Home, client: Client, phase: int) -> float:
    """From the request until the search's process has gone."""
    optimiser = next(each for each in home.read_state().members if each.name == "optimiser")
    job_id = client.submit(cold_case(phase % results_pb2.PHASE_RESULTS)).id
    next(job for job in client.watch(job_id) if job.progress.phase == phase)
    searches = optimiser.process().children()
    started = time.monotonic()
    assert client.cancel(job_id).state == optimiser_pb2.JOB_STATE_CANCELLED
    while any(search.is_running() for search in searches):
        time.sleep(0.005)
    return time.monotonic() - started


def quick_commands() -> list[list[object]]:
    with new_home(2) as home, local_client(home) as client:
        helped, evaluated = median_seconds(home, "--help"), median_seconds(home, *EVALUATE)
        phases = results_pb2.Phase.values()[1:]
        cancelled = max(cancel_seconds(home, client, phase) for phase in phases)
    return [
        ["`sisctl --help`", f"{helped:.2f} s", f"0.3 s: {verdict(helped <= 0.3)}"],
        [
            "`sisctl evaluate --reliability-only`, one design",
            f"{evaluated:.2f} s",
            f"1 s: {verdict(evaluated <= 1)}",
        ],
        [
            "Cancel, in the slowest of the four phases",
            f"{cancelled:.2f} s",
            f"1 s: {verdict(cancelled <= 1)}",
        ],
    ]


def load() -> list[list[object]]:
    with new_home(2) as home, local_client(home) as client:
        started = time.monotonic()
        with ThreadPoolExecutor(20) as pool:
            ids = [job.id for job in pool.map(client.submit, [cold_case(0)] * 20)]
            next(job for job in client.watch(ids[0]) if job.progress.rosters_solved)
            evaluating = pool.submit(command_seconds, home, *EVALUATE[:-1])
            peak = 0
            while not all(map(has_ended, client.jobs())):
                peak = max(peak, resident_bytes(home))
                time.sleep(0.2)
        seconds = time.monotonic() - started
        first = client.designs(ids[0])
        agree = all(client.designs(each) == first for each in ids[1:])
    return [
        [
            "20 oil terminal jobs at once, empty cache",
            f"{seconds:.0f} s, {peak / GB:.2f} GB",
            f"equal results: {verdict(agree)}",
        ],
        ["`sisctl evaluate` with a roster, meanwhile", f"{evaluating.result():.2f} s", ""],
    ]


def throughput(workers: int) -> list[object]:
    """Four callers ask for the rosters of the oil terminal's front, under another travel cost."""
    with new_home(workers) as home, local_client(home) as client:
        front = client.designs(client.wait(client.submit(cold_case(0)).id).id)
        demands = {tuple(design.crew_demand) for design in front}
        case = cold_case(1)
        started = time.monotonic()
        with ThreadPoolExecutor(4) as pool:
            rosters = list(pool.map(lambda demand: client.roster(case, demand), demands))
        rate = len(rosters) / (time.monotonic() - started)
    return [f"{len(rosters)} rosters on {workers} worker(s)", f"{rate:.1f} a second", ""]


if __name__ == "__main__":
    started, stolen_before = time.monotonic(), stolen_seconds()
    rows = [*quick_commands(), *load(), throughput(1), throughput(2)]
    print(table(["What", "Measured", "Target"], rows))
    print(f"\nStolen: {(stolen_seconds() - stolen_before) / (time.monotonic() - started):.0%}")
