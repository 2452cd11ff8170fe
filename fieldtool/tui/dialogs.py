"""Small windows over a screen."""

from typing import TypeVar

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Input

from fieldtool.tui.chrome import Note

Answer = TypeVar("Answer")


class Dialog(ModalScreen[Answer]):
    DEFAULT_CSS = """
    Dialog { align: center middle; }
    Dialog > Vertical {
        width: 78; max-width: 100%; height: auto; border: round $primary; padding: 0 1; background: $surface;
    }
    Dialog VerticalScroll { height: auto; max-height: 80vh; }
    Dialog #heading { text-style: bold underline; }
    Dialog #keys { text-style: bold; background: $panel; }
    Dialog Input { margin: 1 0; }
    """
    KEYS = ""

    def __init__(self, heading: str, text: str, *extra: Widget) -> None:
        super().__init__()
        self._heading, self._text, self._extra = heading, text, extra

    def compose(self) -> ComposeResult:
        with Vertical():
            yield Note(self._heading, id="heading")
            with VerticalScroll(can_focus=not self._extra):
                yield Note(self._text)
            yield from self._extra
            yield Note(self.KEYS, id="keys")


class Message(Dialog[None]):
    BINDINGS = [Binding("escape,enter,f1", "dismiss", "Close")]
    KEYS = " Esc close "


class Confirm(Dialog[bool]):
    """Enter is not a yes, so a run of Enters from the form cannot answer it."""

    BINDINGS = [Binding("y,Y", "dismiss(True)", "Yes"), Binding("n,N,escape", "dismiss(False)", "No")]
    KEYS = " Y yes   N no "


class Ask(Dialog[str | None]):
    BINDINGS = [Binding("escape", "dismiss(None)", "Cancel")]
    KEYS = " Enter go on   Esc cancel "

    def __init__(self, heading: str, text: str, suggested: str = "") -> None:
        super().__init__(heading, text, Input(suggested, compact=True))

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        if event.value.strip():
            self.dismiss(event.value.strip())
