"""Settling a conflict between laptops."""

from textual import events
from textual.app import ComposeResult

from fieldtool.forms.values import as_display
from fieldtool.store.conflicts import Conflict, settle
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.chrome import Note
from fieldtool.tui.rows import Rows


class SettleScreen(FieldScreen):
    DEFAULT_CSS = "SettleScreen #problem { margin: 1 0; } SettleScreen #detail { min-height: 3; background: $boost; }"

    def __init__(self, conflict: Conflict) -> None:
        super().__init__()
        self._conflict = conflict
        self.table, self.problem, self.detail = Rows(), Note(id="problem"), Note(id="detail")

    def compose(self) -> ComposeResult:
        yield from (self.title_bar, self.problem, self.table, self.detail, self.key_bar)

    def on_mount(self) -> None:
        conflict = self._conflict
        self.show_title("Settle a conflict")
        self.key_bar.show(
            [("F1", "help"), ("Number, Up/Down", "pick"), ("Enter", "choose it"), ("Esc", "leave it for now")]
        )
        values = "; ".join(f"{name} {as_display(value)}" for name, value in conflict.versions[0].items())
        self.problem.show_all([(conflict.problem, "warn"), (f"{conflict.form}: {values}" if values else "", "")])
        rows = [[str(at), "used for now" * own.provisional, own.label] for at, own in enumerate(conflict.choices, 1)]
        self.table.show(["", "", "Which is right?"], rows)

    def help_text(self) -> str:
        return (
            "Check the paper sheet, or ask the other crew. Your choice reaches the other laptops at the next sync, "
            "and the versions not chosen stay in the record's history."
        )

    def on_key(self, event: events.Key) -> None:
        if event.key.isdecimal() and 0 < int(event.key) <= len(self._conflict.choices):
            self.table.action_move(int(event.key) - 1 - self.table.cursor)
            self.table.action_choose()

    def on_rows_moved(self) -> None:
        self.detail.show(self._conflict.choices[self.table.cursor].label)

    def on_rows_chosen(self) -> None:
        def choose() -> None:
            settle(self.season, self._conflict.id, self.table.cursor + 1)
            self.action_back()

        self.confirm("Choose this?", self.detail.text, choose)
