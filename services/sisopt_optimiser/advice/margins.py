"""How far a design stays from its limits, and whether that survives worse failure data."""

from sisopt.model.advice import Margin, Share, Stress
from sisopt.model.case import Case, Method
from sisopt.model.results import DesignResult, FunctionReliability
from sisopt.model.sil import band_limit
from sisopt.model.voting_group import VotingGroup
from sisopt.validation.limits import MAX_RATE_PER_HOUR
from sisopt_optimiser.backends import Backends, System


def margins(case: Case, design: DesignResult, backends: Backends) -> tuple[Margin, ...]:
    """One for each function."""
    overhaul, count = design.overhaul_interval_hours, len(design.subsystems)
    groups = [choice.voting_group(overhaul) for choice in design.design.choices]
    stressed = [*map(_with_doubled_rates, groups), *map(_with_doubled_beta, groups)]
    systems = [System(range(start, start + count), overhaul) for start in (0, count)]
    _, (with_rates, with_beta) = backends.evaluate_systems(case, stressed, systems, Method.STANDARD)
    found = []
    for index, (function, result) in enumerate(zip(case.functions, design.functions, strict=True)):
        by_sil = band_limit(result.sil) if result.sil else None
        limit = function.limit if function.has_target else by_sil
        shares = sorted(design.subsystem_shares(function).items(), key=lambda item: -item[1])
        found.append(
            Margin(
                function=result._replace(curve=None),
                subsystem_shares=tuple(Share(*each) for each in shares),
                doubled_rates=_stress(result, with_rates.functions[index]),
                doubled_beta=_stress(result, with_beta.functions[index]),
                limit=limit,
                factor=limit / result.pfd_avg if limit and result.pfd_avg else None,
            )
        )
    return tuple(found)


def _stress(given: FunctionReliability, stressed: FunctionReliability) -> Stress:
    meets = stressed.meets_target
    return Stress(stressed, stressed.sil >= given.sil if meets is None else meets)


def _with_doubled_rates(group: VotingGroup) -> VotingGroup:
    def doubled(rate: float) -> float:
        return min(2 * rate, MAX_RATE_PER_HOUR)

    return group._replace(
        du_rate=doubled(group.du_rate),
        dd_rate=doubled(group.dd_rate),
        spurious_rate=group.spurious_rate and doubled(group.spurious_rate),
    )


def _with_doubled_beta(group: VotingGroup) -> VotingGroup:
    return group._replace(beta=min(2 * group.beta, 1), beta_d=min(2 * group.beta_d, 1))
