"""The searches as a user runs them: python -m benchmarks.search [--growth].

Each run is one `sisctl submit --json` on a local stack of its own, timed by the wall clock.
Memory is the peak sum of the resident sizes of sisctl and all the stack's processes.
"""

import argparse
import contextlib
import json
import subprocess
import time
from pathlib import Path
from typing import Any, NamedTuple

import moocore
import numpy as np
import psutil

from benchmarks.search_cases import EXAMPLE, with_catalogue, with_tanks
from benchmarks.stacks import GB, local_client, new_home, resident_bytes, stolen_seconds
from benchmarks.tables import table, verdict
from sisctl.local.home import Home
from sisopt.wording import gap_percent
from tests.support.processes import clean_environment
from tests.support.stack import sisctl_command

SEEDS = {1: "seed 1, empty cache", 2: "seed 2, cache kept", 3: "seed 3, cache kept"}


class Run(NamedTuple):
    seconds: float
    stolen: float
    peak_bytes: int
    rosters: int
    result: dict[str, Any]

    @property
    def points(self) -> np.ndarray:
        keys = ("pfd_avg", "downtime_hours", "lifecycle_cost")
        return np.array([[design[key] for key in keys] for design in self.result["designs"]])

    @property
    def cheapest(self) -> float:
        return self.points[:, 2].min()

    @property
    def meets_sil_3(self) -> bool:
        return all(f["sil"] >= 3 for d in self.result["designs"] for f in d["functions"])

    def cells(self) -> list[object]:
        percent = gap_percent(self.result["cost_gap"])
        proof = f"within {percent:.2f}%"
        if not self.result["proven"]:
            proof = f"the cheapest, {proof}" if self.result.get("cost_lower_bound") else "no"
        return [
            self.result["search"],
            f"{self.seconds:.1f}",
            f"{self.stolen / self.seconds:.0%}",
            f"{self.peak_bytes / GB:.2f}",
            self.rosters,
            len(self.result["designs"]),
            f"{self.cheapest / 1e6:.2f}",
            proof,
        ]


HEADINGS = [
    "Search",
    "Seconds",
    "Stolen",
    "GB",
    "Rosters",
    "Designs",
    "Cheapest, millions",
    "Proven",
]


def submit(home: Home, case: Path, *flags: object) -> Run:
    command = sisctl_command("submit", case, "--json", *flags)
    output, log = home.root / "result.json", home.root / "progress.txt"
    peak, started, stolen_before = 0, time.monotonic(), stolen_seconds()
    with output.open("w") as stdout, log.open("w") as stderr:
        environment = clean_environment(SISCTL_HOME=home.root)
        with psutil.Popen(command, env=environment, stdout=stdout, stderr=stderr) as sisctl:
            while sisctl.poll() is None:
                peak = max(peak, resident_bytes(home, sisctl))
                with contextlib.suppress(psutil.TimeoutExpired):
                    sisctl.wait(0.2)
    seconds, stolen = time.monotonic() - started, stolen_seconds() - stolen_before
    if sisctl.returncode:
        raise subprocess.SubprocessError(log.read_text())
    result = json.loads(output.read_text())
    with local_client(home) as client:
        rosters = client.job(result["job"]).progress.rosters_solved
    return Run(seconds, stolen, peak, rosters, result)


def beside(exact: Run, run: Run) -> list[str]:
    """Hypervolume and points, as shares of the exact front's; and points that it does not match."""
    front, points = exact.points, run.points
    least, span = front.min(axis=0), np.ptp(front, axis=0)
    whole, own = (moocore.hypervolume((p - least) / span, ref=[1.1] * 3) for p in (front, points))
    same = np.isclose(front[:, None], points, rtol=1e-11, atol=0).all(axis=2).any(axis=1)
    matched = (front[:, None] <= points * (1 + 1e-11)).all(axis=2).any(axis=0)
    return [f"{own / whole:.2%}", f"{same.mean():.0%}", str((~matched).sum())]


def example() -> None:
    with new_home() as home:
        cold = submit(home, EXAMPLE)
        repriced = home.root / "repriced.yaml"
        repriced.write_text(EXAMPLE.read_text().replace("cost: 12500", "cost: 14000"))
        again = submit(home, repriced)
    by_workers = {}
    for workers in (1, 2):
        with new_home(workers) as home:
            by_workers[workers] = submit(home, EXAMPLE, "--search", "exact")
    with new_home(2) as home:
        genetic = {
            label: submit(home, EXAMPLE, "--search", "nsga2", "--seed", seed)
            for seed, label in SEEDS.items()
        }

    exact = by_workers[2]
    is_same = by_workers[1].result["designs"] == exact.result["designs"]
    in_time = cold.seconds <= 30 and cold.peak_bytes < 2 * GB and cold.result["proven"]
    rows = [
        ["Stopped stack, empty cache", *cold.cells(), f"30 s, 2 GB: {verdict(in_time)}"],
        ["Again, one price changed", *again.cells(), f"5 s: {verdict(again.seconds <= 5)}"],
        ["Running stack, empty cache, 1 worker", *by_workers[1].cells(), ""],
        ["The same, 2 workers", *exact.cells(), f"same designs: {verdict(is_same)}"],
    ]
    print(table(["The oil terminal", *HEADINGS, "Target"], rows), end="\n\n")

    rows = [["empty cache", *exact.cells(), *beside(exact, exact), ""]]
    for label, run in genetic.items():
        is_met = run.seconds < 180 and run.peak_bytes < 2 * GB and run.cheapest <= 35.96e6
        rows.append([label, *run.cells(), *beside(exact, run), verdict(is_met and run.meets_sil_3)])
    shares = ["Hypervolume", "Share of the front", "Designs that beat it"]
    print(table(["Run", *HEADINGS, *shares, "SIL 3, 35.96 million, 180 s, 2 GB"], rows))


def growth() -> None:
    cases = {"6 subsystems, 10 times the catalogue": with_catalogue(10)}
    cases |= {f"{6 * tanks} subsystems": with_tanks(tanks) for tanks in (1, 2, 4, 10)}
    rows = []
    for name, document in cases.items():
        with new_home(2) as home:
            path = home.root / "case.json"
            path.write_text(json.dumps(document))
            run = submit(home, path)
        is_met = run.seconds <= 600 and run.peak_bytes <= 4 * GB and run.meets_sil_3
        rows.append([name, *run.cells(), verdict(is_met)])
    print(table(["Case", *HEADINGS, "Feasible in 600 s and 4 GB"], rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--growth", action="store_true", help="run the larger cases instead")
    if parser.parse_args().growth:
        growth()
    else:
        example()
