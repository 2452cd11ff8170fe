"""The parts that a view is made of, and how figures are written in them."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from fieldtool.wording import short_date

# Each role has its own mark as well as its own colour.
Role = Literal["main", "reference", "points", "left_out"]


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Trace:
    label: str  # empty to leave it out of the key
    role: Role
    points: list[tuple[dt.date, float]]


@dataclass(frozen=True)
class Band:
    label: str
    low: list[tuple[dt.date, float]]
    high: list[tuple[dt.date, float]]


@dataclass(frozen=True)
class Chart:
    title: str
    traces: list[Trace]
    band: Band | None = None
    y_range: tuple[float | None, float | None] = (0, None)


@dataclass(frozen=True)
class View:
    facts: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)


def fish(number: float | None) -> str:
    return "-" if number is None else f"{int(abs(number) + 0.5) * (-1 if number < 0 else 1):,}"


def percent(share: float | None, places: int = 1) -> str:
    """Never rounds a loss up to 100%."""
    if share is None:
        return "-"
    shown = round(100 * share, places)
    return f"{100 - 10**-places if shown == 100 and share < 1 - 1e-12 else shown:.{places}f}%"


def date(text: str | None) -> str:
    return short_date(text) if text else "-"


def points(rows: Iterable[Mapping[str, Any]], key: str, scale: float = 1) -> list[tuple[dt.date, float]]:
    return [(dt.date.fromisoformat(row["date"]), row[key] * scale) for row in rows if row[key] is not None]
