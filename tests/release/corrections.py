"""Where a figure of the first release was wrong, and how far the right one may lie from it.

Its common cause was too low for channels that are tested in turn, by up to 7% of PFDavg.
tests/reliability holds the right figures to the hardware's.
"""

import re

_RAISED, _LOWERED, _MOVED = (1 - 1e-9, 1.08), (0.98, 1 + 1e-9), (0.98, 1.03)
_TESTED_RUNNING = {
    "pfd_avg": _RAISED,
    "common_cause_pfd_avg": _RAISED,
    "common_cause_share": _RAISED,
    "peak_pfd": _RAISED,
    "share_of_time_outside_band": _RAISED,
    "risk": _RAISED,
    "lifecycle_cost": (1 - 1e-9, 1.001),
    "risk_reduction_factor": _LOWERED,
    "subsystem_shares": _MOVED,
}
_CURVE = dict.fromkeys(("pfd", "peak_pfd", "share_of_time_outside_band"), (1 - 1e-9, 1.0001))
"""Under any policy, a channel still in repair after a common cause raises PFD(t) a little."""

FRONTS = {
    "submit starter.yaml": 82,
    "submit starter.yaml --search nsga2 --seed 3 --population 24": 82,
    "submit OIL": 2535,
}
"""Fronts that the correction changed, with their size now."""


def allowed_ratios(design):
    """By key, the range of the figure now over the figure then."""
    return _CURVE | _TESTED_RUNNING if _is_corrected(design) else _CURVE


def comparable(design):
    """Without the warning about the fault, and without what only repeats a corrected figure."""
    notes = (each for each in design["notes"] if "several percent optimistic" not in each)
    design = design | {"notes": [re.sub(r"PFDavg of \S+", "PFDavg", each) for each in notes]}
    if _is_corrected(design):
        # A curve's outline keeps other points once its heights change.
        design["functions"] = [
            each | {"curve": {k: v for k, v in each["curve"].items() if not isinstance(v, list)}}
            if "curve" in each
            else each
            for each in design["functions"]
        ]
    return design


def _is_corrected(design):
    return any(
        each["policy"] != "parallel" and len(set(each["architecture"].split("oo"))) > 1
        for each in design["subsystems"]
    )
