"""One function's data sheet: the user's own words, its targets, and how the design meets them."""

import math
from collections.abc import Iterator

from sisopt.model.advice import AS_IN_COMMON
from sisopt.model.case import Case
from sisopt.model.plant import SafetyFunction
from sisopt.model.response import Response
from sisopt.model.results import FunctionReliability
from sisopt.model.sil import band_limit
from sisopt.model.structure import Vote, block_text, votes
from sisopt.model.units import HOURS_PER_YEAR
from sisopt.wording import (
    confidence_text,
    input_text,
    limit_text,
    listed,
    measure_text,
    percent_text,
    response_text,
    sil_text,
)
from sisopt_optimiser.advice.checklist import TOPICS
from sisopt_optimiser.advice.clauses import Clause, blank
from sisopt_optimiser.evaluation.function_limits import taken_text, trips_text

_BEHAVIOUR = Clause(
    "Behaviour", "", "Each function shall do what its data sheet says, and reach its safe state."
)


class FunctionRequirements:
    def __init__(
        self, case: Case, function: SafetyFunction, result: FunctionReliability, response: Response
    ) -> None:
        self._common = case.specification
        self._function = function
        self._result = result
        self._response = response
        self._sheet = response.sheet
        self._sil = function.target_sil or result.sil

    def clauses(self) -> list[Clause]:
        return [
            _BEHAVIOUR,
            *map(self._text, ("description", "safe_state", "demand_sources")),
            self._demands(),
            self._integrity(),
            *self._capability(),
            *self._structure(),
            *map(self._text, ("trip_points", "action")),
            self._process_safety_time(),
            self._response_time(),
            *map(self._text, ("trip_mode", "reset", "manual_shutdown", "bypass")),
            self._spurious_trips(),
            *(Clause(name, text) if text else blank(name) for name, text in self._sheet.fields),
        ]

    def _text(self, key: str) -> Clause:
        if text := getattr(self._sheet, key):
            return Clause(TOPICS[key], text)
        if getattr(self._common, key, ""):
            return Clause(TOPICS[key], AS_IN_COMMON)
        return blank(TOPICS[key])

    def _demands(self) -> Clause:
        if not self._function.demand_rate_per_hour:
            return Clause("Demands", "Continuous")
        return Clause(
            "Demands",
            f"At most {input_text(self._function.demand_rate_per_hour * HOURS_PER_YEAR)} a year",
            "Demands on each function shall be recorded, and the design shall be reassessed if "
            "they exceed the rate on its data sheet.",
        )

    def _integrity(self) -> Clause:
        result, sil = self._result, self._sil
        limit = min(self._function.limit, band_limit(sil, result.mode) if sil else math.inf)
        reached = (
            f"a {result.measure_name} of {measure_text(result, limit)} and {sil_text(result.sil)}"
        )
        value = "No SIL shall be claimed"
        if math.isfinite(limit):
            level = f"{sil_text(sil)}, " if sil else ""
            bound = limit_text(limit) + " /h" * result.mode.uses_pfh
            value = f"{level}{result.measure_name} below {bound}, {result.mode.replace('-', ' ')}"
        if result.confidence is not None:
            least = self._function.min_confidence
            # The confidence is in the target, which may ask less than the SIL that is claimed.
            target = self._function.limit
            of = f" that it is below {limit_text(target)}" * (limit < target)
            value += f", with a confidence of at least {percent_text(least)}{of}" if least else ""
            reached += f", with a confidence of {confidence_text(result.confidence, least)}{of}"
        untargeted = "" if self._function.has_target else " The case gives no target."
        return Clause(
            "Integrity",
            value,
            "Each function shall achieve the integrity on its data sheet.",
            f"{_this(result.misses_target)} design reaches {reached}.{untargeted}",
            missed=result.misses_target,
            unchecked=not self._function.has_target,
        )

    def _capability(self) -> Iterator[Clause]:
        if self._sil:
            yield Clause(
                "Capability",
                "",
                "Every device shall be shown fit for the SIL of each function that it serves, by "
                "its systematic capability or by prior use.",
                rule_remark="This calculation checks only the capability that the case states.",
            )

    def _structure(self) -> Iterator[Clause]:
        yield Clause(
            "Structure",
            listed([block_text(each) for each in self._function.blocks]),
            "Each function shall depend on the subsystems on its data sheet alone. Anything else "
            "that it needs in order to act shall fail to the safe state, or be added to the case.",
        )
        yield Clause(
            "Independence",
            "",
            "The subsystems of a function shall be independent of whatever causes its demands, "
            "and of one another.",
            rule_remark="The figures allow for common causes only where a β is stated.",
        )
        between = list(votes(self._function.structure))
        if separations := [_separation_text(each) for each in between if each.separation]:
            yield Clause(
                "Separation of votes",
                "; ".join(separations),
                "The members of a vote between subsystems shall have the stated separation. Common "
                "causes shall hit them all at no more than β times the geometric mean of their "
                "λDU, and β_D times that of their λDD.",
            )
        if between:
            yield Clause(
                "Tests of votes",
                "",
                "Subsystems that vote together shall count their test intervals from one common "
                "week, so that tests which fall due together coincide. Their bypasses shall follow "
                "one another, in any order, and shall never overlap.",
            )
        if self._function.mode.uses_pfh:
            yield Clause(
                "Detected failure",
                "",
                "Outside low demand, the process shall be brought to its safe state as soon as "
                "diagnostics show that a subsystem or vote has failed, within the process safety "
                "time.",
                rule_remark="PFH leaves such failures out.",
            )

    def _process_safety_time(self) -> Clause:
        topic, hours = TOPICS["process_safety_time"], self._sheet.process_safety_time_hours
        if hours is None:
            return blank(topic)
        is_late = self._response.comes_too_late
        return Clause(
            topic,
            response_text(hours),
            "Each function shall reach its safe state before its process safety time has passed.",
            "NOT MET: the response time is not shorter than this." if is_late else "",
            missed=is_late,
            unchecked=bool(self._response.untimed)
            and not (is_late or self._sheet.response_time_hours),
        )

    def _response_time(self) -> Clause:
        topic, response, hours = "Response time", self._response, self._sheet.response_time_hours
        remarks = []
        if response.steps:
            steps = " + ".join(f"{name} {response_text(each)}" for name, each in response.steps)
            total = taken_text(response)
            remarks.append(f"{_this(response.is_too_slow)} design takes {total}: {steps}.")
        if response.untimed and (hours or response.steps) and not response.is_too_slow:
            remarks.append(f"Not checked: no time is stated for {listed(response.untimed, 5)}.")
        if hours is None:
            return blank(topic, " ".join(remarks))
        return Clause(
            topic,
            f"At most {response_text(hours)}",
            "Each function shall act within the response time on its data sheet, from its trip "
            "point being passed to the safe state.",
            " ".join(remarks),
            "The times of the slowest sensor, of every logic solver and of the slowest final "
            "element are added. The time of a final element that waits for another includes the "
            "wait.",
            missed=response.is_too_slow,
            unchecked=bool(response.untimed) and not response.is_too_slow,
        )

    def _spurious_trips(self) -> Clause:
        topic, most = TOPICS["max_spurious_trips_per_year"], self._sheet.max_spurious_trips_per_year
        trips = self._result.spurious_trips_per_year
        missed = trips is not None and most is not None and trips > most
        expected = (
            "" if trips is None else f"{_this(missed)} design has {trips_text(trips, most)} a year."
        )
        if most is None:
            return blank(topic, expected)
        return Clause(
            topic,
            f"At most {input_text(most)} a year",
            "No function shall cause more spurious trips, on average, than its data sheet allows.",
            expected or "Not checked: a device has no spurious rate.",
            missed=missed,
            unchecked=trips is None,
        )


def _separation_text(vote: Vote) -> str:
    assert vote.separation is not None
    beta, beta_d = map(percent_text, vote.common_cause_shares)
    return f"{block_text(vote)}: {vote.separation.name}, β {beta}, β_D {beta_d}"


def _this(missed: bool) -> str:
    return "NOT MET: this" if missed else "This"
