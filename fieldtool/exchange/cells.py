"""Text in a CSV cell that a spreadsheet must not take for a formula."""

import re

# Leading apostrophes are escaped too, so that reading a cell back undoes exactly what writing did.
_RISKY = re.compile(r"'*[=+\-@\t\r]")


def escape(text: str) -> str:
    return f"'{text}" if _RISKY.match(text) else text


def unescape(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text
