"""The charts of a plant's functions, packed for the page to draw when one is opened."""

import base64
import gzip
import json

from sisctl.reports.content import Report
from sisctl.reports.risk_charts import pfd_chart

_POINTS_IN_ALL = 400_000
"""About 2 MB once packed."""
_LEAST_POINTS = 100


def packed_charts(report: Report) -> str:
    """Base64 of a gzipped JSON list, in the order of the report's standings."""
    points = max(_LEAST_POINTS, _POINTS_IN_ALL // len(report.standings))
    charts = [pfd_chart(row.function, row.result, points) for row in report.standings]
    text = json.dumps(charts, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()
