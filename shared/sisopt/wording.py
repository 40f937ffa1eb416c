"""Internal: figures and lists as people read them. Rounding never flatters a design."""

import math
from collections.abc import Iterable, Sequence

from sisopt.model.equipment import Device
from sisopt.model.plant import SafetyFunction
from sisopt.model.results import DesignResult, FunctionReliability
from sisopt.model.sil import DemandMode, band_sil
from sisopt.model.units import (
    HOURS_PER_DAY,
    HOURS_PER_MONTH,
    HOURS_PER_WEEK,
    HOURS_PER_YEAR,
    WEEKS_PER_PLANNING_YEAR,
)

_UNITS = (("year", HOURS_PER_YEAR), ("week", HOURS_PER_WEEK), ("month", HOURS_PER_MONTH))


def pfd_text(pfd: float, limit: float | None = None) -> str:
    """Three digits, as in 1.92e-3, or more where three would cross a band's edge or `limit`."""
    if pfd == 0:
        return "0"
    for decimals in range(2, 17):
        text = f"{pfd:.{decimals}e}"
        shown = float(text)
        crosses_limit = limit is not None and (shown < limit) != (pfd < limit)
        same_band = all(band_sil(shown, mode) == band_sil(pfd, mode) for mode in DemandMode)
        if same_band and not crosses_limit:
            break
    mantissa, exponent = text.split("e")
    return f"{mantissa}e{int(exponent)}" if int(exponent) else mantissa


def measure_text(function: FunctionReliability, limit: float | None = None) -> str:
    """Its PFDavg, or its PFH with the unit that tells the two apart."""
    return pfd_text(function.measure, limit) + " /h" * function.mode.uses_pfh


def measures_heading(functions: Iterable[SafetyFunction | FunctionReliability]) -> str:
    """For a column of `measure_text`."""
    return " or ".join(sorted({each.mode.measure_name for each in functions}))


def limit_text(limit: float) -> str:
    """A limit on a probability with no more digits than it has, as in 1e-3 or 2.5e-4."""
    mantissa, exponent = f"{limit:.7e}".split("e")
    digits = mantissa.rstrip("0").rstrip(".")
    return f"{digits}e{int(exponent)}" if int(exponent) else digits


def listed(words: Sequence[str], most: int | None = None, conjunction: str = "and") -> str:
    """Join words as in "a, b and c", naming `most` of them and counting the rest."""
    if most is not None and len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most} more"]
    return f" {conjunction} ".join(part for part in (", ".join(words[:-1]), *words[-1:]) if part)


