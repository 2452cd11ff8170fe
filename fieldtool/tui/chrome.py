"""The bars and small widgets that every screen shares. None of them reads users' text as markup."""

from collections.abc import Sequence
from typing import Any

from rich.cells import cell_len, set_cell_size
from rich.text import Text
from textual.widget import Widget
from textual.widgets import DataTable, Static

from fieldtool.wording import printable

Keys = Sequence[tuple[str, str]]


class TitleBar(Widget):
    """The right side holds the date, so it is the left that gives way."""

    DEFAULT_CSS = "TitleBar { dock: top; height: 1; background: $primary; color: $text; text-style: bold; }"
    _left = _right = ""

    def show(self, left: str, right: str = "") -> None:
        if (left, right) != (self._left, self._right):
            self._left, self._right = left, right
            self.refresh()

    def render(self) -> Text:
        room = max(0, self.size.width - cell_len(self._right) - 3)
        return Text(f" {set_cell_size(printable(self._left), room)} {self._right} ", no_wrap=True)


class KeyBar(Widget):
    """Lists keys by importance; those that do not fit are still in the F1 help."""

    DEFAULT_CSS = "KeyBar { dock: bottom; height: 1; background: $panel; }"
    keys: Keys = ()

    def show(self, keys: Keys) -> None:
        if keys != self.keys:
            self.keys = keys
            self.refresh()

    def render(self) -> Text:
        line = Text(no_wrap=True)
        for key, meaning in self.keys:
            entry = Text.assemble((key, "bold reverse"), f" {meaning} ")
            if line.cell_len + entry.cell_len - 1 <= self.size.width:
                line.append_text(entry)
        return line


class Note(Static):
    """Plain text that takes no room when empty. The tone is its CSS class: good, warn or bad."""

    DEFAULT_CSS = """
    Note { height: auto; }
    Note.good { color: $text-success; text-style: bold; }
    Note.warn { color: $text-warning; text-style: bold; }
    Note.bad { color: $text-error; text-style: bold; }
    """

    def __init__(self, text: str = "", *, id: str | None = None) -> None:
        super().__init__(text, id=id, markup=False)
        self.text, self._tone = text, ""
        self.display = bool(text)

    def show(self, text: str, tone: str = "") -> None:
        text = "\n".join(map(printable, text.split("\n")))
        if text != self.text:
            self.text = text
            self.display = bool(text)
            self.update(text)
        if tone != self._tone:
            self._tone = tone
            self.set_classes(tone)


class Rows(DataTable[Text]):
    """A table of plain text whose rows can be picked by key."""

    def __init__(self, **options: Any) -> None:
        super().__init__(cursor_type="row", **options)

    def show(self, columns: Sequence[str], rows: Sequence[Sequence[str]], keys: Sequence[str] = ()) -> None:
        self.clear(columns=True)
        figures = [all(set(row[at]) <= set("0123456789,.%-") for row in rows) for at in range(len(columns))]

        def drawn(cells: Sequence[str]) -> list[Text]:
            pairs = zip(cells, figures, strict=True)
            return [Text(printable(cell), justify="right" if figure else "left") for cell, figure in pairs]

        self.add_columns(*drawn(columns))
        for index, row in enumerate(rows):
            self.add_row(*drawn(row), key=keys[index] if keys else None)

    @property
    def current_key(self) -> str | None:
        return self.coordinate_to_cell_key(self.cursor_coordinate).row_key.value if self.row_count else None
