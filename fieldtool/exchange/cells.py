"""What a cell's text means: a blank, or text that a spreadsheet must not take for a formula."""

import re

BLANKS = frozenset(
    ("", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "-", "--", "---", "\u2013", "\u2014", ".")
)
# Leading apostrophes are escaped too, so that reading a cell back undoes exactly what writing did.
_RISKY = re.compile(r"'*[=+\-@\t\r]")


def is_blank(text: str) -> bool:
    return text.strip() in BLANKS


def escape(text: str) -> str:
    return f"'{text}" if _RISKY.match(text) else text


def unescape(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text
