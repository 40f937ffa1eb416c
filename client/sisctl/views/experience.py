"""Failure rates beside the plant's history, and how sure a function is of its target."""

from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.text import Text

from sisctl.views.layout import BAD, QUIET, Cell, print_heading, print_paragraph, print_table
from sisopt.model.case import Case
from sisopt.model.experience import DeviceRate
from sisopt.model.plant import SafetyFunction
from sisopt.model.results import FunctionReliability
from sisopt.model.units import HOURS_PER_YEAR
from sisopt.wording import (
    confidence_text,
    fit_text,
    listed,
    number_text,
    percent_text,
    pfd_text,
    share_text,
)

TITLE = "Failure rates and history"
_MOST_ROWS = 40
_DEVICES_NAMED = 3


def rates_legend(case: Case, rates: Sequence[DeviceRate]) -> str:
    history = (
        "Service is summed over all units. Expected is what proof tests would find at the stated "
        f"rate. The rate used is the {percent_text(case.confidence)} quantile, and is not below "
        "the stated one until a failure is expected. "
    )
    has_history = any(each.du_failures is not None for each in rates)
    return f"{history * has_history}The true rate lies in the interval with a probability of 90%."


def print_rates(console: Console, case: Case, rates: Sequence[DeviceRate]) -> None:
    """The rates that rose most come first."""
    if not rates:
        return
    print_heading(console, TITLE, "λDU in FIT")
    ordered = sorted(rates, key=lambda each: each.stated_rate_per_hour / each.used_rate_per_hour)
    shown = ordered[:_MOST_ROWS] if console.is_terminal else ordered
    headings = ["Device", "Stated", "Service,\nyears", "Failures\nexpected", "Found", "Used"]
    print_table(console, [*headings, "Interval"], [map(_row, shown)], align="lrrrrrr")
    rest = f"A report has the other {len(rates) - len(shown):,}. " * (len(shown) < len(rates))
    print_paragraph(console, rest + rates_legend(case, rates), QUIET)


def confidence_rows(function: SafetyFunction, result: FunctionReliability) -> Iterator[list[str]]:
    least = function.min_confidence
    if result.confidence is not None:
        needed = f"; it needs {percent_text(least)}" if least else ""
        chance = confidence_text(result.confidence, least)
        yield ["Confidence", f"{chance} that it meets its target{needed}"]
    if (high := result.pfh_90 or result.pfd_avg_90) is not None:
        yield ["90th percentile", pfd_text(high, function.limit) + " /h" * result.mode.uses_pfh]
        most = result.uncertain_devices[:_DEVICES_NAMED]
        yield ["Uncertainty from", listed([f"{name} ({share_text(part)})" for name, part in most])]


def _row(rate: DeviceRate) -> list[Cell]:
    name, stated, used, lower, upper, hours, expected, found = rate
    history = ["-"] * 3
    if hours is not None and expected is not None:
        history = [number_text(hours / HOURS_PER_YEAR), number_text(expected, 2), f"{found:,}"]
    interval = f"{fit_text(lower)} to {fit_text(upper)}"
    style = BAD if lower > stated else ""
    return [name, fit_text(stated), *history, Text(fit_text(used), style), interval]
