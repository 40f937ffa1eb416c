"""Checks of a device's history and uncertainty, and of the confidence that a case asks for."""

from sisopt.model.experience import DEFAULT_CONFIDENCE
from sisopt.v1 import case_pb2
from sisopt.validation import limits
from sisopt.validation.fields import check_optional, require_fields
from sisopt.validation.violations import Checks
from sisopt.wire.devices import read_device


def check_confidences(checks: Checks, case: case_pb2.Case) -> None:
    """The case's own two keys."""
    if case.HasField("confidence"):
        checks.require(
            DEFAULT_CONFIDENCE <= case.confidence <= limits.MAX_CONFIDENCE,
            "confidence",
            f"must be from {DEFAULT_CONFIDENCE:.0%} to {limits.MAX_CONFIDENCE:.1%}; a lower "
            "quantile would flatter the plant's record",
        )
    check_min_confidence(checks, case)


def check_min_confidence(checks: Checks, holder: case_pb2.Case | case_pb2.SafetyFunction) -> None:
    if holder.HasField("min_confidence"):
        checks.require(
            0 < holder.min_confidence <= limits.MAX_CONFIDENCE,
            "min_confidence",
            f"must be above 0% and at most {limits.MAX_CONFIDENCE:.1%}; an uncertain rate never "
            "gives certainty",
        )


def check_experience(checks: Checks, device: case_pb2.Device) -> None:
    known = len(checks.violations)
    check_optional(checks, device, "prior_strength", low=1, high=limits.MAX_PRIOR_STRENGTH)
    check_optional(checks, device, "error_factor", low=1, high=limits.MAX_ERROR_FACTOR)
    if not device.HasField("history"):
        return
    checks.require(
        not device.HasField("error_factor"),
        "error_factor",
        "is only for a device without a history, which says how sure the rate is; remove it",
    )
    history, at_history = device.history, checks.at("history")
    require_fields(at_history, history, "service_time_hours", "du_failures")
    check_optional(at_history, history, "service_time_hours", high=limits.MAX_SERVICE_HOURS)
    if len(checks.violations) > known or not history.du_failures:
        return
    stated = device.du_rate_per_hour
    if not history.service_time_hours:
        cause = "is 0, but failures were found; give the time in service of all units together"
        at_history.fail("service_time_hours", cause)
    elif device.HasField("du_rate_per_hour") and stated == 0:
        cause = "is 0, but its history has failures; no evidence can raise 0, so state a rate"
        checks.fail("du_rate_per_hour", cause)
    elif 0 < stated <= limits.MAX_RATE_PER_HOUR and device.proof_test_coverage >= 0:
        highest = read_device(device).updated(limits.MAX_CONFIDENCE).du_rate_per_hour
        at_history.require(
            not highest > limits.MAX_RATE_PER_HOUR,
            "du_failures",
            f"means up to {highest:.4g} failures an hour; check it and the service time",
        )
