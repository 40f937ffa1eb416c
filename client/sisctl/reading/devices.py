"""A device's keys, and its λDU, λDD and λS from whichever figures its source gives."""

import re
from dataclasses import replace
from fractions import Fraction

from sisctl.reading.grammar import Fields, Key, ListOf, Reading, Section, Spot, Value
from sisctl.reading.problems import Origin, Problem, UnreadableError
from sisctl.reading.quantities import AT_LEAST, AT_MOST
from sisctl.reading.rounding import Span, can_agree, common_span, span_of
from sisctl.reading.values import (
    CAPABILITY,
    COUNT,
    DEVICE_TYPE,
    DURATION,
    MONEY,
    MTTF,
    NAME,
    NUMBER,
    RATE,
    SHARE,
)
from sisopt.validation.limits import MAX_PARTS

DU, DD, SPURIOUS = "du_rate_per_hour", "dd_rate_per_hour", "spurious_rate_per_hour"
_TOTAL, _COVERAGE = "dangerous_rate", "diagnostic_coverage"
DANGEROUS_KEYS = ("du_rate", "dd_rate", _TOTAL, "dangerous_mttf", _COVERAGE)
SAFE_KEYS = ("spurious_rate", "spurious_mttf", "sd_rate", "su_rate")

# Two statements of one figure may differ by this much, or else by their printed digits.
_RATE_SLACK = Fraction(5, 100)
_COVERAGE_SLACK = Fraction(1, 100)
# At high coverage that slack can hide a manifold difference in λDU, which sets PFDavg.
_DU_FACTOR_TO_WARN = 2


def _or_bound(value: Value, sign: re.Pattern[str]) -> Value:
    """Also read a bound such as >90%, if the bound itself is the safe figure to take."""
    return replace(value, parse=lambda text, how: value.parse(sign.sub("", text, count=1), how))


def _finish(fields: Fields, spot: Spot, reading: Reading) -> Fields:
    if "parts" in fields or f"{spot.path}.parts" in reading.unread:
        return _finish_assembly(fields, spot, reading)
    detected_safe = fields.get("sd_rate")
    for keys, targets, derive in (
        (DANGEROUS_KEYS, (DU, DD), _dangerous_rates),
        (SAFE_KEYS, (SPURIOUS,), _spurious_rate),
    ):
        names = [DEVICE.by_name[key].target for key in keys]
        given = {name: fields.pop(name) for name in names if name in fields}
        paths = [f"{spot.path}.{target}" for target in targets]
        if any(f"{spot.path}.{name}" in reading.unread for name in names):
            reading.unread.update(paths)
            continue
        try:
            spans = _spans(given, spot, reading) if len(given) > 1 else {}
            fields.update(zip(targets, derive(given, spans), strict=False))
            if DU in targets and (doubt := _doubt_about_du(given, fields[DU], fields[DD])):
                reading.warnings.append(Problem(Origin(spot.place, spot.label), doubt))
        except UnreadableError as error:
            reading.unread.update(paths)
            reading.report(Origin(spot.place, spot.label), str(error))
        if given:
            source = reading.origins[f"{spot.path}.{next(iter(given))}"]
            for path in paths:
                reading.origins.setdefault(path, source)
    if detected_safe is not None and SPURIOUS in fields:
        fields["sd_rate_per_hour"] = part = min(detected_safe, fields[SPURIOUS])
        if not _is_close(part, detected_safe):
            doubt = "sd_rate is above spurious_rate, of which it is a part, and is cut to that"
            reading.warnings.append(Problem(Origin(spot.place, spot.label), doubt))
    return fields


def _finish_assembly(fields: Fields, spot: Spot, reading: Reading) -> Fields:
    reading.unread.update(f"{spot.path}.{name}" for name in (DU, DD))
    for name in (DEVICE.by_name[key].target for key in (*DANGEROUS_KEYS, *SAFE_KEYS)):
        if fields.pop(name, None) is not None:
            cause = "an assembly's rates are the sums of its parts'; remove it, or remove parts"
            reading.report(reading.origins[f"{spot.path}.{name}"], cause)
    return fields


