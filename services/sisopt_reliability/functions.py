"""A safety function's figures and SIL, from those of the subsystems and votes in its series."""

import sys
from collections.abc import Mapping

from sisopt.model import sil
from sisopt.model.plant import SafetyFunction
from sisopt.model.results import FunctionReliability, SubsystemReliability, VoteReliability
from sisopt.model.sil import DemandMode, FaultToleranceRule
from sisopt.model.structure import Vote, block_text, leaves, single_points
from sisopt.model.totals import total_if_known
from sisopt.model.units import HOURS_PER_YEAR
from sisopt.model.voting_group import Round, VotingGroup
from sisopt_reliability.fault_tolerance import tolerance_of, vote_max_sil
from sisopt_reliability.pfd import Means
from sisopt_reliability.vote_stops import DETECTED_FAULTS, TRIPS


def vote_figures(
    vote: Vote,
    groups: Mapping[str, VotingGroup],
    means: Means,
    rule: FaultToleranceRule,
    mode: DemandMode,
) -> VoteReliability:
    trips = TRIPS.rate(vote, groups)
    members = (groups[name] for name in leaves(vote))
    fits = Round.of((g.channels * g.test_time, g.test_interval) for g in members).fits
    if not fits:
        # Its bypasses would have to overlap, which the means do not allow for. It gets no credit.
        means = means._replace(pfd_avg=1.0, pfh=1.0, pfh_iec=1.0)
    return VoteReliability(
        name=block_text(vote),
        subsystems=tuple(leaves(vote)),
        pfd_avg=means.pfd_avg,
        common_cause_pfd_avg=means.common_cause_pfd_avg,
        fault_tolerance=tolerance_of(vote, groups),
        max_sil=vote_max_sil(vote, groups, rule, mode) if fits else 0,
        detected_stops_per_year=(DETECTED_FAULTS.rate(vote, groups) or 0.0) * HOURS_PER_YEAR,
        spurious_trips_per_year=None if trips is None else trips * HOURS_PER_YEAR,
        pfh=means.pfh if mode.uses_pfh else None,
        pfh_iec=means.pfh_iec if mode.uses_pfh else None,
    )


def function_figures(
    function: SafetyFunction,
    subsystems: Mapping[str, SubsystemReliability],
    votes: tuple[VoteReliability, ...],
) -> FunctionReliability:
    mode, alone = function.mode, [name for name in function.blocks if isinstance(name, str)]
    blocks: list[SubsystemReliability | VoteReliability] = [subsystems[name] for name in alone]
    blocks += votes
    total = sum(each.pfd_avg for each in blocks)
    pfd, pfh, pfh_iec, accidents = min(1.0, total), None, None, None
    if mode.uses_pfh:
        pfh = sum(each.measure(mode) for each in blocks)
        pfh_iec = total_if_known([each.pfh_iec for each in blocks])
        shares = (
            subsystems[name].bypassed_share or 0.0 for name in single_points(function.structure)
        )
        bypassed = min(1.0, sum(shares))
        accidents = HOURS_PER_YEAR * (pfh + function.demand_rate_per_hour * bypassed)
    measure = pfd if pfh is None else pfh
    band = sil.band_sil(measure, mode)
    tolerated = {name: subsystems[name].tolerated_sil(mode) for name in alone}
    tolerated |= {name: vote.max_sil for vote in votes for name in vote.subsystems}
    capable = {name: cap for name in tolerated if (cap := subsystems[name].capability_sil)}
    reached = min(band, *tolerated.values(), *capable.values())
    can_fail = pfd > sys.float_info.min
    meets = reached >= (function.target_sil or 0) and measure < function.limit
    return FunctionReliability(
        name=function.name,
        pfd_avg=pfd,
        sil=reached,
        band_sil=band,
        fault_tolerance_sil=min(tolerated.values()),
        limiting_subsystems=tuple(
            name
            for name in function.subsystems
            if min(tolerated[name], capable.get(name, band)) < band
        ),
        risk_reduction_factor=1 / pfd if can_fail else None,
        common_cause_share=sum(b.common_cause_pfd_avg for b in blocks) / total if can_fail else 0,
        spurious_trips_per_year=total_if_known([b.spurious_trips_per_year for b in blocks]),
        meets_target=meets if function.has_target else None,
        mode=mode,
        pfh=pfh,
        pfh_iec=pfh_iec,
        accidents_per_year=accidents,
        capability_sil=min(capable.values(), default=None),
        detected_stops_per_year=sum(each.detected_stops_per_year for each in blocks),
        votes=votes,
    )
