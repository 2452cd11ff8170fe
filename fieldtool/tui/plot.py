"""A chart drawn in the terminal."""

import datetime as dt
import math
import os
import sys
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import Static
from textual_plot import AxisFormatter, HiResMode, NumericAxisFormatter, PlotWidget

from fieldtool.views.parts import Band, Chart, Role, Trace
from fieldtool.wording import short_date

# The old Windows console's fonts have no braille.
_FINE = HiResMode.HALFBLOCK if sys.platform == "win32" and "WT_SESSION" not in os.environ else HiResMode.BRAILLE
_MARKS: dict[Role, str] = {"main": "⠒⠒", "reference": "-", "points": "o", "left_out": "x"}
_COLOURS: dict[Role, str] = {
    "main": "text-success",
    "reference": "text-warning",
    "points": "foreground",
    "left_out": "text-error",
}


_SHADE, _SHADE_COLOUR = "░", "text-primary"


class _Dates(AxisFormatter):
    def __init__(self, most: int) -> None:
        self._most = most

    def get_ticks(self, min_: float, max_: float, max_ticks: int = 8) -> list[float]:
        step = next((days for days in (1, 2, 3, 7, 14, 21, 28, 56) if (max_ - min_) / days <= self._most), 112)
        return [float(day) for day in range(math.ceil(min_), math.floor(max_) + 1, step)]

    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        return [short_date(dt.date.fromordinal(round(tick))) for tick in ticks]


class _Counts(NumericAxisFormatter):
    def get_ticks(self, min_: float, max_: float, max_ticks: int = 8) -> list[float]:
        return [tick for tick in super().get_ticks(min_, max_, 5) if tick <= max_]

    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        return [f"{tick:,.10g}" for tick in ticks]


def _as_arrays(points: Sequence[tuple[dt.date, float]]) -> NDArray[np.float64]:
    return np.array([(day.toordinal(), value) for day, value in points], dtype=float).T


class Plot(Vertical):
    DEFAULT_CSS = """
    Plot Static { height: 1; }
    Plot PlotWidget { height: 1fr; }
    Plot PlotWidget > .plot--axis, Plot PlotWidget > .plot--tick { color: $foreground 80%; text-style: none; }
    """

    def __init__(self) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self._key, self._canvas = Static(), PlotWidget(allow_pan_and_zoom=False)
        self._canvas.can_focus = False

    def compose(self) -> ComposeResult:
        yield self._key
        yield self._canvas

    def on_resize(self) -> None:
        if self.chart:
            self.show(self.chart)

    def show(self, chart: Chart) -> None:
        self.chart, canvas = chart, self._canvas
        traces = [trace for trace in chart.traces if trace.points]
        band = chart.band if chart.band and chart.band.low else None
        canvas.clear()
        canvas.display = bool(traces)
        self._key.update(self._legend(chart.title, traces, band))
        if not traces:
            return
        points = [point for trace in traces for point in trace.points] + (band.low + band.high if band else [])
        days, values = _as_arrays(points)
        low = math.floor(min(values)) if chart.y_range[0] is None else chart.y_range[0]
        high = max(low + 1, max(values) if chart.y_range[1] is None else chart.y_range[1])
        canvas.margin_top, canvas.margin_bottom, canvas.margin_left = 0, 1, len(f"{high:,.0f}") + 3
        canvas.set_x_formatter(_Dates(max(2, self.size.width // 11)))
        canvas.set_y_formatter(_Counts())
        canvas.set_xlimits(min(days) - 1, max(days) + 1)
        canvas.set_ylimits(low - (high - low) * 0.02, high + (high - low) * 0.02)
        if band:
            self._shade(band, low, high)
        for trace in traces:
            self._draw(trace, low, high)

    def _shade(self, band: Band, low: float, high: float) -> None:
        (days, lows), (_, highs) = _as_arrays(band.low), _as_arrays(band.high)
        x = np.linspace(days[0], days[-1], max(2, self.size.width))
        bottom, top = (np.interp(x, days, edge).clip(low, high) for edge in (lows, highs))
        y = np.linspace(bottom, top, max(2, self.size.height))
        shade = self.app.theme_variables[_SHADE_COLOUR][:7]
        self._canvas.scatter(np.broadcast_to(x, y.shape).ravel(), y.ravel(), marker=_SHADE, marker_style=shade)

    def _draw(self, trace: Trace, low: float, high: float) -> None:
        x, y = _as_arrays(trace.points)
        colour = self._colour(trace.role)
        if trace.role == "main" and len(x) > 1:
            self._canvas.plot(x, y.clip(low, high), line_style=f"bold {colour}", hires_mode=_FINE)
            return
        if trace.role == "reference" and len(x) > 1:
            between = np.linspace(x[0], x[-1], max(2, self.size.width))
            x, y = between, np.interp(between, x, y)
        in_view = (low <= y) & (y <= high)
        mark = _MARKS["points" if trace.role == "main" else trace.role]
        self._canvas.scatter(x[in_view], y[in_view], marker=mark, marker_style=colour)

    def _legend(self, title: str, traces: Sequence[Trace], band: Band | None) -> Text:
        legend = Text.assemble((title, "bold"), "" if traces else ": nothing to draw yet", no_wrap=True)
        for trace in traces:
            if trace.label:
                mark = _MARKS[trace.role].replace("⠒", "▀") if _FINE is HiResMode.HALFBLOCK else _MARKS[trace.role]
                legend.append(f"   {mark} {trace.label}", self._colour(trace.role))
        if band and traces:
            legend.append(f"   {_SHADE} {band.label}", self.app.theme_variables[_SHADE_COLOUR][:7])
        return legend

    def _colour(self, role: Role) -> str:
        return self.app.theme_variables[_COLOURS[role]][:7]
