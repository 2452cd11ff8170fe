"""The foot of a form: the run's answer, and anything serious about it."""

from fieldtool.tui.brief_text import SERIOUS_TONE, Paragraph
from fieldtool.tui.chrome import fitted
from fieldtool.tui.lines import Line, Lines

# The form needs the rest of a small screen.
MOST_FIGURE_LINES, MOST_NOTICE_LINES = 2, 3


class FormFoot(Lines):
    def __init__(self) -> None:
        super().__init__(id="estimate")
        self._figures: list[str] = []
        self._serious: list[str] = []

    def show(self, found: tuple[list[str], list[str]]) -> None:
        self._figures, self._serious = found
        self.repaint()

    def draw(self, width: int) -> list[Line]:
        drawn: list[Line] = []
        for text in self._figures:
            drawn += [[(line, "")] for line in _cut(text, width, MOST_FIGURE_LINES)]
        if self._serious:
            first, *rest = self._serious
            more = f"1 of {len(self._serious)} (F3): " if rest else ""
            drawn += [[(line, SERIOUS_TONE)] for line in _cut(f"! {more}{first}", width, MOST_NOTICE_LINES)]
        return drawn


def _cut(text: str, width: int, most_lines: int) -> list[str]:
    lines = [line.text for line in Paragraph(text).wrapped(width)]
    if len(lines) <= most_lines:
        return lines
    return [*lines[: most_lines - 1], fitted(" ".join(lines[most_lines - 1 :]), max(width, 10))]
