"""The ids of imported records: the same on every laptop that imports the file, so that their copies merge into one."""

import hashlib
import json
from collections.abc import Iterable

from fieldtool.exchange.reading.file_records import OWN_ID, FileRecord
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Form
from fieldtool.store.log import short_id

_canonical = json.JSONEncoder(sort_keys=True, separators=(",", ":"), check_circular=False).encode


def record_ids(form: Form, source: str, records: Iterable[FileRecord], *, ids_are_local: bool = False) -> list[str]:
    """Stored ids rest on every detail of this, so none may change. Local ids mean something only in their own file."""
    source, default_of, ids = fold_name(source), form.defaults.get, []
    occurrences: dict[str, int] = {}
    for _, entered, given_id in records:
        if given_id and OWN_ID.fullmatch(given_id):
            ids.append(given_id)
            continue
        if form.key:
            basis = _canonical([source, form.key_of(entered)])
        elif given_id:
            basis = _canonical(["id", given_id, *[source] * ids_are_local])
        else:
            # Defaults are left out so that one added to the form later does not change any row's identity.
            content = {name: value for name, value in entered.items() if value != default_of(name)}
            if "site" in content:
                content["site"] = fold_name(content["site"])
            basis = _canonical([source, content])
            occurrence = occurrences[basis] = occurrences.get(basis, 0) + 1
            basis += str(occurrence)
        ids.append("i" + short_id(hashlib.sha256(f"{form.name} {basis}".encode()).digest()[:8]))
    return ids
