"""A chart as SVG that can stand inside a page. Its marks differ in shape as well as colour, for a black printer."""

import datetime as dt
import io
import warnings
from typing import Any

import matplotlib as mpl
from matplotlib import dates, ticker
from matplotlib.figure import Figure

from fieldtool.views.parts import Chart, Point

_MAIN, _REFERENCE, _LEFT_OUT, _BAND = "#0b4f8a", "#555555", "#b3400b", "#c9dcee"
_LINE_STYLES = ("--", ":", "-.", (0, (6, 2, 1, 2, 1, 2)))
_STYLE: Any = {"svg.fonttype": "none", "text.parse_math": False, "font.size": 9, "font.family": "sans-serif"}


def chart_svg(chart: Chart, name: str) -> str | None:
    """None if there is nothing to draw. `name` keeps its ids apart from those of the page's other charts."""
    traces = [trace for trace in chart.traces if trace.points]
    if not traces:
        return None
    with mpl.rc_context(_STYLE | {"svg.hashsalt": name}), warnings.catch_warnings():
        # The browser draws the text, so a letter that matplotlib's font lacks does no harm.
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(figsize=(7, 2.7), layout="constrained")
        axes = figure.add_subplot()
        _draw_band(axes, chart)
        references = 0
        for trace in traces:
            xs, ys = zip(*trace.points, strict=True)
            label = trace.label or None
            if trace.role == "bars":
                axes.bar(xs, ys, color="#6f9fca", label=label)
            elif trace.role == "main":
                axes.plot(xs, ys, color=_MAIN, label=label, marker="o" if len(xs) == 1 else None)
            elif trace.role == "reference":
                references += bool(label)
                style = _LINE_STYLES[(references - 1) % len(_LINE_STYLES)]
                axes.plot(xs, ys, color=_REFERENCE, linestyle=style, linewidth=1, label=label)
            else:
                color, marker = (_MAIN, "o") if trace.role == "points" else (_LEFT_OUT, "x")
                axes.plot(
                    xs, ys, color=color, marker=marker, markersize=4, linestyle="none", label=label, clip_on=False
                )
        _dress(axes, chart, [point for trace in traces for point in trace.points])
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside lower center", ncols=5, frameon=False)
        svg = io.StringIO()
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return svg.getvalue()[svg.getvalue().index("<svg") :].replace('<g id="', f'<g id="{name}-')


def _draw_band(axes: Any, chart: Chart) -> None:
    if not chart.band:
        return
    low, high = dict(chart.band.low), dict(chart.band.high)
    xs = [x for x in low if x in high]
    lows, highs, label = [low[x] for x in xs], [high[x] for x in xs], chart.band.label
    if xs and (chart.categories or len(xs) == 1 or not any(trace.role == "main" for trace in chart.traces)):
        axes.vlines(xs, lows, highs, color="#7fa8cf", linewidth=3 if len(xs) < 40 else 1.5, label=label, zorder=1.5)
    elif xs:
        axes.fill_between(xs, lows, highs, color=_BAND, linewidth=0, label=label)


def _dress(axes: Any, chart: Chart, points: list[Point]) -> None:
    xs = [x for x, _ in points]
    axes.set_ylim(*chart.y_range)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e5e5e5", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))
    axes.set_xlabel(chart.x_label)
    if chart.categories:
        crowded = sum(map(len, chart.categories)) > 90
        labels = [name[:24] for name in chart.categories]
        axes.set_xticks(range(len(labels)), labels, rotation=45 * crowded, ha="right" if crowded else "center")
        axes.set_xlim(-0.6, len(labels) - 0.4)
    elif isinstance(xs[0], dt.date):
        first, last = min(xs).toordinal(), max(xs).toordinal()  # type: ignore[union-attr]
        if last - first < 6:
            axes.set_xlim(dt.date.fromordinal(first - 3), dt.date.fromordinal(last + 3))
        axes.xaxis.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=9))  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_formatter(dates.DateFormatter("%d %b"))  # type: ignore[no-untyped-call]
    else:
        are_years = all(isinstance(x, int) and 1800 < x < 2300 for x in xs) and "year" in chart.x_label.lower()
        axes.xaxis.set_major_locator(ticker.MaxNLocator("auto", integer=are_years, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:.0f}" if are_years else "{x:,.10g}"))