def number_text(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits and all whole ones: 0.0412, 1.79, 372, 12,480."""
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e15:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{mantissa}e{int(exponent)}"
    magnitude = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    return f"{value:,.{max(0, digits - 1 - magnitude)}f}"


def factor_text(factor: float) -> str:
    """A risk reduction factor or a margin, rounded down: 999.6 must not read as 1,000."""
    return "over 1e15" if factor >= 1e15 else number_text(rounded_down(factor))


def rounded_down(factor: float) -> float:
    """To three digits, or to a whole number if it has more."""
    step: int = 10 ** max(0, 2 - math.floor(math.log10(factor)))
    return math.floor(factor * step) / step


def share_text(share: float) -> str:
    """Whole percents, which say "0%" or "100%" only when that is exact."""
    if 0 < share < 0.01:
        return "<1%"
    if 0.99 < share < 1:
        return ">99%"
    return f"{share:.0%}"


def confidence_text(confidence: float, least: float | None = None) -> str:
    """Whole percents, rounded down; with a decimal above 99%, or where `least` has one."""
    is_fine = confidence >= 0.99 or round((least or 0) * 100, 6) % 1 > 0
    return f"{math.floor(confidence * (1000 if is_fine else 100)) / (10 if is_fine else 1):g}%"


def fit_text(rate_per_hour: float) -> str:
    """In failures per 10⁹ hours, without the unit."""
    return number_text(rate_per_hour * 1e9)


def gap_percent(gap: float) -> float:
    """A proven gap in percent, rounded up to two decimals so that the claim stays true."""
    return math.ceil(gap * 10_000) / 100


def percent_text(share: float) -> str:
    """An input such as β or a coverage, with the digits that it was given."""
    return f"{input_text(share * 100)}%"


def coverage_text(device: Device, share: float) -> str:
    """An assembly's is derived, so it is rounded down to three digits."""
    return percent_text(math.floor(round(1000 * share, 6)) / 1000 if device.parts else share)


def parts_text(assembly: Device) -> str:
    """As in "solenoid (32% of λDU) and valve (68%)"."""
    (first, share), *rest = assembly.part_shares
    others = (f"{name} ({share_text(each)})" for name, each in rest)
    return listed([f"{first} ({share_text(share)} of λDU)", *others])


def input_text(value: float) -> str:
    """An input with the digits that it was given, up to nine: 0.105, 6.6e-7, 22,500."""
    if value and abs(value) < 1e-3:
        mantissa, exponent = f"{value:.8e}".split("e")
        return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
    return f"{value:,.0f}" if abs(value) >= 1e9 else f"{value:,.9g}"


def amount_text(money: float) -> str:
    """Money for a table, whose heading gives the currency."""
    return f"{money:,.0f}"


def money_text(money: float, currency: str) -> str:
    """Money for a sentence, as in "35.6 million EUR"."""
    amount = f"{number_text(money / 1e6)} million" if abs(money) >= 1e6 else amount_text(money)
    return f"{amount} {currency}".rstrip()


def duration_text(hours: float) -> str:
    """In the largest unit that divides it, else in hours. A case file reads it back exactly."""
    for unit, unit_hours in _UNITS:
        count = hours / unit_hours
        if count >= 1 and count.is_integer():
            return f"{count:.0f} {unit}{'' if count == 1 else 's'}"
    if hours != round(hours, 4) and (minutes := round(hours * 60)) / 60 == hours:
        return f"{minutes} min"
    return f"{float(hours)!r} h".replace(".0 h", " h")


def every_text(hours: float) -> str:
    """As in "every 12 weeks" or "every year"."""
    words = duration_text(hours)
    return f"every {words if words == '1 h' else words.removeprefix('1 ')}"


def span_text(hours: float) -> str:
    """A derived duration, to be read and not parsed: "4 weeks", or else "37.3 days"."""
    exact = duration_text(hours)
    if exact.endswith((" h", " min")) and hours >= 2 * HOURS_PER_DAY:
        return f"{number_text(hours / HOURS_PER_DAY).removesuffix('.0')} days"
    return f"{number_text(hours)} h" if "." in exact else exact


def response_text(hours: float) -> str:
    """A short time, as in "0.25 s", "150 s" or "10 min"."""
    seconds = round(hours * 3600, 6)
    for unit, unit_seconds in (("h", 3600), ("min", 60)):
        if seconds >= 2 * unit_seconds and not seconds % unit_seconds:
            return f"{seconds / unit_seconds:,.0f} {unit}"
    return f"{seconds:,.9g} s"


def sil_text(sil: int) -> str:
    return f"SIL {sil}" if sil else "no SIL"


def people_text(count: int) -> str:
    return "1 person" if count == 1 else f"{count:,} people"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def last_week_remark(result: DesignResult) -> str:
    """Explains crews in a week for which the test calendar shows nothing to do."""
    hours, demand = result.test_interval_hours, result.crew_demand
    years = (WEEKS_PER_PLANNING_YEAR * HOURS_PER_WEEK, HOURS_PER_YEAR)
    is_test_week = any((year / hours).is_integer() for year in years)
    if is_test_week or result.design.choices[0].start_week or demand[-1] == min(demand):
        return ""
    return f"Week {WEEKS_PER_PLANNING_YEAR} is staffed for proof tests even if none falls in it."