def _spans(given: dict[str, Fraction], spot: Spot, reading: Reading) -> dict[str, Span]:
    written = {name: reading.origins[f"{spot.path}.{name}"].written for name in given}
    return {
        name: span_of(value, written[name], is_inverse=name.endswith("mttf"))
        for name, value in given.items()
    }


def _dangerous_rates(given: dict[str, Fraction], spans: dict[str, Span]) -> tuple[Fraction, ...]:
    """Any two of λDU, λDD, λD and DC fix the others; further ones must agree."""
    total = _agreed(given, spans, _TOTAL, "dangerous_mttf")
    du, dd, coverage = given.get(DU), given.get(DD), given.get(_COVERAGE)
    agree_as_printed = can_agree(
        common_span(spans, DU),
        common_span(spans, DD),
        common_span(spans, _TOTAL, "dangerous_mttf"),
        common_span(spans, _COVERAGE),
    )
    if agree_as_printed and du is not None and total is not None:
        total = max(total, du)
    if du is None or dd is None:
        du, dd = _split(total, coverage, du, dd)
    if agree_as_printed:
        return du, dd
    if total is not None and not _is_close(total, du + dd):
        raise UnreadableError(
            f"dangerous_rate is {float(total):.4g} /h, but λDU + λDD is {float(du + dd):.4g} /h; "
            "correct or remove one"
        )
    if coverage is not None and du + dd and abs(dd / (du + dd) - coverage) > _COVERAGE_SLACK:
        raise UnreadableError(
            f"diagnostic_coverage is {float(coverage):.1%}, but the rates give "
            f"{float(dd / (du + dd)):.1%}; correct or remove one"
        )
    return du, dd


def _doubt_about_du(given: dict[str, Fraction], du: Fraction, dd: Fraction) -> str:
    total = given.get(_TOTAL, given.get("dangerous_mttf")) or du + dd
    implied = max(total - given.get(DD, dd), total * (1 - given.get(_COVERAGE, Fraction(1))))
    if implied <= _DU_FACTOR_TO_WARN * du:
        return ""
    return (
        f"λDU is taken as {float(du):.3g} /h, but the other figures imply {float(implied):.3g} /h; "
        "check them, or give du_rate and dd_rate alone"
    )


def _split(
    total: Fraction | None, coverage: Fraction | None, du: Fraction | None, dd: Fraction | None
) -> tuple[Fraction, Fraction]:
    if total is not None:
        if max(du or 0, dd or 0) > total:
            raise UnreadableError("du_rate and dd_rate are parts of dangerous_rate, not above it")
        if du is not None:
            return du, total - du
        if coverage is not None and (dd is None or _is_close(dd, total * coverage)):
            return total * (1 - coverage), total * coverage
        if dd is not None:
            return total - dd, dd
        raise UnreadableError("needs diagnostic_coverage too; write 0% if it has no diagnostics")
    if du is None:
        raise UnreadableError(
            "needs its failure rates; give du_rate and dd_rate, "
            "or dangerous_rate and diagnostic_coverage"
        )
    if coverage is None or coverage == 1:
        raise UnreadableError("needs dd_rate too; write 0 /h if it has no diagnostics")
    return du, du * coverage / (1 - coverage)


def _spurious_rate(given: dict[str, Fraction], spans: dict[str, Span]) -> tuple[Fraction, ...]:
    parts = [given[name] for name in ("sd_rate", "su_rate") if name in given]
    rate = _agreed(given, spans, SPURIOUS, "spurious_mttf")
    if len(parts) == 2:
        printed = common_span(spans, SPURIOUS, "spurious_mttf")
        agree_as_printed = spans["sd_rate"].plus(spans["su_rate"]).meets(printed)
        if rate is not None and not (agree_as_printed or _is_close(rate, parts[0] + parts[1])):
            raise UnreadableError("spurious_rate is not sd_rate + su_rate; correct or remove one")
        return (parts[0] + parts[1] if rate is None else rate,)
    if parts and rate is None:
        raise UnreadableError("needs both sd_rate and su_rate, or their sum as spurious_rate")
    return () if rate is None else (rate,)


