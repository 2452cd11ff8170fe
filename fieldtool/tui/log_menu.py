"""Home's list of logs, in as many columns as fit."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from rich.cells import cell_len
from textual import events
from textual.binding import Binding
from textual.message import Message

from fieldtool.entry.day_status import DayStatus
from fieldtool.forms.spec import Form
from fieldtool.tui.chrome import fitted
from fieldtool.tui.lines import Line, Lines

LONGEST_TITLE, KEY_WIDTH, GAP = 16, 2, 2
MOST_COLUMNS, FEWEST_ROWS = 3, 2


class LogEntry(NamedTuple):
    form: Form
    status: DayStatus

    @property
    def title(self) -> str:
        return fitted(self.form.title, LONGEST_TITLE).rstrip()

    @property
    def words(self) -> str:
        return f"{self.status.words} {self.status.detail}".strip()

    @property
    def width(self) -> int:
        return KEY_WIDTH + cell_len(f"{self.title} {self.words}".rstrip())


class LogMenu(Lines, can_focus=True):
    BINDINGS = [
        Binding("up", "move(-1)"),
        Binding("down", "move(1)"),
        Binding("left", "cross(-1)"),
        Binding("right", "cross(1)"),
        Binding("enter", "choose"),
    ]

    class Chosen(Message):
        """The current log is to be opened."""

    def __init__(self) -> None:
        super().__init__(id="logs")
        self._entries: Sequence[LogEntry] = ()
        self._cursor = 0

    @property
    def picked(self) -> Form | None:
        return self._entries[self._cursor].form if self._entries else None

    def show(self, entries: Sequence[LogEntry]) -> None:
        self._entries = entries
        self.action_move(0)

    def action_move(self, step: int) -> None:
        self._cursor = max(0, min(self._cursor + step, len(self._entries) - 1))
        self.repaint()

    def action_cross(self, columns: int) -> None:
        rows = len(self._columns(self.size.width)[0])
        if 0 <= self._cursor // rows + columns <= (len(self._entries) - 1) // rows:
            self.action_move(columns * rows)

    def action_choose(self) -> None:
        self.post_message(self.Chosen())

    def on_click(self, event: events.Click) -> None:
        """A second click on a log opens it."""
        columns, right_edge = self._columns(self.size.width), 0
        for number, column in enumerate(columns):
            right_edge += _width(column) + GAP
            if event.x < right_edge:
                place = number * len(columns[0]) + event.y
                if place == self._cursor:
                    self.action_choose()
                self.action_move(place - self._cursor)
                return

    def draw(self, width: int) -> list[Line]:
        columns = self._columns(width)
        lines: list[Line] = [[] for _ in columns[0]]
        for column in columns:
            room = _width(column) + GAP - KEY_WIDTH
            for line, entry in zip(lines, column, strict=False):
                line += [
                    (f"{entry.form.hotkey.upper() or ' '} ", "derived"),
                    (entry.title, "current" if entry.form is self.picked else ""),
                    (
                        fitted(f" {entry.words}", room - cell_len(entry.title)),
                        "chore" if entry.status.is_chore else "faint",
                    ),
                ]
        return lines

    def _columns(self, width: int) -> list[Sequence[LogEntry]]:
        """In the fewest rows, since the brief has those that are left. Counts of records give way to that."""
        terse = [LogEntry(form, status._replace(detail="")) for form, status in self._entries]
        for rows in range(max(FEWEST_ROWS, math.ceil(len(terse) / MOST_COLUMNS)), len(terse)):
            for entries in (self._entries, terse):
                columns = [entries[start : start + rows] for start in range(0, len(entries), rows)]
                if sum(map(_width, columns)) + GAP * (len(columns) - 1) <= width:
                    return columns
        return [self._entries]


def _width(column: Sequence[LogEntry]) -> int:
    return max((entry.width for entry in column), default=0)
