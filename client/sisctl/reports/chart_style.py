"""What all charts share. A chart is the plain data that Plotly's `newPlot` takes."""

import html
import math
from typing import Any

from sisopt.model.sil import HIGHEST_SIL
from sisopt.wording import sil_text

Json = dict[str, Any]

INK = "#1c2733"
MUTED = "#5d6b7a"
RULE = "#e2e7ec"
BLUE = "#1f5fa8"
ORANGE = "#c8570e"
SERIES = (BLUE, "#2a9d8f", ORANGE, "#7b5ea7", "#b08900", "#c0477a", "#4d7c0f", "#4cb1e0")
_BAND_COLOURS = ("#f6dcda", "#fbe9dd", "#faf5e2", "#e8f4ef", "#dce9f6")
"""By SIL, from none."""
_NARROWEST_NAMED = 0.05


def label(text: str) -> str:
    """Users' text for a chart, where Plotly would otherwise read tags and entities in it."""
    return html.escape(text, quote=False)


def rounded(value: float, digits: int = 5) -> float:
    """No more digits than a plot can show, which keeps the page small."""
    return float(f"{value:.{digits}g}")


def axis(title: str, **settings: Any) -> Json:
    return {
        "title": {"text": label(title), "standoff": 8},
        "gridcolor": RULE,
        "linecolor": MUTED,
        "showline": True,
        "zeroline": False,
        "automargin": True,
        **settings,
    }


def probability_axis(title: str, low: float, high: float) -> Json:
    """A logarithmic axis from `low` to `high`, with ticks written as the text writes them."""
    decades = math.log10(high / low)
    digits = range(1, 10) if decades < 0.9 else (1, 2, 5) if decades < 3 else (1,)
    exponents = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ticks = [f"{digit}e{exponent}" for exponent in exponents for digit in digits]
    return axis(
        title,
        type="log",
        range=[math.log10(low), math.log10(high)],
        tickvals=[float(tick) for tick in ticks],
        ticktext=ticks,
    )


def sil_bands(low: float, high: float, *, inside: bool = False) -> Json:
    """Layout that shades the SIL bands in a range, and names them beside the plot or inside it."""
    shapes, annotations = [], []
    for sil in range(HIGHEST_SIL + 1):
        top = min(high, 10.0**-sil)
        bottom = low if sil == HIGHEST_SIL else max(low, 10.0**-sil / 10)
        if bottom >= top:
            continue
        shapes.append(
            {
                "type": "rect",
                "layer": "below",
                "line": {"width": 0},
                "fillcolor": _BAND_COLOURS[sil],
                "xref": "paper",
                "x0": 0,
                "x1": 1,
                "y0": bottom,
                "y1": top,
            }
        )
        if math.log(top / bottom) >= _NARROWEST_NAMED * math.log(high / low):
            annotations.append(
                {
                    "text": sil_text(sil),
                    "showarrow": False,
                    "font": {"color": MUTED},
                    "xref": "paper",
                    "x": 1,
                    "xanchor": "right" if inside else "left",
                    "y": math.log10(top if inside else math.sqrt(bottom * top)),
                    "yanchor": "top" if inside else "middle",
                }
            )
    return {"shapes": shapes, "annotations": annotations}


def chart(traces: list[Json], height: int, **layout: Any) -> Json:
    return {
        "data": traces,
        "layout": {
            "height": height,
            "font": {
                "family": "'Segoe UI', 'Helvetica Neue', Arial, sans-serif",
                "size": 12,
                "color": INK,
            },
            "margin": {"l": 60, "r": 12, "t": 10, "b": 44},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "hovermode": "closest",
            **layout,
        },
    }
