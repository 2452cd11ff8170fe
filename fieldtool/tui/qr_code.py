"""A QR code drawn in text, two rows of its squares to a line."""

from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip
from textual.widget import Widget

# The smallest that holds a whole message: 37 squares a side. With its margin it takes 45 columns and 23 lines.
VERSION, MARGIN = 5, 4
SIDE = 17 + 4 * VERSION + 2 * MARGIN
# Black on white whatever the theme. A cell that is all one colour is its background, which leaves no seams.
_COLOURS = ("#ffffff", "#000000")


class QrCode(Widget):
    def __init__(self) -> None:
        super().__init__()
        self._rows: list[list[int]] = []

    def show(self, text: str, columns: int, lines: int) -> bool:
        """As large as fits in that room. Part of a code is of no use, so if none fits it gives False."""
        import segno

        scale = min(columns, 2 * lines) // SIDE
        self.display = scale > 0
        if scale:
            code = segno.make_qr(text, version=VERSION)
            self._rows = [list(row) for row in code.matrix_iter(scale=scale, border=MARGIN)]
            if len(self._rows) % 2:
                self._rows.append(self._rows[-1])
            self.styles.width, self.styles.height = SIDE * scale, len(self._rows) // 2
            self.refresh()
        return scale > 0

    def render_line(self, y: int) -> Strip:
        if 2 * y >= len(self._rows):
            return Strip.blank(self.size.width)
        return Strip(map(_cell, self._rows[2 * y], self._rows[2 * y + 1])).simplify()


def _cell(upper: int, lower: int) -> Segment:
    return Segment(" " if upper == lower else "▄", Style(color=_COLOURS[lower], bgcolor=_COLOURS[upper]))
