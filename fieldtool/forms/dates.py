"""Dates as files hold them and as crews type them."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import Literal

from fieldtool.wording import date_span, listed, quoted

DateOrder = Literal["mdy", "dmy"]

_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_TIME_OF_DAY = re.compile(r"[T ]\s*\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([AP]M)?\s*(Z|UTC|[+-]\d\d:?\d\d)?$", re.I)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d{1,2})[-/.](\d{1,2})(?:[-/.](\d{4}|\d\d))?")
_DAY_MONTH_NAME = re.compile(r"(?P<day>\d{1,2})[- ]?(?P<month>[a-z]{3,9})\.?(?:[-, ]+(?P<year>\d{4}|\d\d))?")
_MONTH_NAME_DAY = re.compile(r"(?P<month>[a-z]{3,9})\.?[- ]?(?P<day>\d{1,2})(?:[-, ]+(?P<year>\d{4}|\d\d))?")
_EXCEL_SERIAL = re.compile(r"([1-6]\d{4})(\.\d+)?")
_EXCEL_EPOCH = dt.date(1899, 12, 30)


def parse_date(text: str, *, near: dt.date, order: DateOrder = "mdy", needs_year: bool = True) -> dt.date:
    """A timestamp gives the day written in it, unconverted. A missing year or century comes from `near`."""
    plain = _TIME_OF_DAY.sub("", text).strip().lower()
    if serial := _EXCEL_SERIAL.fullmatch(plain):
        return _EXCEL_EPOCH + dt.timedelta(days=int(serial[1]))
    parts = _year_month_day(plain, order)
    if parts is None:
        raise ValueError(f"{quoted(text)} is not a date. Write it like {near.year}-07-03.")
    year, month, day = parts
    if not year and needs_year:
        raise ValueError(f"{quoted(text)} has no year. Write it like {near.year}-07-03.")
    try:
        return dt.date(_full_year(year, near, month, day), month, day)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a day of the calendar. Check the month and day.") from None


def has_year(text: str) -> bool:
    parts = _year_month_day(_TIME_OF_DAY.sub("", text).strip().lower(), "mdy")
    return parts is None or parts[0] is not None


def orders_shown(texts: Iterable[str]) -> tuple[dict[DateOrder, str], str | None]:
    """An example for each day-month order that a column proves, and one date that reads two ways."""
    proofs: dict[DateOrder, str] = {}
    ambiguous = None
    for text in texts:
        if match := _YEAR_LAST.fullmatch(_TIME_OF_DAY.sub("", text).strip()):
            first, second = int(match[1]), int(match[2])
            if first > 12 >= second:
                proofs.setdefault("dmy", text)
            elif second > 12 >= first:
                proofs.setdefault("mdy", text)
            elif first != second and first <= 12:
                ambiguous = ambiguous or text
    return proofs, ambiguous


def days_from(first: dt.date, last: dt.date) -> list[dt.date]:
    return [first + dt.timedelta(days=offset) for offset in range((last - first).days + 1)]


def runs_of_days(days: Iterable[dt.date]) -> list[tuple[dt.date, dt.date]]:
    """The first and last day of each unbroken run."""
    runs: list[tuple[dt.date, dt.date]] = []
    for day in sorted(days):
        if runs and (day - runs[-1][1]).days <= 1:
            runs[-1] = (runs[-1][0], day)
        else:
            runs.append((day, day))
    return runs


def _year_month_day(text: str, order: DateOrder) -> tuple[str | None, int, int] | None:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (part for part in match.groups() if part)
        return year, int(month), int(day)
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[2])
        return (match[3], first, second) if order == "mdy" else (match[3], second, first)
    if match := _DAY_MONTH_NAME.fullmatch(text) or _MONTH_NAME_DAY.fullmatch(text):
        for number, name in enumerate(_MONTH_NAMES, start=1):
            if name.startswith(match["month"]):
                return match["year"], number, int(match["day"])
    return None


def _full_year(year: str | None, near: dt.date, month: int, day: int) -> int:
    if not year:
        return near.year if (month, day) >= (near.month, near.day) else near.year + 1
    if len(year) == 4:
        return int(year)
    latest = near.year + 20
    return latest - (latest - int(year)) % 100


def day_spans(days: Iterable[dt.date]) -> str:
    """Days in words, with those in a row as one span."""
    return listed((date_span(*span) for span in runs_of_days(list(days))), 4)
