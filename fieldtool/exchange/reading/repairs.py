"""What spreadsheets do to tag codes, ids and ages, undone where only one original is possible."""

import calendar
import datetime as dt
import re
from collections.abc import Collection
from contextlib import suppress
from itertools import permutations, product

from fieldtool.forms.dates import parse_date
from fieldtool.forms.spec import Field
from fieldtool.wording import quoted

_MONTHS = {name.lower(): number for number, name in enumerate(calendar.month_abbr) if name}
_MONTH = "|".join(_MONTHS)
_MONTH_AND_NUMBER = re.compile(rf"({_MONTH})-(\d{{1,2}})|(\d{{1,2}})-({_MONTH})", re.IGNORECASE)
_WHOLE_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d|\d\d?-[A-Za-z]{3}-\d+)( .*)?"
)


def repaired_tag_code(text: str, known: Collection[str]) -> str | None:
    """None if it needs no repair. No tag code has five digits, so one that does has lost a zero."""
    if is_whole_date(text):
        fitting = [code for code in _codes_behind(text) if code in known]
        if len(fitting) != 1:
            raise ValueError(
                f"{quoted(text)} is a date: a spreadsheet has changed the tag code, and which it was is not certain. "
                "Format the column as text and retype it."
            )
        return fitting[0]
    digits = text.removesuffix(".0")
    if is_nine_digits(digits) and f"0{digits}" in known:
        return f"0{digits}"
    if re.fullmatch(r"\d{5}", digits, re.ASCII):
        # Five digits may also be the serial number of a date.
        fitting = [code for code in _codes_behind(digits) if code in known and f"0{digits}" not in known]
        return fitting[0] if len(fitting) == 1 else f"0{digits}"
    return digits if digits != text and digits.isdigit() else None


def is_nine_digits(code: str) -> bool:
    """Half-length codes have ten, but older reports print them with no zero, and projects keep them that way."""
    return len(code) == 9 and code.isdigit()


def is_cut_by_spreadsheet(spec: Field, stored: object, written: object) -> bool:
    """Whether a file's value is only the stored one, less a leading zero or a closing .0."""
    if spec.type not in ("tag", "age") or not (isinstance(stored, str) and isinstance(written, str)):
        return False
    return written == (stored.lstrip("0") if spec.type == "tag" else stored.removesuffix(".0"))


def is_whole_date(text: str) -> bool:
    return bool(_WHOLE_DATE.fullmatch(text))


def looks_like_date(text: str) -> bool:
    return ("-" in text or "/" in text) and bool(_MONTH_AND_NUMBER.fullmatch(text) or _WHOLE_DATE.fullmatch(text))


def repaired_label(text: str, known: Collection[str]) -> str | None:
    """For a tag or card number that looks like a date: the one known label that it could have been."""
    if match := _MONTH_AND_NUMBER.fullmatch(text):
        readings = [(_MONTHS[(match[1] or match[4]).lower()], int(match[2] or match[3]))]
    else:
        readings = [pair for day in _days(text) for pair in ((day.month, day.day), (day.month, day.year % 100))]
    spelled = {
        sign.join(texts)
        for numbers in readings
        for order in permutations(numbers)
        for texts in product(*((str(number), f"{number:02}") for number in order))
        for sign in "-/"
    }
    fitting = [label for label in spelled if label in known]
    return fitting[0] if len(fitting) == 1 and text.upper() not in known else None


def _codes_behind(text: str) -> set[str]:
    return {day.strftime(order) for day in _days(text) for order in ("%m%d%y", "%d%m%y", "%y%m%d")}


def _days(text: str) -> set[dt.date]:
    days = set()
    for order in ("mdy", "dmy"):
        with suppress(ValueError):
            days.add(parse_date(text, near=dt.date(2010, 1, 1), order=order))
    return days
