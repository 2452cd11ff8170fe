"""The ids of imported records: the same on every laptop that imports the file, so that their copies merge into one.

Stored ids rest on every detail of this, so none may change.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Sequence

from fieldtool.exchange.reading.file_records import OWN_ID, FileRecord
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Form, Values
from fieldtool.store.imported_ids import MARK_BITS
from fieldtool.store.log import short_id

# Two crews' files do not have whole days alike by chance once those hold this many different rows.
DIFFERENT_ROWS_IN_A_BLOCK = 10
# An id this long, such as a UUID, is nobody else's.
UNIQUE_ID_LETTERS = 20

_canonical = json.JSONEncoder(sort_keys=True, separators=(",", ":"), check_circular=False).encode


def record_ids(form: Form, source: str, records: Sequence[FileRecord], *, ids_are_local: bool = False) -> list[str]:
    """Local ids mean something only in their own file."""
    source = fold_name(source)
    if form.key:
        bases = [_canonical([source, form.key_of(record.entered)]) for record in records]
        marks = [0] * len(records)
    else:
        contents = [_content(form, record.entered) for record in records]
        bases = _bases_of_fish(source, records, contents, ids_are_local)
        marks = _marks(records, contents)
    ids = []
    for record, basis, mark in zip(records, bases, marks, strict=True):
        if record.given_id and OWN_ID.fullmatch(record.given_id):
            ids.append(record.given_id)
        else:
            number = int.from_bytes(hashlib.sha256(f"{form.name} {basis}".encode()).digest()[:8])
            ids.append("i" + short_id((number ^ mark).to_bytes(8)))
    return ids


def _content(form: Form, entered: Values) -> str:
    """Defaults are left out so that one added to the form later does not change any row's identity."""
    default_of = form.defaults.get
    content = {name: value for name, value in entered.items() if value != default_of(name)}
    if "site" in content:
        content["site"] = fold_name(content["site"])
    return _canonical(content)


def _bases_of_fish(source: str, records: Sequence[FileRecord], contents: Sequence[str], local: bool) -> list[str]:
    bases, occurrences, quoted_source = [], dict[str, int](), _canonical(source)
    for record, content in zip(records, contents, strict=True):
        if record.given_id:
            bases.append(_canonical(["id", record.given_id, source] if local else ["id", record.given_id]))
        else:
            occurrence = occurrences[content] = occurrences.get(content, 0) + 1
            bases.append(f"[{quoted_source},{content}]{occurrence}")
    return bases


def _marks(records: Sequence[FileRecord], contents: Sequence[str]) -> list[int]:
    """For each row, a digest of its block: whole days of one site and species, so that adding days changes no id.

    The last days may be too few to make a block, and take a digest of the whole file.
    """
    logs: dict[object, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for place, (_, entered, _) in enumerate(records):
        logs[fold_name(entered.get("site", "")), entered.get("species")][entered.get("date", "")].append(place)
    marks, left_over = [0] * len(records), list[int]()
    for days in logs.values():
        block: list[int] = []
        different: set[str] = set()
        for date in sorted(days):
            block += days[date]
            different.update(contents[place] for place in days[date])
            if len(different) >= DIFFERENT_ROWS_IN_A_BLOCK:
                _mark(marks, block, _digest(block, records, contents))
                block, different = [], set()
        left_over += block
    if left_over:
        _mark(marks, left_over, _digest(range(len(records)), records, contents))
    return [0 if _names_itself(record) else mark for record, mark in zip(records, marks, strict=True)]


def _mark(marks: list[int], places: Sequence[int], mark: int) -> None:
    for place in places:
        marks[place] = mark


def _digest(places: Sequence[int], records: Sequence[FileRecord], contents: Sequence[str]) -> int:
    rows = "\n".join(sorted(contents[place] + (records[place].given_id or "") for place in places))
    return int.from_bytes(hashlib.sha256(rows.encode()).digest()[:4]) % ((1 << MARK_BITS) - 1) + 1


def _names_itself(record: FileRecord) -> bool:
    if record.given_id:
        return len(record.given_id) >= UNIQUE_ID_LETTERS
    return "tag" in record.entered
