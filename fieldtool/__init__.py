"""Logs and same-evening fish estimates for salmon field camps.

Public, and kept working from release to release: the names in `__all__` here and in
`fieldtool.stats`. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fieldtool.checks.flag import Flag
    from fieldtool.checks.review import accept, check
    from fieldtool.errors import (
        DuplicateRecordError,
        FieldtoolError,
        ImportRefusedError,
        InvalidRecordError,
        SeasonFileError,
        SyncError,
    )
    from fieldtool.exchange.export import export_csv
    from fieldtool.exchange.importer import ImportOptions, ImportResult, import_file
    from fieldtool.inseason.catalog import estimate
    from fieldtool.inseason.result import Estimate
    from fieldtool.store.configure import configure
    from fieldtool.store.conflicts import settle
    from fieldtool.store.definitions import define, undefine
    from fieldtool.store.history import Version, revert, undo, versions
    from fieldtool.store.season import Season

__all__ = [
    "DuplicateRecordError",
    "Estimate",
    "FieldtoolError",
    "Flag",
    "ImportOptions",
    "ImportRefusedError",
    "ImportResult",
    "InvalidRecordError",
    "Season",
    "SeasonFileError",
    "SyncError",
    "Version",
    "accept",
    "check",
    "configure",
    "define",
    "estimate",
    "export_csv",
    "import_file",
    "revert",
    "settle",
    "undefine",
    "undo",
    "versions",
]

_HOMES = (
    "errors",
    "store.season",
    "checks.flag",
    "checks.review",
    "exchange.export",
    "exchange.importer",
    "inseason.catalog",
    "inseason.result",
    "store.configure",
    "store.conflicts",
    "store.definitions",
    "store.history",
)


def __getattr__(name: str) -> Any:
    """Loaded on first use, so that opening a form does not wait for the estimators."""
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(f"fieldtool.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module 'fieldtool' has no attribute {name!r}")
