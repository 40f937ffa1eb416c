"""Where a function's PFDavg comes from."""

from sisopt.v1 import case_pb2, results_pb2


def subsystem_shares(
    design: results_pb2.DesignResult, function: case_pb2.SafetyFunction
) -> dict[str, float]:
    """Each subsystem's share of the function's PFDavg, in the function's order."""
    pfds = {each.choice.name: each.reliability.pfd_avg for each in design.subsystems}
    total = sum(pfds[name] for name in function.subsystems)
    return {name: pfds[name] / total if total else 0.0 for name in function.subsystems}
