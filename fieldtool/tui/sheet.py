"""A form drawn and edited as one widget.

Textual moves focus between widgets by message, so with an Input for each field the keys that follow a
quick Enter can land in the field just left. One widget takes every key in order, and mounts faster.
"""

import textwrap
from collections.abc import Callable, Hashable, Mapping
from typing import Any, Protocol

from rich.cells import cell_len, set_cell_size
from rich.text import Text
from textual import events
from textual.geometry import Size
from textual.widget import Widget

from fieldtool.tui.line_edit import LineEdit
from fieldtool.tui.sheet_layout import Cell, Placed, lay_out
from fieldtool.tui.tag_reader import SHORTEST_BURST, BurstWatch
from fieldtool.wording import printable


class SheetModel(Protocol):
    def cells(self) -> list[Cell]: ...

    def typed(self, spot: Any, text: str) -> None: ...

    def left(self, spot: Any) -> None: ...

    def entered(self, spot: Any) -> None:
        """Enter was pressed here."""

    def scanned(self, spot: Any, before: str, burst: str) -> bool:
        """A machine typed this where `before` stood. True if the model has put it somewhere else."""

    def moved(self) -> None:
        """The cursor or some text has changed."""


class Sheet(Widget, can_focus=True):
    COMPONENT_CLASSES = {f"sheet--{part}" for part in ("label", "value", "ghost", "derived", "current", "error")}
    DEFAULT_CSS = """
    Sheet { height: auto; }
    Sheet > .sheet--label { color: $foreground; }
    Sheet > .sheet--value { color: $foreground; background: $panel; text-style: bold; }
    Sheet > .sheet--ghost { color: $foreground 75%; background: $panel; text-style: italic; }
    Sheet > .sheet--derived { color: $text-accent; text-style: bold; }
    Sheet > .sheet--current { color: $background; background: $foreground; text-style: bold; }
    Sheet > .sheet--error { color: $text-error; text-style: bold; }
    """
    ALLOW_SELECT = False

    def __init__(self, model: SheetModel, shortcuts: Mapping[str, Callable[[], None]]) -> None:
        """Shortcuts are called in key order, which a binding would not be."""
        super().__init__()
        self.spot: Any = None
        self._model, self._shortcuts = model, shortcuts
        self._edit = LineEdit()
        self._cells: list[Cell] = []
        self._drawn: list[tuple[Text, list[Placed]]] = []
        self._top = 0
        self._bursts = BurstWatch()

    def go_to(self, spot: Hashable) -> None:
        self.spot, self._edit = spot, LineEdit()
        self.redraw()

    def redraw(self) -> None:
        self._cells = self._model.cells()
        if all(cell.spot != self.spot for cell in self._cells):
            self.spot = next(cell.spot for cell in self._cells if cell.editable)
        height = len(self._drawn)
        self._drawn = self._draw(self.size.width or self.app.size.width)
        self.refresh(layout=len(self._drawn) != height)
        self._model.moved()

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self._draw(width))

    def render(self) -> Text:
        height = self.size.height
        here = next((at for at, (_, row) in enumerate(self._drawn) if any(p.cell.spot == self.spot for p in row)), 0)
        # Two lines beyond the cursor stay in view, for its error and to show that there is more.
        self._top = max(0, min(max(self._top, here + 3 - height), here - 1, len(self._drawn) - height))
        lines = [line for line, _ in self._drawn[self._top : self._top + height]]
        if self._top + height < len(self._drawn) and lines:
            lines[-1] = Text("  ... more below", self.get_component_rich_style("sheet--derived"))
        return Text("\n", no_wrap=True, overflow="crop").join(lines)

    def on_key(self, event: events.Key) -> None:
        text = self._current.text
        burst = self._bursts.note(event.time, event.character if event.is_printable else None, text)
        if event.key in ("enter", "tab") and burst and self._model.scanned(self.spot, *burst):
            self._edit = LineEdit()
        elif event.key in self._shortcuts:
            self._model.left(self.spot)
            self._shortcuts[event.key]()
        elif event.key == "enter":
            self._model.left(self.spot)
            self._model.entered(self.spot)
        elif event.is_printable and event.character:
            self._model.typed(self.spot, self._edit.insert(text, event.character))
        elif (edited := self._edit.press(text, event.key)) is not None:
            if edited != text:
                self._model.typed(self.spot, edited)
        elif (target := self._neighbour(event.key)) is not None:
            self._model.left(self.spot)
            self.spot, self._edit = target, LineEdit()
        else:
            return
        event.stop()
        event.prevent_default()
        self.redraw()

    def on_paste(self, event: events.Paste) -> None:
        before, pasted = self._current.text, printable(event.text.strip())
        self._model.typed(self.spot, self._edit.insert(before, pasted))
        if len(pasted) >= SHORTEST_BURST and self._model.scanned(self.spot, before, pasted):
            self._edit = LineEdit()
        self.redraw()

    def on_click(self, event: events.Click) -> None:
        _, row = self._drawn[min(self._top + event.y, len(self._drawn) - 1)]
        if under := [placed for placed in row if placed.x <= event.x and placed.cell.editable]:
            self._model.left(self.spot)
            self.go_to(under[-1].cell.spot)

    def on_resize(self) -> None:
        self.redraw()

    def watch_has_focus(self, _has_focus: bool) -> None:
        super().watch_has_focus(_has_focus)
        self.redraw()

    def notify_style_update(self) -> None:
        super().notify_style_update()
        if self._drawn:
            self.call_later(self.redraw)

    @property
    def _current(self) -> Cell:
        return next(cell for cell in self._cells if cell.spot == self.spot)

    def _neighbour(self, key: str) -> Hashable | None:
        rows = [open_cells for _, row in self._drawn if (open_cells := [p for p in row if p.cell.editable])]
        flat = [placed for row in rows for placed in row]
        here = next(placed for placed in flat if placed.cell.spot == self.spot)
        if key in ("tab", "right", "shift+tab", "left"):
            return flat[(flat.index(here) + (1 if key in ("tab", "right") else -1)) % len(flat)].cell.spot
        if key in ("up", "down"):
            at = next(index for index, row in enumerate(rows) if here in row) + (1 if key == "down" else -1)
            return min(rows[at % len(rows)], key=lambda placed: abs(placed.value_x - here.value_x)).cell.spot
        return None

    def _draw(self, width: int) -> list[tuple[Text, list[Placed]]]:
        styles = {name.removeprefix("sheet--"): self.get_component_rich_style(name) for name in self.COMPONENT_CLASSES}
        drawn: list[tuple[Text, list[Placed]]] = []
        for row in lay_out(self._cells, width):
            if row[0].cell.line == 0:
                heading = "".join(" " + set_cell_size(placed.cell.label, placed.value_width + 1) for placed in row)
                drawn.append((Text(heading, styles["label"]), []))
            line = Text()
            for placed in row:
                line.pad_right(placed.x - line.cell_len)
                line.append_text(self._draw_cell(placed, styles))
            drawn.append((line, row))
            for placed in row:
                drawn += [(Text(part, styles["error"]), []) for part in _error_lines(placed, width)]
        return drawn

    def _draw_cell(self, placed: Placed, styles: dict[str, Any]) -> Text:
        cell, width = placed.cell, placed.value_width
        current = cell.spot == self.spot and self.has_focus
        label = set_cell_size(cell.label.rjust(placed.label_width), placed.label_width)
        mark = ">" if current else "!" if cell.error else " " if cell.editable else "="
        drawn = Text.assemble((label + mark, styles["error" if cell.error else "label"]))
        shown = printable(cell.text or cell.ghost)
        if current and self._edit.caret is not None:
            typed, caret = printable(cell.text), self._edit.caret
            while cell_len(typed[:caret]) >= width and caret:
                typed, caret = typed[1:], caret - 1
            value = Text(set_cell_size(typed + " " * width, width), styles["current"])
            value.stylize(styles["value"], caret, caret + 1)
            return drawn + value
        if cell_len(shown) > width:
            shown = set_cell_size(shown, width - 1) + "…"
        style = "current" if current else "derived" if not cell.editable else "value" if cell.text else "ghost"
        return drawn.append(set_cell_size(shown, width), styles[style])


def _error_lines(placed: Placed, width: int) -> list[str]:
    """Pointing up at its cell where there is room, and otherwise naming it."""
    error = printable(placed.cell.error)
    if not error:
        return []
    if placed.value_x + len(error) + 3 < width:
        return [f"{' ' * placed.value_x} ^ {error}"]
    if len(error) <= placed.value_x:
        return [f"{error:>{placed.value_x}} ^"]
    return textwrap.wrap(f"! {placed.cell.label}: {error}", width - 1, subsequent_indent="  ")
