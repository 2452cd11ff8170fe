"""How a flag is named in the settings, where its acceptance is kept."""

import hashlib
from collections.abc import Iterable
from typing import Any

from fieldtool.store.settings import Settings


def flag_id(check: str, form: str, records: Iterable[str], evidence: tuple[Any, ...]) -> str:
    return "f" + hashlib.sha256(repr((check, form, sorted(records), evidence)).encode()).hexdigest()[:9]


def is_accepted(settings: Settings, flag: str) -> bool:
    return f"accepted/{flag}" in settings.items
