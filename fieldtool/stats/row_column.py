"""Filling the gaps in a table of years by periods, or of broods by ages (Heinl et al. 2000)."""

from collections.abc import Hashable, Mapping
from typing import TypeVar

import numpy as np

RowKey = TypeVar("RowKey", bound=Hashable)
ColumnKey = TypeVar("ColumnKey", bound=Hashable)

_MOST_ROUNDS = 100_000


def row_column_fill(observed: Mapping[tuple[RowKey, ColumnKey], float]) -> dict[tuple[RowKey, ColumnKey], float]:
    """The absent cells. Each is its row total x its column total / the grand total, repeated until none changes."""
    rows, columns = list(dict.fromkeys(row for row, _ in observed)), list(dict.fromkeys(col for _, col in observed))
    table = np.array([[observed.get((row, column), np.nan) for column in columns] for row in rows], dtype=float)
    absent = np.isnan(table)
    table[absent] = 0
    for _ in range(_MOST_ROUNDS if absent.any() and table.sum() > 0 else 0):
        before = table[absent]
        table[absent] = (np.outer(table.sum(1), table.sum(0)) / table.sum())[absent]
        if np.allclose(before, table[absent], rtol=1e-10, atol=1e-8):
            break
    return {(rows[row], columns[column]): float(table[row, column]) for row, column in np.argwhere(absent)}
