"""How a notice's remedy is followed on the command line."""

from typing import assert_never

from fieldtool.notices import Definition, Log, Means, Notice, Option, OtherEstimate, Setting, Task

_TASKS = {
    Task.REVIEW_CHECKS: "fieldtool check SEASON",
    Task.SYNC: "fieldtool sync, or fieldtool bundle read",
    Task.START_STOCK: "fieldtool postseason new",
    Task.LIST_STOCK_TABLES: "fieldtool postseason tables",
}


def in_words(notice: Notice) -> str:
    if notice.remedy is None:
        return notice.text
    return f"{notice.text} {notice.remedy.with_directions(_directions(notice.remedy.means))}"


def marked(notice: Notice) -> str:
    return f"! {in_words(notice)}" if notice.is_serious else f"Note: {in_words(notice)}"


def _directions(means: Means | None) -> str:
    match means:
        case None:
            return ""
        case Option(name, value):
            return f"--{name.replace('_', '-')} {value}".strip()
        case Definition(kind):
            return f"fieldtool define SEASON {kind}"
        case Setting(name):
            return f"fieldtool settings SEASON {name}=..."
        case Log(form):
            return f"the {form} form"
        case OtherEstimate(name):
            return f"fieldtool estimate SEASON {name}"
        case Task():
            return _TASKS.get(means, "")
    assert_never(means)
