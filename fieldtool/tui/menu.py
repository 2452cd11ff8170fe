"""A list to pick one thing from."""

from collections.abc import Callable, Sequence
from typing import cast

from textual.app import ComposeResult

from fieldtool.tui.base import FieldScreen
from fieldtool.tui.chrome import Note, fitted
from fieldtool.tui.rows import Rows

Choice = tuple[str, str, Callable[[], object]]  # its name, what it is for, and what it does


class Menu(FieldScreen):
    def __init__(
        self, heading: str, intro: str, choices: Sequence[Choice], *, start_at: int = 0, stays: bool = False
    ) -> None:
        """Unless it `stays`, it closes when something is picked."""
        super().__init__()
        self.menu, self._intro, self._in_full = Rows(), Note(intro), Note()
        self._heading, self._choices, self._start_at, self._stays = heading, choices, start_at, stays

    def compose(self) -> ComposeResult:
        yield from (self.title_bar, self._intro, self.menu, self._in_full, self.key_bar)

    def on_mount(self) -> None:
        self.show_title(self._heading)
        self.key_bar.show([("F1", "help"), ("Up/Down", "pick"), ("Enter", "go on"), ("Esc", "back")])
        self.on_resize()
        self.menu.action_move(self._start_at)

    def on_resize(self) -> None:
        self.menu.show(
            ["Name", "What for"], [[name, fitted(purpose, self._room)] for name, purpose, _ in self._choices]
        )

    def on_rows_moved(self) -> None:
        purpose = self._choices[self.menu.cursor][1]
        self._in_full.show(purpose if len(purpose) > self._room else "")

    @property
    def _room(self) -> int:
        return max(10, self.app.size.width - 3 - max(len(name) for name, _, _ in self._choices))

    def help_text(self) -> str:
        return self._intro.text

    def on_rows_chosen(self) -> None:
        act = self._choices[self.menu.cursor][2]
        if self._stays:
            self.attempt(act)
        elif self.is_current:
            # A window's answer goes to the screen that opened it, so that must be one that is staying.
            below = cast("FieldScreen", self.app.screen_stack[-2])
            self.dismiss()
            below.call_later(below.attempt, act)
