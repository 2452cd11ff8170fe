"""What the crew must be told before a save, and after one that fails."""

from fieldtool.entry.draft import Draft
from fieldtool.entry.prompts import Prompt, caution
from fieldtool.errors import DuplicateRecordError, FieldtoolError
from fieldtool.notices import Remedy, Task
from fieldtool.wording import listed

SHEET_LEFT_BEHIND = "sheet_left_behind"


def to_confirm(draft: Draft) -> list[Prompt]:
    """What saving would do that the crew may not expect."""
    found = []
    if news := draft.changed_meanwhile():
        remedy = Remedy("Save yours anyway.", Task.CONFIRM)
        found.append(caution("changed_elsewhere", f"Changed elsewhere while you typed: {listed(news, 3)}.", remedy))
    elif replaced := draft.replacements():
        text = f"Already saved for this day. This replaces {listed(replaced, 3)}."
        found.append(caution("replaces_saved", text, Remedy("Go ahead.", Task.CONFIRM)))
    if others := draft.left_behind():
        species = listed((row["species"] or "a line with no species" for row in others), 3)
        remedy = Remedy("Move the whole sheet.", Task.CONFIRM, Remedy("Or move only this.", Task.SAVE))
        found.append(caution(SHEET_LEFT_BEHIND, f"That sheet also has {species}.", remedy))
    return found


def not_saved(draft: Draft, cause: FieldtoolError) -> FieldtoolError:
    if not isinstance(cause, DuplicateRecordError):
        text = f"Not saved, and your typing is kept. {cause.notice.text}"
        return FieldtoolError(text, remedy=cause.remedy, code=cause.code)
    text = "Not saved: there is already a record for that day, site and species."
    if draft.editing:
        return FieldtoolError(text, remedy=Remedy("Edit or delete that one."), code=cause.code)
    remedy = Remedy("Check it, and save again.", Task.SAVE)
    return FieldtoolError(f"{text} It came from elsewhere just now.", remedy=remedy, code=cause.code)
