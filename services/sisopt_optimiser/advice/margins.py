"""How far a design stays from its limits, and whether that survives worse failure data."""

from collections.abc import Callable
from dataclasses import replace

from sisopt.model.advice import Margin, Share, Stress
from sisopt.model.case import Case, Method
from sisopt.model.results import DesignResult, FunctionReliability, SystemReliability
from sisopt.model.sil import band_limit
from sisopt.model.units import ROUNDING
from sisopt.model.voting_group import VotingGroup
from sisopt.validation.limits import MAX_RATE_PER_HOUR
from sisopt_optimiser.backends import Backends, System


def margins(case: Case, design: DesignResult, backends: Backends) -> tuple[Margin, ...]:
    """One for each function."""
    overhaul, count = design.overhaul_interval_hours, len(design.subsystems)
    groups = [choice.voting_group(overhaul) for choice in design.design.choices]

    def figures(case: Case, stress: Callable[[VotingGroup], VotingGroup]) -> SystemReliability:
        stressed, systems = list(map(stress, groups)), [System(range(count), overhaul)]
        return backends.evaluate_systems(case, stressed, systems, Method.STANDARD)[1][0]

    with_rates = figures(case, _with_doubled_rates)
    with_beta = figures(_with_doubled_beta_between(case), _with_doubled_beta)
    found = []
    for index, (function, result) in enumerate(zip(case.functions, design.functions, strict=True)):
        by_sil = band_limit(result.sil, result.mode) if result.sil else None
        limit = function.limit if function.has_target else by_sil
        shares = sorted(design.subsystem_shares(function).items(), key=lambda item: -item[1])
        found.append(
            Margin(
                function=result._replace(curve=None),
                subsystem_shares=tuple(Share(*each) for each in shares),
                doubled_rates=_stress(result, with_rates.functions[index]),
                doubled_beta=_stress(result, with_beta.functions[index]),
                limit=limit,
                factor=limit / result.measure if limit and result.measure else None,
            )
        )
    return tuple(found)


def _stress(given: FunctionReliability, stressed: FunctionReliability) -> Stress:
    meets = stressed.meets_target
    return Stress(
        stressed, stressed.sil >= given.sil if meets is None else meets and not given.misses_target
    )


def _with_doubled_rates(group: VotingGroup) -> VotingGroup:
    def doubled(rate: float) -> float:
        return min(2 * rate, MAX_RATE_PER_HOUR)

    switchover, certified = group.switchover, group.certified
    return group._replace(
        du_rate=doubled(group.du_rate),
        dd_rate=doubled(group.dd_rate),
        spurious_rate=group.spurious_rate and doubled(group.spurious_rate),
        switchover=switchover and switchover._replace(sd_rate=doubled(switchover.sd_rate)),
        certified=certified
        and certified._replace(
            pfd_avg=doubled(certified.pfd_avg), pfh=certified.pfh and doubled(certified.pfh)
        ),
    )


def _with_doubled_beta_between(case: Case) -> Case:
    """For the votes between subsystems, which the service gives β by their separation's name."""
    separations = []
    for each in case.separations:
        most = 1 / max([1, *(entry.factor for entry in each.beta_factors)]) * (1 - ROUNDING)
        beta, beta_d = (max(share, min(2 * share, most)) for share in (each.beta, each.beta_d))
        separations.append(each._replace(beta=beta, beta_d=beta_d))
    return replace(case, separations=tuple(separations))


def _with_doubled_beta(group: VotingGroup) -> VotingGroup:
    return group._replace(beta=min(2 * group.beta, 1), beta_d=min(2 * group.beta_d, 1))
