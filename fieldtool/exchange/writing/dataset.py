"""What an export holds: named tables with typed and described columns."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

ColumnType = Literal["string", "integer", "number", "boolean", "date"]


@dataclass(frozen=True)
class Column:
    name: str
    type: ColumnType
    description: str = ""
    unit: str = ""
    codes: Sequence[str] = ()


@dataclass(frozen=True)
class DataTable:
    name: str
    title: str
    description: str
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]  # a missing value is a blank
    key: Sequence[str] = ()

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def values(self) -> Iterable[list[Any]]:
        names = self.names
        return ([*map(row.get, names)] for row in self.rows)


def unused_name(name: str, taken: Collection[str]) -> str:
    """A project may have given one of our names to a field or form of its own."""
    return unused_name(f"season_{name}", taken) if name in taken else name


def dictionary(name: str, tables: Sequence[DataTable]) -> DataTable:
    parts = ("table", "column", "type", "unit", "codes", "description")
    rows = [
        dict(zip(parts, (t.name, c.name, c.type, c.unit, ", ".join(c.codes), c.description), strict=True))
        for t in tables
        for c in t.columns
    ]
    columns = [Column(part, "string") for part in parts]
    return DataTable(name, "Data dictionary", "What each column of each table holds.", columns, rows)
