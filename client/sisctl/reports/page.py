"""The report as one HTML file that needs no network."""

import base64
import hashlib
import importlib.resources
from typing import Any

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from sisctl.reports import plan_charts, risk_charts
from sisctl.reports.chart_style import Json
from sisctl.reports.content import Report
from sisctl.reports.input_tables import input_tables
from sisctl.reports.overview_tables import (
    functions_table,
    rates_table,
    review_table,
    subsystems_table,
)
from sisctl.reports.packed_charts import packed_charts
from sisctl.reports.picker import picker_data
from sisctl.reports.provenance import assumptions, run_table
from sisctl.reports.result_tables import alternatives_table
from sisctl.reports.specification.outline import schedules
from sisctl.reports.summary import CAVEAT, summary
from sisctl.reports.tables import Missed, cell_text
from sisctl.reports.work_chart import work_caption, work_chart
from sisctl.views import advice_words, design_words, review, standings
from sisctl.views.block_rows import block_rows
from sisctl.views.experience import rates_legend
from sisopt import wording
from sisopt.model.advice import (
    AGREEMENT,
    AS_IN_COMMON,
)

_MOST_FUNCTIONS_PRINTED = 50
"""Beyond that, paper gets only the functions that were opened, and the page no requirements."""


def page(report: Report) -> bytes:
    """Jinja escapes all text. A content security policy lets only our own scripts run."""
    own = [each.own for each in report.advice.comparisons if report.job]
    plotted = [each for each in (*report.designs, *own) if each.lifecycle_cost is not None]
    has_plot = len(plotted) > 1
    scripts = [get_plotlyjs(), _asset("tables.js"), _asset("report.js")]
    html = (
        _environment()
        .get_template("report.html.j2")
        .render(
            report=report,
            case=report.case,
            summary=summary(report),
            caveat=CAVEAT,
            rates_legend=rates_legend(report.case, report.chosen.device_rates),
            tables={
                "functions": functions_table(report),
                "subsystems": subsystems_table(report),
                "rates": rates_table(report),
                "review": review_table(report),
                "alternatives": alternatives_table(report),
            },
            margins={each.function.name: each for each in report.advice.margins},
            packed_charts=packed_charts(report) if report.is_plant else None,
            is_large=len(report.case.functions) > _MOST_FUNCTIONS_PRINTED,
            own=own,
            pareto=risk_charts.pareto_chart(report, plotted) if has_plot else None,
            picker=picker_data(report, plotted) if has_plot else None,
            assumptions=assumptions(report),
            run=run_table(report),
            inputs=input_tables(report.case),
            style=Markup(_asset("report.css")),
            scripts=[Markup(script) for script in scripts],
            script_sources=" ".join(map(_hash_source, scripts)),
        )
    )
    return html.encode()


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("sisctl.reports"),
        autoescape=True,
        extensions=["jinja2.ext.do"],
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    compact: Json = {"separators": (",", ":"), "allow_nan": False}
    environment.policies["json.dumps_kwargs"] = compact
    environment.tests["missed"] = lambda cell: isinstance(cell, Missed)
    helpers: dict[str, Any] = {
        "advice_words": advice_words,
        "block_rows": block_rows,
        "design_words": design_words,
        "review_words": review,
        "wording": wording,
        "plan_charts": plan_charts,
        "risk_charts": risk_charts,
        "agreement": AGREEMENT,
        "as_in_common": AS_IN_COMMON,
        "schedules": schedules,
        "cell_text": cell_text,
        "work_chart": work_chart,
        "work_caption": work_caption,
        "standings": standings,
    }
    environment.globals.update(helpers)
    return environment


def _asset(name: str) -> str:
    return (importlib.resources.files("sisctl.reports") / "templates" / name).read_text("utf-8")


def _hash_source(script: str) -> str:
    # A browser hashes the text after it has normalised the line ends.
    digest = hashlib.sha256(script.replace("\r\n", "\n").encode()).digest()
    return f"'sha256-{base64.b64encode(digest).decode()}'"
