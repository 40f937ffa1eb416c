"""Confidence: its speed, and whether it holds as often as it says: python -m benchmarks.experience.

With --search, also what `min_confidence` adds to the search of a plant of 100 functions.
"""

import argparse
import json
import random
import time
from typing import Any

import numpy as np

from benchmarks.plants import HEADINGS, cells
from benchmarks.search import submit
from benchmarks.stacks import local_client, new_home
from benchmarks.tables import table, verdict
from sisctl import load_case
from sisctl.local.home import Home
from tests.experience.test_confidence import simulated
from tests.support.invented_plants import invented_plant

FUNCTIONS = 100
MOST_SECONDS = 10
SIMULATED_FUNCTIONS = 2000
BANDS = (0, 0.3, 0.5, 0.7, 0.9, 0.97, 1)
Plant = dict[str, Any]


def with_history(plant: Plant) -> Plant:
    """Each device gets a record of 0.3 to 5 expected failures, at up to twice its stated rate."""
    rng = np.random.default_rng(1)
    for device in plant["devices"].values():
        rate = float(device["dangerous_rate"].split()[0]) * (1 - device["diagnostic_coverage"])
        expected = rng.uniform(0.3, 5)
        device["history"] = {
            "service_time": f"{expected / rate / device['proof_test_coverage'] * 1e9:.0f} h",
            "du_failures": int(rng.poisson(expected * rng.uniform(0.3, 2))),
        }
    return plant


def with_assemblies(plant: Plant) -> Plant:
    """Every valve is three devices of its own."""
    rng, devices = random.Random(1), plant["devices"]
    valves = {tag: each for tag, each in plant["subsystems"].items() if tag.startswith("XV")}
    for tag, valve in valves.items():
        parts = [f"{tag} {part}" for part in ("solenoid", "actuator", "ball")]
        for part in parts:
            rates = {"dangerous_rate": f"{rng.randint(100, 600)} FIT", "diagnostic_coverage": 0}
            devices[part] = devices[valve["installed"]["device"]] | rates
        devices[f"{tag} leg"], valve["installed"]["device"] = {"parts": parts}, f"{tag} leg"
    return plant


def with_votes(plant: Plant) -> Plant:
    """Every fifth function votes two valves."""
    for number in range(0, FUNCTIONS, 5):
        vote = {"vote": "1oo2", "of": [f"XV-{number}", f"XV-{number + 1}"], "separation": "apart"}
        plant["functions"][f"SIF-{number}"]["subsystems"][2] = vote
    return plant


def seconds_to_evaluate(home: Home, plant: Plant) -> float:
    (file := home.root / "plant.json").write_text(json.dumps(plant))
    case = load_case(file)
    with local_client(home) as client:
        started = time.perf_counter()
        client.evaluate(case, reliability_only=True)
        return time.perf_counter() - started


def speed(home: Home) -> str:
    def installed() -> Plant:
        return invented_plant(FUNCTIONS, installed=True)

    plants = {
        "No history": installed(),
        "A history for each device": with_history(installed()),
        "With 20 votes": with_votes(with_history(installed())),
        "With 100 assemblies": with_assemblies(with_history(installed())),
        "With both": with_votes(with_assemblies(with_history(installed()))),
    }
    seconds = {name: seconds_to_evaluate(home, plant) for name, plant in plants.items()}
    rows = [[name, f"{s:.1f}", verdict(s <= MOST_SECONDS)] for name, s in seconds.items()]
    return table([f"{FUNCTIONS} functions", "Seconds", f"Within {MOST_SECONDS} s"], rows)


def calibration(home: Home) -> str:
    truths = {
        "drawn from the prior": lambda rng, shape: rng.exponential(size=shape),
        "the stated ones": lambda _, shape: np.ones(shape),
        "3 times those stated": lambda _, shape: np.full(shape, 3.0),
    }
    tables, covered = [], []
    with local_client(home) as client:
        for name, truth in truths.items():
            results, true = simulated(client, SIMULATED_FUNCTIONS, truth)
            covered.append([name, f"{np.mean(true < [each.pfd_avg_90 for each in results]):.1%}"])
            if not tables:
                stated, met = np.array([each.confidence for each in results]), true < 0.01
                groups = [np.digitize(stated, BANDS) == band for band in range(1, len(BANDS))]
                rows = [
                    [g.sum(), f"{stated[g].mean():.1%}", f"{met[g].mean():.1%}"] for g in groups
                ]
                tables.append(table(["Functions", "Mean confidence", "Met their target"], rows))
    return "\n\n".join([*tables, table(["True rates", "PFDavg below pfd_avg_90"], covered)])


def search(installed: bool) -> str:
    rows = []
    for keys in ({}, {"min_confidence": 0.9}):
        plant = with_history(invented_plant(FUNCTIONS, installed=installed)) | keys
        for function in plant["functions"].values():
            del function["max_pfd"]
        with new_home() as home:
            (file := home.root / "plant.json").write_text(json.dumps(plant))
            rows.append([keys.get("min_confidence", "none"), *cells(submit(home, file))])
    return table(["min_confidence", *HEADINGS], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--search", choices=["installed", "new"])
    if kind := parser.parse_args().search:
        print(search(installed=kind == "installed"))
    else:
        with new_home(workers=1) as running:
            print(speed(running), calibration(running), sep="\n\n")
