"""Logs and same-evening fish estimates for salmon field camps.

Public, and kept working from release to release: the names in `__all__` here and in
`fieldtool.stats`. Every other module is internal.
"""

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
from fieldtool.store.season import Season

__all__ = [
    "DuplicateRecordError",
    "Estimate",
    "FieldtoolError",
    "ImportOptions",
    "ImportRefusedError",
    "ImportResult",
    "InvalidRecordError",
    "Season",
    "SeasonFileError",
    "configure",
    "estimate",
    "export_csv",
    "import_file",
]