def _agreed(
    given: dict[str, Fraction], spans: dict[str, Span], rate: str, mttf: str
) -> Fraction | None:
    if rate not in given or mttf not in given or _is_close(given[rate], given[mttf]):
        return given.get(rate, given.get(mttf))
    if spans[rate].meets(spans[mttf]):
        return max(given[rate], given[mttf])
    raise UnreadableError(
        f"{mttf} means {float(given[mttf]):.4g} /h, but the rate given is "
        f"{float(given[rate]):.4g} /h; correct or remove one"
    )


def _is_close(first: Fraction, second: Fraction) -> bool:
    return abs(first - second) <= _RATE_SLACK * max(first, second)


_COVERAGE_OR_MORE = _or_bound(SHARE, AT_LEAST)
_RATE_OR_LESS = _or_bound(RATE, AT_MOST)

HISTORY = Section(
    (
        Key(
            "service_time",
            DURATION,
            "Time in service, summed over all units, each up to its last proof test.",
            "service_time_hours",
            required=True,
        ),
        Key("du_failures", COUNT, "Dangerous undetected failures found.", required=True),
    )
)

DEVICE = Section(
    (
        Key("du_rate", _RATE_OR_LESS, "λDU: dangerous failures that diagnostics miss.", DU),
        Key("dd_rate", RATE, "λDD: dangerous failures that diagnostics detect.", DD),
        Key(_TOTAL, _RATE_OR_LESS, "λD: all dangerous failures."),
        Key("dangerous_mttf", _or_bound(MTTF, AT_LEAST), "Mean time to a dangerous failure, 1/λD."),
        Key(_COVERAGE, _COVERAGE_OR_MORE, "DC: the share of λD that diagnostics detect."),
        Key("spurious_rate", RATE, "λS: safe failures, which trip the channel.", SPURIOUS),
        Key("spurious_mttf", MTTF, "Mean time to a safe failure, 1/λS."),
        Key("sd_rate", RATE, "λSD: detected safe failures. With su_rate it gives λS."),
        Key("su_rate", RATE, "λSU: undetected safe failures. With sd_rate it gives λS."),
        Key(
            "proof_test_coverage", _COVERAGE_OR_MORE, "The share of λDU that a proof test reveals."
        ),
        Key(
            "partial_test_coverage",
            _COVERAGE_OR_MORE,
            "The same for a partial test, in place of the subsystem's.",
        ),
        Key("parts", ListOf(NAME, MAX_PARTS), "The devices in series that make it an assembly."),
        Key("type", DEVICE_TYPE, "A or B, as in IEC 61508-2, for Routes 1H and 2H."),
        Key("systematic_capability", CAPABILITY, "The highest SIL it is fit for, or prior-use."),
        Key("vendor", NAME, "Who supplies it.", may_be_blank=True),
        Key("purchase_cost", MONEY, "To buy one."),
        Key("design_cost", MONEY, "To engineer one into the system."),
        Key("yearly_cost", MONEY, "To run one for a year."),
        Key("repair_cost", MONEY, "For one repair."),
        Key("test_cost", MONEY, "For one proof test."),
        Key("renewal_cost", MONEY, "To renew one at the end of its mission time."),
        Key("history", HISTORY, "Its record in this plant, which updates λDU."),
        Key("prior_strength", NUMBER, "The weight of the stated λDU, in failures; at least 1."),
        Key("error_factor", NUMBER, "Without a history: λDU's 95th percentile over its median."),
    ),
    _finish,
)
