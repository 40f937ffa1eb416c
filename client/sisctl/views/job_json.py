"""A job as the JSON that users script against. docs/results.md lists the keys."""

from collections.abc import Sequence

from sisctl.views.design_json import Json, design_json, findings_json, known
from sisopt.model.advice import Advice, IntervalReview
from sisopt.model.case import Case
from sisopt.model.results import DesignResult
from sisopt.model.search import Job


def job_json(job: Job) -> Json:
    """Everything but the designs."""
    document = known(
        job=job.id,
        state=job.state,
        case_name=job.case_name,
        case_hash=job.case_hash,
        method=job.options.method,
        seed=job.options.seed,
        version=job.version,
        created=job.create_time,
        search=job.search,
        ended=job.end_time or None,
        error=job.error or None,
    )
    if summary := job.summary:
        document |= known(
            search_reason=summary.search_reason,
            proven=summary.proven,
            cost_gap=summary.cost_gap,
            cost_lower_bound=summary.cost_lower_bound,
            stopped_at_time_limit=summary.stopped_at_time_limit,
            design_count=summary.design_count,
            notes=summary.notes,
            findings=findings_json(summary.findings),
        )
    return document


def result_json(
    job: Job, case: Case, designs: Sequence[DesignResult], advice: Advice | None = None
) -> Json:
    """A job that has succeeded, with `designs`, or with the reasons why it has none."""
    document = job_json(job)
    if why := job.summary and job.summary.infeasibility:
        document["shortfalls"] = [
            known(**each._asdict() | {"field": each.field or None}) for each in why.shortfalls
        ]
        if why.nearest:
            document["nearest"] = design_json(why.nearest, case)
    if advice:
        review = advice.review and _review_json(advice.review)
        document |= known(chosen=advice.chosen.design.name, interval_review=review)
    return document | {"designs": [design_json(design, case) for design in designs]}


def _review_json(review: IntervalReview) -> Json:
    rows = [
        known(**each._asdict() | {"new_policy": each.new_policy or None})
        for each in review.subsystems
    ]
    stops = review.longer_stops and known(**review.longer_stops._asdict())
    today = review.today and review.today.name
    missed = review.today and [each.name for each in review.today.functions if each.misses_target]
    parts = {"today": today, "subsystems": rows, "longer_stops": stops}
    return known(**review._asdict() | parts, missed_today=missed)
