"""How a notice's remedy is followed on the screens."""

from typing import assert_never

from fieldtool.forms.catalog import shipped_forms
from fieldtool.notices import Definition, Log, Means, Notice, Option, OtherEstimate, Setting, Task

FORM_KEYS = {
    Task.SAVE: "Ctrl+S",
    Task.CONFIRM: "Enter",
    Task.CANCEL: "Esc",
    Task.CLEAR_FORM: "Ctrl+N",
    Task.GO_BACK_A_DAY: "PgUp",
    Task.EDIT_RECORD: "F2",
    Task.TAKE_BACK: "Ctrl+Z",
    Task.CLOSE_DAY: "F4",
    Task.YES: "Y",
    Task.NO: "N",
    Task.CORRECT: "C",
    Task.START_ANOTHER: "A",
}
_TASKS = {Task.REVIEW_CHECKS: "K on Home", Task.SYNC: "X on Home", **FORM_KEYS}
_OPTIONS = {"species": "← →", "site": "← →", "form": "← →", "stage": "← →", "cutoff": "C", "stream_life": "A"}


def in_words(notice: Notice) -> str:
    if notice.remedy is None:
        return notice.text
    return f"{notice.text} {notice.remedy.with_directions(_directions(notice.remedy.means))}"


def _directions(means: Means | None) -> str:
    match means:
        case None:
            return ""
        case Option(name):
            return _OPTIONS.get(name, "")
        case Definition() | Setting():
            return "L on Home"
        case Log(form):
            return f"{shipped_forms()[form].hotkey.upper()} on Home" if form in shipped_forms() else ""
        case OtherEstimate():
            return "E on Home"
        case Task():
            return _TASKS.get(means, "")
    assert_never(means)
