"""Speed of the reliability service, in CPU time on one core: python -m benchmarks.reliability.

Each timing runs from a request's bytes to its reply's bytes, checks included.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import random
import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any

from benchmarks.tables import table, verdict
from sisopt.model.design_space import offered_choices
from sisopt.model.schedule import Policy
from sisopt.model.voting_group import VotingGroup
from sisopt.v1 import case_pb2, reliability_pb2
from sisopt.wire.cases import choice_message, read_case
from sisopt.wire.parts import group_message
from sisopt_optimiser.batches import batches
from sisopt_reliability.evaluation import evaluate_subsystems, evaluate_systems
from sisopt_reliability.requests import checked_groups
from tests.reliability.messages import designs_request, example, model_of, pfds_of
from tests.reliability.references.peer import peer_pfd

TARGET_SECONDS = 2.0
POPULATION = 300
PEER_SAMPLE = 40

Models = Sequence[reliability_pb2.SubsystemModel]


def seconds(call: Callable[[Any], Any], requests: Sequence[Any]) -> float:
    """Return the median of three runs."""
    sent = [request.SerializeToString() for request in requests]
    runs = []
    for _ in range(3):
        start = time.process_time()
        for data in sent:
            call(type(requests[0]).FromString(data)).SerializeToString()
        runs.append(time.process_time() - start)
    return statistics.median(runs)


def options(case: case_pb2.Case) -> Models:
    subsystems = read_case(case).subsystems
    return [
        group_message(choice.voting_group(interval))
        for interval in case.maintenance.test_intervals_hours
        for subsystem in subsystems
        for choice in offered_choices(subsystem, interval)
    ]


def subsystem_seconds(models: Models) -> float:
    case = example()
    requests = [
        reliability_pb2.EvaluateSubsystemsRequest(
            subsystems=batch, lifecycle=case.lifecycle, plant=case.plant
        )
        for batch in batches(models)
    ]
    return seconds(evaluate_subsystems, requests)


def with_real_tests() -> case_pb2.Case:
    case = case_pb2.Case()
    case.CopyFrom(example())
    for device in case.devices:
        device.proof_test_coverage = 0.9
    for subsystem in case.subsystems:
        if "valve" in subsystem.name:
            subsystem.partial_test.coverage, subsystem.partial_test.interval_hours = 0.6, 730
    return case


def generation() -> reliability_pb2.EvaluateSystemsRequest:
    case, rng = example(), random.Random(0)
    subsystems = read_case(case).subsystems
    designs = [
        case_pb2.Design(
            test_interval_hours=interval,
            overhaul_interval_hours=interval,
            subsystems=[
                choice_message(rng.choice(offered_choices(each, interval)), interval)
                for each in subsystems
            ],
        )
        for interval in rng.choices(case.maintenance.test_intervals_hours, k=POPULATION)
    ]
    return designs_request(case, designs, case_pb2.METHOD_PUBLISHED)


def against_peer(label: str, groups: Sequence[VotingGroup]) -> tuple[object, ...]:
    """RePyability takes too long for every group, so both also solve one sample of them."""
    sample = random.Random(0).sample(groups, PEER_SAMPLE)
    peer_pfd(sample[0])  # its first call sets things up
    start = time.process_time()
    expected = [peer_pfd(group) for group in sample]
    peer = (time.process_time() - start) / len(sample)
    ours = subsystem_seconds([model_of(group) for group in sample]) / len(sample)
    batched = subsystem_seconds([model_of(group) for group in groups]) / len(groups)
    difference = max(abs(a / b - 1) for a, b in zip(pfds_of(sample), expected, strict=True))
    ratios = f"{peer / ours:,.0f}×", f"{peer / batched:,.0f}× ({len(groups):,} groups)"
    return label, f"{1e3 * peer:.1f} ms", *ratios, f"{difference:.0e}"


def main() -> None:
    case = example()
    models = options(case)
    taken = subsystem_seconds(models)
    curve = designs_request(case, case.designs[:1])
    curve.include_curves = True
    largest = VotingGroup(2, 16, 1e-2, 0, 87600, Policy.SEQUENTIAL, 0.1, 0, 0.1, 2, 1, 0, 0.5, 14.6)
    untargeted = {
        "The same with 90% proof-test coverage and monthly partial strokes": subsystem_seconds(
            options(with_real_tests())
        ),
        f"{POPULATION} random systems, published method": seconds(evaluate_systems, [generation()]),
        "One design with its PFD(t) curve": seconds(evaluate_systems, [curve]),
        "One 2oo16 group with 6,000 tests an interval": subsystem_seconds([model_of(largest)]),
    }
    first = f"The example's {len(models):,} subsystem options", f"{taken:.2f} s"
    rows = [
        (*first, f"under {TARGET_SECONDS:g} s", verdict(taken < TARGET_SECONDS)),
        *((work, f"{each:.2f} s", "", "") for work, each in untargeted.items()),
    ]
    print(table(["Work", "CPU time", "Target", "Result"], rows), end="\n\n")

    parallel = [model for model in models if model.policy == case_pb2.TEST_POLICY_PARALLEL]
    groups = [
        group
        for batch in batches(parallel)
        for group in checked_groups(reliability_pb2.EvaluateSubsystemsRequest(subsystems=batch))
    ]
    instant = [group._replace(repair_time=0) for group in groups]
    headings = [
        "The example's options with parallel tests",
        "RePyability, a group",
        f"sisopt's speed on the same {PEER_SAMPLE}",
        "In full batches",
        "Largest relative difference",
    ]
    peers = [against_peer("As given", groups), against_peer("With instant repair", instant)]
    print(table(headings, peers))


if __name__ == "__main__":
    main()
