"""When two spellings are the same name."""

import re
import unicodedata
from functools import lru_cache

_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")


@lru_cache(maxsize=4096)
def fold_name(text: str) -> str:
    """Sites and other free names match whatever their case or spacing."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def fold_code(text: str) -> str:
    """Codes and column headers also match whatever their punctuation."""
    return _NOT_ALPHANUMERIC.sub("", fold_name(text))


def split_names(text: str | None) -> list[str]:
    """The names in a comma-separated list."""
    return [" ".join(name.split()) for name in (text or "").split(",") if name.strip()]


def fold_tag_code(code: str) -> str:
    """Labs, databases and spreadsheets drop a code's leading zero."""
    return code.replace("-", "").upper().lstrip("0")
