"""What a reader of the figures must know, in a form that programs can act on."""

from enum import StrEnum
from typing import NamedTuple


class Severity(StrEnum):
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


class Code(StrEnum):
    """Public and stable; docs/results.md lists them with their subjects."""

    PFD_TARGET_MISSED = "pfd-target-missed"
    PFH_TARGET_MISSED = "pfh-target-missed"
    FAULT_TOLERANCE_TOO_LOW = "fault-tolerance-too-low"
    CAPABILITY_TOO_LOW = "capability-too-low"
    DEMANDS_OUTPACE_TESTS = "demands-outpace-tests"
    BYPASS_DEFEATS_FUNCTION = "bypass-defeats-function"
    MOSTLY_DANGEROUS_FAILURES = "mostly-dangerous-failures"
    CONFIDENCE_TOO_LOW = "confidence-too-low"
    CONFIDENCE_NOT_CHECKED = "confidence-not-checked"
    RATES_TAKEN_AS_EXACT = "rates-taken-as-exact"
    WORSE_THAN_STATED = "worse-than-stated"
    BETTER_THAN_STATED = "better-than-stated"
    LIMIT_EXCEEDED = "limit-exceeded"
    NEAR_LIMIT = "near-limit"
    THIN_MARGIN = "thin-margin"
    """Only in results that the first release stored, whose common cause was optimistic."""
    LIMIT_NOT_CHECKED = "limit-not-checked"
    NO_ROSTER = "no-roster"
    LEANER_ROTATION = "leaner-rotation"
    FIXED_ROTATION = "fixed-rotation"
    CREW_OVERSUPPLY = "crew-oversupply"
    REPAIRS_ARE_CALL_OUTS = "repairs-are-call-outs"
    WEEKLY_PARTIAL_TESTS = "weekly-partial-tests"
    STOP_TOO_SHORT = "stop-too-short"
    PERFECT_TESTS_ASSUMED = "perfect-tests-assumed"
    FINAL_ELEMENT_TESTED_RUNNING = "final-element-tested-running"
    IMPLAUSIBLE_INPUT = "implausible-input"
    TIME_LIMIT = "time-limit"
    ROSTER_LIMIT = "roster-limit"
    NOT_PROVEN = "not-proven"
    TODAY_MISSES_TARGET = "today-misses-target"
    TODAY_NOT_SEARCHED = "today-not-searched"
    STOPS_NOT_SEARCHED = "stops-not-searched"
    FRONT_MISSES_TARGET = "front-misses-target"
    FIGURES_LEFT_OUT = "figures-left-out"
    LABOUR_NOT_PRICED = "labour-not-priced"
    FRONT_THINNED = "front-thinned"
    PUBLISHED_INDICATOR = "published-indicator"
    OVERHAUL_FORCED = "overhaul-forced"
    SIL_SCOPE = "sil-scope"
    NOTE = "note"


_SEVERITIES = {
    Code.PFD_TARGET_MISSED: Severity.ERROR,
    Code.FAULT_TOLERANCE_TOO_LOW: Severity.ERROR,
    Code.PFH_TARGET_MISSED: Severity.ERROR,
    Code.CAPABILITY_TOO_LOW: Severity.ERROR,
    Code.CONFIDENCE_TOO_LOW: Severity.ERROR,
    Code.TODAY_MISSES_TARGET: Severity.ERROR,
    Code.BETTER_THAN_STATED: Severity.INFO,
    Code.LIMIT_EXCEEDED: Severity.ERROR,
    Code.FRONT_MISSES_TARGET: Severity.ERROR,
    Code.NEAR_LIMIT: Severity.INFO,
    Code.FIGURES_LEFT_OUT: Severity.INFO,
    Code.LABOUR_NOT_PRICED: Severity.INFO,
    Code.FIXED_ROTATION: Severity.INFO,
    Code.STOPS_NOT_SEARCHED: Severity.INFO,
    Code.FRONT_THINNED: Severity.INFO,
    Code.PUBLISHED_INDICATOR: Severity.INFO,
    Code.OVERHAUL_FORCED: Severity.INFO,
    Code.SIL_SCOPE: Severity.INFO,
}
"""Any other code is a warning."""

DESIGN, SEARCH, DEVICES = "design", "search", "devices"
"""The subjects of findings that are about no one function, subsystem or key."""


class Finding(NamedTuple):
    code: str
    """A `Code`, unless a later version has sent it."""
    severity: Severity
    subject: str
    message: str


def finding(code: Code, subject: str, message: str) -> Finding:
    return Finding(code.value, _SEVERITIES.get(code, Severity.WARNING), subject, message)


def notes_of(findings: tuple[Finding, ...]) -> list[str]:
    """The plain sentences that results have always carried.

    Later warnings that any case can get are left out, so that it keeps the notes it had before.
    """
    later = (
        Code.NEAR_LIMIT,
        Code.DEMANDS_OUTPACE_TESTS,
        Code.MOSTLY_DANGEROUS_FAILURES,
        Code.FINAL_ELEMENT_TESTED_RUNNING,
        Code.LEANER_ROTATION,
        Code.CREW_OVERSUPPLY,
    )
    return [each.message for each in findings if each.code not in later]
