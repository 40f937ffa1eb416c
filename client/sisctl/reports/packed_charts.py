"""The charts of a plant's functions, packed for the page to draw when one is opened."""

import base64
import gzip
import json

from sisctl.reports.content import Report
from sisctl.reports.risk_charts import pfd_chart


def packed_charts(report: Report) -> str:
    """Base64 of a gzipped JSON list, in the order of the report's standings."""
    charts = [row.result.curve and pfd_chart(row.function, row.result) for row in report.standings]
    text = json.dumps(charts, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()
