"""How far a design stays from its limits, and whether that survives worse failure data."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sisctl.decision.decisions import as_design, with_designs
from sisctl.decision.shares import subsystem_shares
from sisopt.case.limits import MAX_RATE_PER_HOUR
from sisopt.sil import band_limit, pfd_limit
from sisopt.v1 import case_pb2
from sisopt.v1.reliability_pb2 import FunctionReliability
from sisopt.v1.results_pb2 import DesignResult

_RATES = ("du_rate_per_hour", "dd_rate_per_hour", "spurious_rate_per_hour")


@dataclass(frozen=True)
class Margin:
    """One function of a design, as given and under stress."""

    function: FunctionReliability
    limit: float | None
    """What PFDavg must stay below: the target, or without one the edge of the SIL reached."""
    factor: float | None
    """limit / PFDavg; below 1 the limit is missed. None without a limit or with a PFDavg of 0."""
    subsystem_shares: dict[str, float]
    """Of PFDavg, the largest first."""
    doubled_rates: FunctionReliability
    """With every failure rate of every device doubled."""
    doubled_beta: FunctionReliability
    """With β and β_D doubled."""

    @property
    def limiting_subsystems(self) -> list[str]:
        """Those with the largest share."""
        largest = max(self.subsystem_shares.values())
        shares = self.subsystem_shares.items()
        return [name for name, share in shares if math.isclose(share, largest, rel_tol=1e-6)]

    def survives(self, stressed: FunctionReliability) -> bool:
        """Whether the function still meets its target, or without one keeps its SIL."""
        if stressed.HasField("meets_target"):
            return stressed.meets_target
        return stressed.sil >= self.function.sil


def margins(
    case: case_pb2.Case,
    design: DesignResult,
    evaluate: Callable[[case_pb2.Case], Sequence[DesignResult]],
) -> list[Margin]:
    """One margin for each function. `evaluate` gives the reliability of a case's designs."""
    (with_rates,) = evaluate(with_doubled_rates(with_designs(case, [as_design(design)])))
    (with_beta,) = evaluate(with_doubled_beta(with_designs(case, [as_design(design)])))
    found = []
    for index, function in enumerate(case.functions):
        result = design.functions[index]
        limit = _limit(function, result)
        shares = subsystem_shares(design, function)
        found.append(
            Margin(
                function=result,
                limit=limit,
                factor=limit / result.pfd_avg if limit and result.pfd_avg else None,
                subsystem_shares=dict(sorted(shares.items(), key=lambda item: -item[1])),
                doubled_rates=with_rates.functions[index],
                doubled_beta=with_beta.functions[index],
            )
        )
    return found


def with_doubled_rates(case: case_pb2.Case) -> case_pb2.Case:
    """Alter `case` in place, and return it."""
    for device in case.devices:
        for name in _RATES:
            if rate := getattr(device, name):
                setattr(device, name, min(2 * rate, MAX_RATE_PER_HOUR))
    return case


def with_doubled_beta(case: case_pb2.Case) -> case_pb2.Case:
    """Alter `case` in place, and return it. No share passes 100%."""
    for separation in case.separations:
        separation.beta = min(2 * separation.beta, 1)
        if separation.HasField("beta_d"):
            separation.beta_d = min(2 * separation.beta_d, 1)
        if largest := max(separation.beta, separation.beta_d):
            for entry in separation.beta_factors:
                entry.factor = min(entry.factor, 1 / largest)
    return case


def _limit(function: case_pb2.SafetyFunction, result: FunctionReliability) -> float | None:
    if math.isfinite(limit := pfd_limit(function)):
        return limit
    return band_limit(result.sil) if result.sil else None
