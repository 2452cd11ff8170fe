"""The foot of a form: the run's answer, and anything serious about it."""

from fieldtool.tui.brief_text import SERIOUS_TONE, Paragraph
from fieldtool.tui.chrome import fitted
from fieldtool.tui.lines import Line, Lines

MOST_FIGURE_LINES, MOST_NOTICE_LINES = 2, 3
BARS = 2  # the title's and the keys'


class FormFoot(Lines):
    def __init__(self) -> None:
        super().__init__(id="estimate")
        self._figures: list[str] = []
        self._serious: list[str] = []
        self._form_height = 0

    def show(self, found: tuple[list[str], list[str]]) -> None:
        self._figures, self._serious = found
        self.repaint()

    def leave_room_for(self, form_height: int) -> None:
        """On a small screen the foot gives way, so that it never hides a question about what is being typed."""
        if form_height != self._form_height:
            self._form_height = form_height
            self.repaint()

    def draw(self, width: int) -> list[Line]:
        room = max(1, self.app.size.height - BARS - self._form_height)
        notice: list[str] = []
        if self._serious:
            which = f"1 of {len(self._serious)} (F3): " if len(self._serious) > 1 else ""
            notice = _cut(f"! {which}{self._serious[0]}", width, min(MOST_NOTICE_LINES, max(1, room - 1)))
        figures: list[str] = []
        for text in self._figures:
            if spare := room - len(notice) - len(figures):
                figures += _cut(text, width, min(MOST_FIGURE_LINES, spare))
        return [*([(line, "")] for line in figures), *([(line, SERIOUS_TONE)] for line in notice)]


def _cut(text: str, width: int, most_lines: int) -> list[str]:
    lines = [line.text for line in Paragraph(text).wrapped(width)]
    if len(lines) <= most_lines:
        return lines
    return [*lines[: most_lines - 1], fitted(" ".join(map(str.strip, lines[most_lines - 1 :])), max(width, 10))]
