"""The parts that a view is made of, and how figures are written in them."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from fieldtool.inseason.result import HasLimits
from fieldtool.wording import is_figure, short_date, whole

# Each role has its own mark as well as its own colour.
Role = Literal["main", "reference", "points", "left_out", "bars"]
Point = tuple[dt.date | float, float]


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    rows: list[list[str]]
    start_at: int | None = None  # the row to open on, if not the last

    @property
    def figure_columns(self) -> set[int]:
        return {at for at, cells in enumerate(zip(*self.rows, strict=True)) if all(map(is_figure, cells))}

    @property
    def is_by_date(self) -> bool:
        return self.columns[0] in ("Date", "Dates")

    @property
    def width(self) -> int:
        """In characters, if its headings wrap."""
        words = [max(name.split(), key=len, default="") for name in self.columns]
        return sum(2 + max(map(len, cells)) for cells in zip(words, *self.rows, strict=True))


@dataclass(frozen=True)
class Trace:
    label: str  # empty to leave it out of the key
    role: Role
    points: Sequence[Point]


@dataclass(frozen=True)
class Band:
    label: str
    low: Sequence[Point]
    high: Sequence[Point]


@dataclass(frozen=True)
class Chart:
    title: str
    traces: list[Trace]
    band: Band | None = None
    y_range: tuple[float | None, float | None] = (0, None)
    categories: Sequence[str] = ()  # if given, the names of the places 0, 1, 2... along the bottom
    x_label: str = ""


@dataclass(frozen=True)
class View:
    facts: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)


def percent(share: float | None, places: int = 1) -> str:
    """Never rounds a loss up to 100%."""
    if share is None:
        return "-"
    shown = round(100 * share, places)
    return f"{100 - 10**-places if shown == 100 and share < 1 - 1e-12 else shown:.{places}f}%"


def date(text: str | None) -> str:
    return short_date(text) if text else "-"


def dated(values: Iterable[tuple[str | dt.date, float | None]], scale: float = 1) -> list[tuple[dt.date, float]]:
    """The points of a trace by date. A day with no value has none."""
    return [(dt.date.fromisoformat(str(day)), value * scale) for day, value in values if value is not None]


def limit_words(found: HasLimits, write: Callable[[float | None], str] = whole) -> str:
    return "-" if found.lower is None else f"{write(found.lower)} to {write(found.upper)}"


def side_by_side(title: str, figures: Mapping[str, HasLimits], band: str = "95% limits", scale: float = 1) -> Chart:
    """Several figures, each with its limits."""

    def column(part: Callable[[HasLimits], float | None]) -> list[Point]:
        return [(at, value * scale) for at, value in enumerate(map(part, figures.values())) if value is not None]

    return Chart(
        title,
        [Trace("estimate", "points", column(lambda found: found.estimate))],
        Band(band, column(lambda found: found.lower), column(lambda found: found.upper)),
        categories=list(figures),
    )


def decimal(number: float | None, places: int = 1) -> str:
    return "-" if number is None else f"{number:,.{places}f}"
