"""Whether a file's new fish are already stored under another name. Fish have no key, so only their values can tell."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values

TYPED = ""
_SAYS_NOTHING = ("crew", "notes")
_SAME_FOR_MANY = {"date", "site", "species"}


class Resemblance(NamedTuple):
    source: str  # `TYPED` for records that no file gave
    rows: int


def closest_source(
    new: Sequence[Values], supplied: Collection[str], stored: Mapping[str, Sequence[Values]]
) -> Resemblance | None:
    """The source that shares the most rows, if they are over half of the new ones or of its own.

    Of typed records, only those of the file's days count. Rows are compared in the fields that both have, so that
    an added or dropped column hides nothing.
    """
    new_by_date = defaultdict(list)
    for row in new if stored else ():
        new_by_date[row.get("date")].append(row)
    found = []
    for source, rows in stored.items():
        names = [name for name in supplied if name not in _SAYS_NOTHING and any(name in row for row in rows)]
        if set(names) <= _SAME_FOR_MANY and set(supplied) - _SAME_FOR_MANY - set(_SAYS_NOTHING):
            continue
        same_days = [row for date in {row.get("date") for row in rows} for row in new_by_date.get(date, ())]
        shared = (_contents(rows, names) & _contents(same_days, names)).total() if same_days else 0
        if shared and 2 * shared > min(
            len(new), sum(source != TYPED or row.get("date") in new_by_date for row in rows)
        ):
            found.append(Resemblance(source, shared))
    return max(found, key=lambda one: one.rows, default=None)


def _contents(rows: Sequence[Values], names: Sequence[str]) -> Counter[tuple[object, ...]]:
    return Counter(
        tuple(fold_name(row.get(name, "")) if name == "site" else row.get(name) for name in names) for row in rows
    )
