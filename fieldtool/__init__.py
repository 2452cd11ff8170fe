"""Logs and same-evening fish estimates for salmon field camps.

Public, and kept working from release to release: the names in `__all__` here and in
`fieldtool.stats`. Every other module is internal.
"""

from fieldtool.checks.flag import Flag
from fieldtool.checks.review import accept, check
from fieldtool.errors import (
    DuplicateRecordError,
    FieldtoolError,
    ImportRefusedError,
    InvalidRecordError,
    SeasonFileError,
)
from fieldtool.exchange.export import export_csv
from fieldtool.exchange.importer import ImportOptions, ImportResult, import_file
from fieldtool.inseason.catalog import estimate
from fieldtool.inseason.result import Estimate
from fieldtool.store.configure import configure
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
    "Version",
    "accept",
    "check",
    "configure",
    "define",
    "estimate",
    "export_csv",
    "import_file",
    "revert",
    "undefine",
    "undo",
    "versions",
]
