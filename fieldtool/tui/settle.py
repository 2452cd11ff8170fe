"""Choosing how a conflict, or a flag that offers choices, is settled."""

from collections.abc import Sequence
from typing import Self

from textual import events
from textual.app import ComposeResult

from fieldtool.checks.flag import Flag
from fieldtool.checks.settling import settle
from fieldtool.forms.values import as_display
from fieldtool.store.conflicts import Conflict
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.chrome import Note
from fieldtool.tui.rows import Rows


class SettleScreen(FieldScreen):
    DEFAULT_CSS = "SettleScreen #problem { margin: 1 0; } SettleScreen #detail { min-height: 3; background: $boost; }"

    def __init__(
        self, name: str, problem: str, about: str, labels: Sequence[str], provisional: int | None = None
    ) -> None:
        """`name` is the id of the conflict or flag, and `provisional` the place of the choice that is used for now."""
        super().__init__()
        self._settled, self._labels, self._provisional = name, labels, provisional
        self._paragraphs = [(problem, "warn"), (about, "")]
        self.table, self.problem, self.detail = Rows(), Note(id="problem"), Note(id="detail")

    @classmethod
    def of_conflict(cls, conflict: Conflict) -> Self:
        values = "; ".join(f"{name} {as_display(value)}" for name, value in conflict.versions[0].items())
        provisional = next((place for place, choice in enumerate(conflict.choices) if choice.provisional), None)
        labels = [choice.label for choice in conflict.choices]
        return cls(conflict.id, conflict.problem, f"{conflict.form}: {values}" if values else "", labels, provisional)

    @classmethod
    def of_flag(cls, flag: Flag) -> Self:
        return cls(flag.id, flag.message, "", [choice.label for choice in flag.choices])

    def compose(self) -> ComposeResult:
        yield from (self.title_bar, self.problem, self.table, self.detail, self.key_bar)

    def on_mount(self) -> None:
        self.show_title("Settle")
        self.key_bar.show(
            [("F1", "help"), ("Number, Up/Down", "pick"), ("Enter", "choose it"), ("Esc", "leave it for now")]
        )
        self.problem.show_all(self._paragraphs)
        rows = [
            [str(place + 1), "used for now" if place == self._provisional else "", label]
            for place, label in enumerate(self._labels)
        ]
        self.table.show(["", "", "Which is right?"], rows)

    def help_text(self) -> str:
        return (
            "Check the paper sheet, or ask the other crew. Your choice reaches the other laptops at the next sync, "
            "and the versions not chosen stay in the record's history."
        )

    def on_key(self, event: events.Key) -> None:
        if event.key.isdecimal() and 0 < int(event.key) <= len(self._labels):
            self.table.action_move(int(event.key) - 1 - self.table.cursor)
            self.table.action_choose()

    def on_rows_moved(self) -> None:
        self.detail.show(self._labels[self.table.cursor])

    def on_rows_chosen(self) -> None:
        def choose() -> None:
            settle(self.season, self._settled, self.table.cursor + 1)
            self.action_back()

        self.confirm("Choose this?", self.detail.text, choose)
