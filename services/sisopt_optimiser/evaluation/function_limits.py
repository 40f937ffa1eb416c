"""Checks the response times and spurious trips that a function's data sheet allows."""

from collections.abc import Iterator

from sisopt.model.case import Case
from sisopt.model.findings import Code, Finding, finding
from sisopt.model.response import Response, responses
from sisopt.model.results import DesignResult
from sisopt.wording import input_text, listed, number_text, response_text
from sisopt_optimiser.evaluation.missing_inputs import NAMES_IN_A_FINDING

_RESPONSE, _SAFETY_TIME = "response_time_hours", "process_safety_time_hours"


class FunctionLimits:
    def __init__(self, case: Case) -> None:
        self._of_responses = list(_response_findings(responses(case)))
        sheets = (case.function_sheets[each.name] for each in case.functions)
        self._most_trips = [
            (index, most)
            for index, sheet in enumerate(sheets)
            if (most := sheet.max_spurious_trips_per_year) is not None
        ]

    def findings(self, design: DesignResult) -> Iterator[Finding]:
        yield from self._of_responses
        for index, most in self._most_trips:
            name, trips = (
                design.functions[index].name,
                design.functions[index].spurious_trips_per_year,
            )
            subject = _subject(name, "max_spurious_trips_per_year")
            if trips is None:
                message = f"The spurious trips of {name} are not checked: that figure is left out."
                yield finding(Code.LIMIT_NOT_CHECKED, subject, message)
            elif trips > most:
                yield finding(
                    Code.LIMIT_EXCEEDED,
                    subject,
                    f"{name} has {trips_text(trips, most)} spurious trips a year, above its limit "
                    f"of {input_text(most)}.",
                )


def trips_text(trips: float, most: float | None) -> str:
    """With enough digits to stay on its own side of the limit."""
    texts = [number_text(trips, digits) for digits in range(3, 17)]
    if most is None:
        return texts[0]
    return next(
        (each for each in texts if (float(each.replace(",", "")) > most) == (trips > most)),
        texts[-1],
    )


def taken_text(response: Response) -> str:
    return "at least " * bool(response.untimed) + response_text(response.hours)


def _response_findings(by_function: dict[str, Response]) -> Iterator[Finding]:
    for name, response in by_function.items():
        allowed, available = (
            response.sheet.response_time_hours,
            response.sheet.process_safety_time_hours,
        )
        if allowed is not None and response.is_too_slow:
            yield finding(
                Code.LIMIT_EXCEEDED,
                _subject(name, _RESPONSE),
                f"{name} takes {taken_text(response)} "
                f"to act, above its response_time of {response_text(allowed)}.",
            )
        if available is not None and response.comes_too_late:
            yield finding(
                Code.LIMIT_EXCEEDED,
                _subject(name, _SAFETY_TIME),
                f"{name} may take {response_text(max(response.hours, allowed or 0))} to act, which "
                f"is not within its process_safety_time of {response_text(available)}.",
            )
        # Times are checked where given, so a case that times no subsystem is not nagged.
        is_open = response.steps and response.untimed and (allowed or available)
        if is_open and not (response.is_too_slow or response.comes_too_late):
            yield finding(
                Code.LIMIT_NOT_CHECKED,
                _subject(name, _RESPONSE if allowed else _SAFETY_TIME),
                f"The response time of {name} is not checked: give a response_time for "
                f"{listed(response.untimed, NAMES_IN_A_FINDING)}.",
            )


def _subject(function: str, field: str) -> str:
    return f"functions.{function}.{field}"
