"""What belongs to this computer rather than to a season, such as the last file opened."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs


def state_folder() -> Path:
    return Path(os.environ.get("FIELDTOOL_HOME") or platformdirs.user_state_dir("fieldtool", appauthor=False))


def recall(name: str) -> Any:
    return _preferences().get(name)


def remember(name: str, value: Any) -> None:
    """A convenience only, so a folder that cannot be written to is no reason to stop."""
    with suppress(OSError):
        state_folder().mkdir(parents=True, exist_ok=True)
        (state_folder() / "preferences.json").write_text(json.dumps(_preferences() | {name: value}), encoding="utf-8")


def _preferences() -> dict[str, Any]:
    try:
        stored = json.loads((state_folder() / "preferences.json").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return stored if isinstance(stored, dict) else {}
