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

from fieldtool.views.parts import Band, Chart, Point, Role, Trace
from fieldtool.wording import printable, short_date

# The old Windows console's fonts have no braille.
_FINE = HiResMode.HALFBLOCK if sys.platform == "win32" and "WT_SESSION" not in os.environ else HiResMode.BRAILLE
_MARKS: dict[Role, str] = {"main": "⠒⠒", "reference": "-", "points": "o", "left_out": "x", "bars": "█"}
_COLOURS: dict[Role, str] = {
    "main": "text-success",
    "reference": "text-warning",
    "points": "foreground",
    "left_out": "text-error",
    "bars": "text-success",
}


_SHADE, _SHADE_COLOUR = "░", "text-primary"
_FRAME_ROWS = 2


class _Dates(AxisFormatter):
    def __init__(self, most: int) -> None:
        self._most = most

    def get_ticks(self, min_: float, max_: float, max_ticks: int = 8) -> list[float]:
        step = next((days for days in (1, 2, 3, 7, 14, 21, 28, 56) if (max_ - min_) / days <= self._most), 112)
        return [float(day) for day in range(math.ceil(min_), math.floor(max_) + 1, step)]

    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        return [short_date(dt.date.fromordinal(round(tick))) for tick in ticks]


class _Names(AxisFormatter):
    def __init__(self, names: Sequence[str], width: int) -> None:
        self._names = names
        self._step = math.ceil(len(names) * min(max(map(len, names)) + 2, 8) / width)
        self._room = max(1, self._step * width // len(names) - 2)

    def get_ticks(self, min_: float, max_: float, max_ticks: int = 8) -> list[float]:
        return [float(at) for at in range(0, len(self._names), self._step)]

    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        # The ends of long names are what differ: Harbor May 23, Harbor Jun 06.
        return [
            printable(self._names[round(tick)])[-self._room :].replace("[", "(").replace("]", ")") for tick in ticks
        ]


class _Counts(NumericAxisFormatter):
    def get_ticks(self, min_: float, max_: float, max_ticks: int = 8) -> list[float]:
        return [tick for tick in super().get_ticks(min_, max_, 5) if tick <= max_]

    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        return [f"{tick:,.10g}" for tick in ticks]


class _Heights(_Counts):
    """Ticks that share a row would write over one another, and leave a point beside the wrong number."""

    def __init__(self, canvas: PlotWidget) -> None:
        self._canvas = canvas

    def get_ticks(self, min_: float, max_: float, max_ticks: int = 8) -> list[float]:
        ticks = super().get_ticks(min_, max_)
        rows = max(1, self._canvas.size.height - self._canvas.margin_bottom - _FRAME_ROWS)
        if len(ticks) < 2:
            return ticks
        return ticks[:: math.ceil((max_ - min_) / rows / (ticks[1] - ticks[0]))]


def _as_arrays(points: Sequence[Point]) -> NDArray[np.float64]:
    return np.array([(x.toordinal() if isinstance(x, dt.date) else x, y) for x, y in points], dtype=float).T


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
        points = [point for trace in traces for point in trace.points] + ([*band.low, *band.high] if band else [])
        days, values = _as_arrays(points)
        low = math.floor(min(values)) if chart.y_range[0] is None else chart.y_range[0]
        high = max(values) if chart.y_range[1] is None else chart.y_range[1]
        high = high if high > low else low + 1
        canvas.margin_top, canvas.margin_bottom, canvas.margin_left = (
            0,
            1,
            len(f"{high:,.0f}") + (3 if high >= 10 else 6),
        )
        if chart.categories:
            canvas.set_x_formatter(_Names(chart.categories, max(1, self.size.width - canvas.margin_left)))
            canvas.set_xlimits(-0.5, len(chart.categories) - 0.5)
        else:
            dated = isinstance(points[0][0], dt.date)
            canvas.set_x_formatter(_Dates(max(2, self.size.width // 11)) if dated else _Counts())
            canvas.set_xlimits(min(days) - 1, max(days) + 1)
        canvas.set_y_formatter(_Heights(canvas))
        canvas.set_ylimits(low - (high - low) * 0.02, high + (high - low) * 0.02)
        if band:
            self._shade(band, low, high)
        for trace in traces:
            self._draw(trace, low, high)

    def _shade(self, band: Band, low: float, high: float) -> None:
        (days, lows), (_, highs) = _as_arrays(band.low), _as_arrays(band.high)
        x, edges = days, [lows, highs]
        if not (self.chart and self.chart.categories):
            x = np.linspace(days[0], days[-1], max(2, self.size.width))
            edges = [np.interp(x, days, edge) for edge in edges]
        shade = self.app.theme_variables[_SHADE_COLOUR][:7]
        self._columns(x, edges[0].clip(low, high), edges[1].clip(low, high), _SHADE, shade)

    def _columns(
        self, x: NDArray[np.float64], bottom: NDArray[np.float64], top: NDArray[np.float64], mark: str, colour: str
    ) -> None:
        y = np.linspace(bottom, top, max(2, self.size.height))
        places = len(self.chart.categories) if self.chart else 0
        for aside in np.linspace(-0.15, 0.15, max(2, self.size.width // places)) if places else [0]:
            self._canvas.scatter(
                np.broadcast_to(x + aside, y.shape).ravel(), y.ravel(), marker=mark, marker_style=colour
            )

    def _draw(self, trace: Trace, low: float, high: float) -> None:
        x, y = _as_arrays(trace.points)
        colour = self._colour(trace.role)
        if trace.role == "bars":
            self._columns(x, np.zeros_like(y), y.clip(low, high), _MARKS["bars"], colour)
            return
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
