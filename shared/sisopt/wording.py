"""Internal: figures and lists as they appear in messages, tables and reports."""

from collections.abc import Sequence

from sisopt.sil import band_sil

THIN_MARGIN = 0.1
THIN_MARGIN_WORDS = f"passes by less than {THIN_MARGIN:.0%}"
"""In a design's note. Summaries look for it, as that note must not be overlooked."""
OVER_LIMIT_WORDS = "is above the case's limit on"
"""Likewise."""


def pfd_text(pfd: float, limit: float | None = None) -> str:
    """Three digits, as in 1.92e-3, or more where three would cross a band's edge or `limit`."""
    if pfd == 0:
        return "0"
    for decimals in range(2, 17):
        text = f"{pfd:.{decimals}e}"
        shown = float(text)
        crosses_limit = limit is not None and (shown < limit) != (pfd < limit)
        if band_sil(shown) == band_sil(pfd) and not crosses_limit:
            break
    mantissa, exponent = text.split("e")
    return f"{mantissa}e{int(exponent)}" if int(exponent) else mantissa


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
