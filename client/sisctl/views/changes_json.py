"""What has changed, for other programs."""

from sisctl.changes.comparison import Comparison, FunctionChange, Side
from sisctl.changes.inputs import InputChange
from sisctl.views.standings import Standing

_TOTALS = (
    "lifecycle_cost",
    "downtime_hours",
    "spurious_trips_per_year",
    "work_hours_per_year",
    "staff",
)


def changes_json(comparison: Comparison) -> dict[str, object]:
    return {
        "old": _side(comparison.old),
        "new": _side(comparison.new),
        "case": [_input(change) for change in comparison.inputs],
        "design": [change._asdict() for change in comparison.choices],
        "functions": [_function(change) for change in comparison.functions],
    }


def _side(side: Side) -> dict[str, object]:
    document: dict[str, object] = {"source": side.source, "case_hash": side.case_hash}
    if side.result:
        document |= {"design": side.result.name} | {
            key: getattr(side.result, key) for key in _TOTALS
        }
    return document


def _input(change: InputChange) -> dict[str, object]:
    before, after = change.exact()
    return {"path": change.path, "before": before, "after": after}


def _function(change: FunctionChange) -> dict[str, object]:
    return {
        "name": change.name,
        "changed": change.is_changed,
        "factor": change.factor,
        "causes": change.causes,
        "before": change.before and _figures(change.before),
        "after": change.after and _figures(change.after),
    }


def _figures(row: Standing) -> dict[str, object]:
    keys = (
        "mode",
        "pfd_avg",
        "pfh",
        "sil",
        "meets_target",
        "spurious_trips_per_year",
        "confidence",
    )
    return {key: getattr(row.result, key) for key in keys} | {"margin": row.margin}
