"""The base of our widgets: lines of plain, styled text.

Only lines that changed are sent to the terminal, and the screen is laid out again only when their
number changes. That is what keeps a key quick. Nothing drawn here is ever read as markup.
"""

from itertools import zip_longest

from rich.segment import Segment
from rich.style import Style
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

Line = list[tuple[str, str]]  # pieces of text, each with the name of its ink ("" for plain)

# In the theme's colours. As component classes in CSS, these would add a tenth to the launch time.
_INKS = {
    "": "none",
    "strong": "bold",
    "faint": "italic",
    "value": "bold {foreground} on {panel}",
    "header": "bold {foreground} on {panel}",
    "ghost": "italic {foreground} on {panel}",
    "current": "bold {background} on {foreground}",
    "derived": "bold {text-accent}",
    "chore": "bold {text-primary}",
    "good": "bold {text-success}",
    "warn": "bold {text-warning}",
    "bad": "bold {text-error}",
}


class Lines(Widget):
    DEFAULT_CSS = "Lines { height: auto; }"
    ALLOW_SELECT = False

    def __init__(self, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self._painted: list[Line] = []
        self._wanted_height = 0
        self._inks: dict[str, Style] = {}

    def draw(self, width: int) -> list[Line]:
        """Everything that the widget would show, given the room."""
        raise NotImplementedError

    def in_view(self, lines: list[Line], height: int) -> list[Line]:
        """The part to show in the height that the widget was given."""
        return lines

    def repaint(self) -> None:
        if not self.size.width:
            self.refresh(layout=True)
            return
        lines = self.draw(self.size.width)
        before, self._painted = self._painted, self.in_view(lines, self.size.height)
        if len(lines) != self._wanted_height and self.styles.height and self.styles.height.is_auto:
            self._wanted_height = len(lines)
            self.refresh(layout=True)
        elif changed := [y for y, (old, new) in enumerate(zip_longest(before, self._painted)) if old != new]:
            self.refresh(*(Region(0, y, self.size.width, 1) for y in changed))

    def on_resize(self) -> None:
        self.repaint()

    def watch_has_focus(self, _has_focus: bool) -> None:
        super().watch_has_focus(_has_focus)
        self.repaint()

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        self._wanted_height = len(self.draw(width))
        return self._wanted_height

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._inks.clear()

    def render_line(self, y: int) -> Strip:
        pieces = self._painted[y] if y < len(self._painted) else []
        strip = Strip([Segment(text, self._ink(name)) for text, name in pieces])
        return strip.adjust_cell_length(self.size.width, self._ink(""))

    def _ink(self, name: str) -> Style:
        if name not in self._inks:
            self._inks[name] = self.rich_style + Style.parse(_INKS[name].format_map(self.app.theme_variables))
        return self._inks[name]
