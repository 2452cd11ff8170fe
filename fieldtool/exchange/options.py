"""What a user may say about a file that is to be imported."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fieldtool.errors import FieldtoolError
from fieldtool.forms.dates import DateOrder
from fieldtool.wording import quoted

Progress = Callable[[str], object]
Recoding = tuple[str, str, str]  # a field or column, what the file says, and what that means


def silent(_: str) -> None:
    """The progress of work that nobody is watching."""


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """The options of `fieldtool import`, under the same names."""

    set: Mapping[str, str] = field(default_factory=dict)  # field -> value for every row
    map: Mapping[str, str] = field(default_factory=dict)  # column -> field, or "" to ignore it
    where: Sequence[tuple[str, str]] = ()  # (column, value); values for one column are alternatives
    where_not: Sequence[tuple[str, str]] = ()
    recode: Sequence[Recoding] = ()
    sum: bool = False
    update: bool = False
    source: str | None = None
    new_source: bool = False
    sheet: str | None = None
    year: int | None = None
    date_order: DateOrder | None = None
    decimal: str | None = None  # "point" or "comma"
    skip_bad: str | os.PathLike[str] | None = None  # the file to put bad rows in
    dry_run: bool = False


def read_pairs(texts: Sequence[str], shape: str) -> list[tuple[str, str]]:
    split = [text.partition("=") for text in texts]
    for name, sign, _ in split:
        if not sign or not name.strip():
            raise FieldtoolError(f"{quoted(name)} should be written {shape}, with no spaces around the sign.")
    return [(name.strip(), value) for name, _, value in split]


def read_filters(texts: Sequence[str]) -> dict[str, Any]:
    """COLUMN=VALUE and COLUMN!=VALUE, as `where` and `where_not`."""
    pairs = read_pairs(texts, "COLUMN=VALUE")
    return {
        "where": [(column, value) for column, value in pairs if not column.endswith("!")],
        "where_not": [(column[:-1].strip(), value) for column, value in pairs if column.endswith("!")],
    }


def read_recodings(texts: Sequence[str]) -> list[Recoding]:
    recodings = []
    for text in texts:
        name, colon, rest = text.partition(":")
        old, sign, new = rest.rpartition("=")
        if not (colon and sign and name.strip()):
            raise FieldtoolError(f"{quoted(text)} should be written FIELD:OLD=NEW, such as species:Reds=sockeye.")
        recodings.append((name.strip(), old.strip(), new.strip()))
    return recodings
