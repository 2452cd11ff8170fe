"""The bars and small widgets that every screen shares. None of them reads users' text as markup."""

from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size
from rich.text import Text
from textual.widget import Widget
from textual.widgets import Static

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


class Notices(Static):
    """A few lines, each with its own tone."""

    COMPONENT_CLASSES = {"good", "warn", "bad"}
    DEFAULT_CSS = """
    Notices { height: auto; max-height: 25vh; display: none; }
    Notices > .good { color: $text-success; text-style: bold; }
    Notices > .warn { color: $text-warning; text-style: bold; }
    Notices > .bad { color: $text-error; text-style: bold; }
    """
    _lines: Sequence[tuple[str, str]] = ()

    def show(self, lines: Sequence[tuple[str, str]]) -> None:
        lines = [line for line in lines if line[0]]
        if lines != self._lines:
            self._lines = lines
            self.display = bool(lines)
            self.refresh(layout=True)

    def render(self) -> Text:
        return Text("\n").join(
            Text(printable(text), self.get_component_rich_style(tone) if tone else "") for text, tone in self._lines
        )
