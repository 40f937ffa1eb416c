"""The exact and genetic searches. Importing the package loads neither NumPy nor pymoo."""

from collections.abc import Callable

from sisopt.stored.v1 import jobs_pb2
from sisopt.v1 import case_pb2, results_pb2
from sisopt_optimiser.backends import Backends


def run_search(
    case: case_pb2.Case,
    options: results_pb2.SearchOptions,
    backends: Backends,
    report: Callable[[jobs_pb2.SearchReport], None],
) -> jobs_pb2.JobResult:
    """Search a case that is valid for a search. Raises InvalidInputError to refuse."""
    from sisopt_optimiser.search.run import run

    return run(case, options, backends, report)
