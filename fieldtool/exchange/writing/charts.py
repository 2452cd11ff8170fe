"""A chart as SVG that can stand inside a page. Its marks differ in shape as well as colour, for a black printer."""

import datetime as dt
import io
import textwrap
import warnings
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
from matplotlib import dates, ticker
from matplotlib.figure import Figure

from fieldtool.views.parts import Chart, Point, Trace
from fieldtool.wording import whole

# In inches, as printed, so that the text has its real size. A column is also about as wide as a phone.
_COLUMN, _WHOLE_PAGE = (3.6, 1.45), (6, 2.3)
_MAIN, _REFERENCE, _LEFT_OUT, _BAND = "#0b4f8a", "#555555", "#b3400b", "#c9dcee"
_LINE_STYLES = ("--", ":", "-.", (0, (6, 2, 1, 2, 1, 2)))
_STYLE: Any = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 7,
    "font.family": "sans-serif",
    "lines.linewidth": 1.2,
    "axes.linewidth": 0.6,
}
_LETTERS_AN_INCH = 14.5
_LONGEST_CATEGORY = 24
_HEADROOM = 0.04
# Limits are drawn whole unless they reach this many times the top that the chart asks for.
_FLATTENS_THE_REST = 2


@dataclass(frozen=True)
class DrawnChart:
    title: str
    svg: str
    remark: str


def draw(chart: Chart, name: str, *, wide: bool = False) -> DrawnChart | None:
    """None if there is nothing to draw. `name` keeps its ids apart from those of the page's other charts."""
    traces = [trace for trace in chart.traces if trace.points]
    if not traces:
        return None
    with mpl.rc_context(_STYLE | {"svg.hashsalt": name}), warnings.catch_warnings():
        # The browser draws the text, so a letter that matplotlib's font lacks does no harm.
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(figsize=_WHOLE_PAGE if wide else _COLUMN, layout="constrained")
        axes = figure.add_subplot()
        _draw_band(axes, chart)
        _draw_traces(axes, traces)
        points = [point for trace in traces for point in trace.points]
        remark = _dress_y_axis(axes, chart, points)
        if chart.categories:
            _name_categories(figure, axes, chart)
        else:
            _dress_x_axis(axes, chart, points)
        _add_key(figure, axes)
        file = io.StringIO()
        figure.savefig(file, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = file.getvalue()
    return DrawnChart(chart.title, svg[svg.index("<svg") :].replace('<g id="', f'<g id="{name}-'), remark)


def _draw_band(axes: Any, chart: Chart) -> None:
    if not chart.band:
        return
    low, high = dict(chart.band.low), dict(chart.band.high)
    xs = [x for x in low if x in high]
    lows, highs, label = [low[x] for x in xs], [high[x] for x in xs], chart.band.label
    if xs and (chart.categories or len(xs) == 1 or not any(trace.role == "main" for trace in chart.traces)):
        axes.vlines(xs, lows, highs, color="#7fa8cf", linewidth=2.5 if len(xs) < 40 else 1, label=label, zorder=1.5)
    elif xs:
        axes.fill_between(xs, lows, highs, color=_BAND, linewidth=0, label=label)


def _draw_traces(axes: Any, traces: list[Trace]) -> None:
    references = 0
    for trace in traces:
        xs, ys = zip(*trace.points, strict=True)
        label = trace.label or None
        if trace.role == "bars":
            axes.bar(xs, ys, color="#6f9fca", label=label)
        elif trace.role == "main":
            marker = "o" if len(xs) == 1 else None
            axes.plot(xs, ys, color=_MAIN, label=label, marker=marker, markersize=2, clip_on=False)
        elif trace.role == "reference":
            references += bool(label)
            style = _LINE_STYLES[(references - 1) % len(_LINE_STYLES)]
            axes.plot(xs, ys, color=_REFERENCE, linestyle=style, linewidth=0.8, label=label)
        else:
            color, marker = (_MAIN, "o") if trace.role == "points" else (_LEFT_OUT, "x")
            axes.plot(xs, ys, color=color, marker=marker, markersize=2.8, linestyle="none", label=label, clip_on=False)


def _dress_y_axis(axes: Any, chart: Chart, points: list[Point]) -> str:
    """Every point is in view. If the limits are not, gives the words that say so."""
    bottom, top = chart.y_range
    lowest, highest = min(y for _, y in points), max(y for _, y in points)
    remark = ""
    if bottom is not None and lowest < bottom:
        bottom = None
    if top is None and highest <= 0:
        top = 1  # or a day with no fish would be given an axis in hundredths of one
    if top is not None:
        top = max(top, highest)
        highest_limit = max((y for _, y in chart.band.high), default=top) if chart.band else top
        if chart.y_range[1] and highest_limit > _FLATTENS_THE_REST * top:
            remark = f"The limits run off the top, as far as {whole(highest_limit)}."
        else:
            top = max(top, highest_limit)
        top += _HEADROOM * (top - (lowest if bottom is None else bottom))
    axes.set_ylim(bottom, None if top == bottom else top)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e5e5e5", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.yaxis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))
    return remark


def _name_categories(figure: Figure, axes: Any, chart: Chart) -> None:
    names = [_shortened(name) for name in chart.categories]
    room = max(1, int(_LETTERS_AN_INCH * figure.get_figwidth()) // len(names) - 1)
    wrapped = [textwrap.wrap(name, room, break_long_words=False) for name in names]
    if all(len(lines) <= 2 and max(map(len, lines), default=0) <= room for lines in wrapped):
        axes.set_xticks(range(len(names)), ["\n".join(lines) for lines in wrapped])
    else:
        axes.set_xticks(range(len(names)), names, rotation=90)
        figure.set_figheight(figure.get_figheight() + 0.06 * max(map(len, names)))
    axes.set_xlim(-0.6, len(names) - 0.4)
    axes.set_xlabel(chart.x_label)


def _shortened(name: str) -> str:
    """The middle gives way, as names of one kind often differ only at their ends."""
    if len(name) <= _LONGEST_CATEGORY:
        return name
    half = _LONGEST_CATEGORY // 2
    return f"{name[: half - 1]}…{name[-half:]}"


def _dress_x_axis(axes: Any, chart: Chart, points: list[Point]) -> None:
    xs = [x for x, _ in points]
    axes.set_xlabel(chart.x_label)
    if isinstance(xs[0], dt.date):
        first, last = min(xs).toordinal(), max(xs).toordinal()  # type: ignore[union-attr]
        if last - first < 6:
            axes.set_xlim(dt.date.fromordinal(first - 3), dt.date.fromordinal(last + 3))
        axes.xaxis.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=6))  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_formatter(dates.DateFormatter("%d %b"))  # type: ignore[no-untyped-call]
    else:
        are_years = all(isinstance(x, int) and 1800 < x < 2300 for x in xs) and "year" in chart.x_label.lower()
        axes.xaxis.set_major_locator(ticker.MaxNLocator(5, integer=are_years, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:.0f}" if are_years else "{x:,.10g}"))


def _add_key(figure: Figure, axes: Any) -> None:
    """In as many columns as fit across."""
    for columns in range(len(axes.get_legend_handles_labels()[1]), 0, -1):
        key = figure.legend(
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            borderpad=0,
            borderaxespad=0.2,
            columnspacing=1.2,
            handlelength=1.6,
            handletextpad=0.4,
        )
        if columns == 1 or key.get_window_extent().width < 0.96 * figure.bbox.width:
            return
        key.remove()
