"""Findings for results of the first release, which had only sentences.

That release's wording can no longer change, so matching it is safe. Nothing else may read notes.
"""

import re
from collections.abc import Iterable, Sequence

from sisopt.model.findings import DESIGN, DEVICES, SEARCH, Code, Finding, finding

_AFTER_A_FUNCTION = {
    r" misses (SIL \d|its max_pfd): its PFDavg ": Code.PFD_TARGET_MISSED,
    r" misses SIL \d: its hardware fault tolerance ": Code.FAULT_TOLERANCE_TOO_LOW,
    r" passes by less than 10% ": Code.THIN_MARGIN,
}
_LIMITS = {
    "lifecycle cost": "limits.max_lifecycle_cost",
    "procurement cost": "limits.max_procurement_cost",
    "downtime": "limits.max_downtime_hours",
    "spurious trips": "limits.max_spurious_trips_per_year",
}
_OPENINGS = {
    **{
        f"It is above the case's limit on {w}": (Code.LIMIT_EXCEEDED, key)
        for w, key in _LIMITS.items()
    },
    **{f"The limit on {w} is not": (Code.LIMIT_NOT_CHECKED, key) for w, key in _LIMITS.items()},
    "Staff and cost are left out": (Code.NO_ROSTER, DESIGN),
    "Downtime ": (Code.FIGURES_LEFT_OUT, DESIGN),
    "Cost is left out": (Code.FIGURES_LEFT_OUT, DESIGN),
    "Proof-test coverage was left": (Code.PERFECT_TESTS_ASSUMED, DEVICES),
    "SIL covers PFDavg": (Code.SIL_SCOPE, DESIGN),
    "The published method's indicator": (Code.PUBLISHED_INDICATOR, DESIGN),
    "The published method overhauls": (Code.OVERHAUL_FORCED, DESIGN),
    "The time limit ended": (Code.TIME_LIMIT, SEARCH),
    "The front has ": (Code.FRONT_THINNED, SEARCH),
    "The search reached its limit of rosters": (Code.ROSTER_LIMIT, SEARCH),
    "The search was complete, but": (Code.NOT_PROVEN, SEARCH),
    "By their true PFDavg": (Code.FRONT_MISSES_TARGET, SEARCH),
}


def findings_of(notes: Iterable[str], function_names: Sequence[str]) -> tuple[Finding, ...]:
    return tuple(finding(*_classified(note, function_names), note) for note in notes)


def _classified(note: str, function_names: Sequence[str]) -> tuple[Code, str]:
    # Longest first, since one name may begin with another.
    for name in sorted(filter(note.startswith, function_names), key=len, reverse=True):
        for pattern, code in _AFTER_A_FUNCTION.items():
            if re.match(pattern, note[len(name) :]):
                return code, name
    kinds = (kind for opening, kind in _OPENINGS.items() if note.startswith(opening))
    return next(kinds, (Code.NOTE, DESIGN))
