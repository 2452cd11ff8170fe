"""Changes as the office is shown them: what each did, who says they made it, and which token sent it."""

from collections import defaultdict
from collections.abc import Sequence

from fieldtool.forms.spec import Values
from fieldtool.store.log import Change, Writer
from fieldtool.store.settings import SETTINGS
from fieldtool.store.versions import by_record, state_of
from fieldtool_sync.central import receipts
from fieldtool_sync.central.holding import Held
from fieldtool_sync.central.season_log import SeasonLog

_SUBJECT = ("date", "site", "species")


def describe_changes(log: SeasonLog, changes: Sequence[Change], held_writers: Sequence[Writer] = ()) -> list[Values]:
    laptops = {writer.id: writer.laptop for writer in (*log.writers(), *held_writers)}
    came, subjects = receipts.by_change(receipts.receipts_of(log)), _subjects(log, changes)
    rows = []
    for change in changes:
        receipt = came.get(change.id)
        rows.append(
            {
                "project": log.row.project,
                "year": log.row.year,
                "received_at": receipts.shown(receipt.received_at) if receipt else None,
                "token": receipt.token if receipt else None,
                "laptop": laptops[change.writer],
                "author": change.author,
                "did": _verb(change),
                "form": "settings" if change.form == SETTINGS else change.form,
                "id": change.record,
                "record": subjects[change.form, change.record],
                "fields": change.fields,
                "state": "taken back" if receipt and receipt.taken_back_at else "stored",
            }
        )
    return rows


def describe_held(log: SeasonLog, held: Sequence[Held]) -> list[Values]:
    described = describe_changes(log, [one.change for one in held], [one.writer for one in held])
    return [
        row | {"number": one.number, "state": "set aside" if one.set_aside_at else "held"}
        for one, row in zip(held, described, strict=True)
    ]


def _verb(change: Change) -> str:
    if change.kind == "delete":
        return "delete"
    return "edit" if change.parents else "add"


def _subjects(log: SeasonLog, changes: Sequence[Change]) -> dict[tuple[str, str], str]:
    """Each record in a few words, by its form and id."""
    by_form = defaultdict(list)
    for change in changes:
        by_form[change.form].append(change)
    subjects = {}
    for form, of_form in by_form.items():
        logged = log.shelf().changes_of(form, {change.record for change in of_form})
        for record, history in by_record({change.id: change for change in (*logged, *of_form)}.values()).items():
            entered = state_of(history).entered
            subjects[form, record] = " ".join(str(entered[name]) for name in _SUBJECT if name in entered) or record
    return subjects
