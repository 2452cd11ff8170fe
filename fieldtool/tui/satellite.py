"""Sending and receiving by satellite messenger, with a phone to carry each message to it."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.message import Message
from textual.widgets import TextArea

from fieldtool.store.history import local_time
from fieldtool.tui import sync_jobs
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.chrome import Note
from fieldtool.tui.helper import Job
from fieldtool.tui.menu import Menu
from fieldtool.tui.qr_code import QrCode
from fieldtool.tui.remedies import in_words
from fieldtool.wording import counted
from fieldtool_sync.season_replica import SeasonReplica

if TYPE_CHECKING:
    from fieldtool_sync.messages import Sent
    from fieldtool_sync.outgoing import Draft

HEADING = "Send by satellite"
WORDS_WIDTH = 35  # beside the code


def offer_messages(
    screen: FieldScreen, peer: str, folder: Path | None = None, *, only_new: bool = True, everything: bool = False
) -> None:
    """Say what it would cost, and only on a yes note it as sent and show it."""
    app = screen.field_app
    refused = partial(app.show_refusal, HEADING)

    def ask(drafted: tuple["Draft", int]) -> None:
        draft, messages = drafted
        # A crew that has gone on to a form must not have its next key taken for the answer.
        if app.screen is screen:
            screen.confirm(HEADING, _offer(draft, messages), lambda: send(draft))

    def send(draft: "Draft") -> None:
        app.start_job(Job(sync_jobs.send_messages, draft, folder), show, refused)

    def show(outcome: tuple["Sent", str]) -> None:
        if app.screen is screen:
            app.push_screen(MessagesScreen(*outcome))
        else:
            app.show_outcome(HEADING, "The messages are ready to send: X on Home, then Sent messages.")

    app.start_job(Job(sync_jobs.draft_messages, peer, only_new, everything), ask, refused)


def _offer(draft: "Draft", messages: int) -> str:
    peer, cost = draft.peer.name, counted(messages, "message")
    if draft.changes:
        what = f"{counted(draft.changes, 'change')} for {peer} will take {cost}."
    else:
        what = f"Nothing is new for {peer}. Telling it what this laptop has will take {cost}."
    return f"{what}{draft.doubt}\n\nGo on, and count this as sent?"


def pick_sent(screen: FieldScreen) -> None:
    from fieldtool_sync.messages import sent_lately

    def show(sent: "Sent") -> None:
        screen.app.push_screen(MessagesScreen(sent))

    choices = []
    for sent, confirmed in sent_lately(SeasonReplica(screen.season)):
        state = "confirmed" if confirmed else "not confirmed"
        about = f"{local_time(sent.at)}, {counted(len(sent.lines), 'message')}, {state}"
        choices.append((f"Bundle {sent.serial} {sent.tag} to {sent.peer}", about, partial(show, sent)))
    if choices:
        screen.app.push_screen(Menu("Sent messages", "Sending one again does no harm.", choices, stays=True))
    else:
        screen.field_app.show_outcome("Sent messages", "None have been sent from here.")


class MessagesScreen(FieldScreen):
    """It has no title bar: at 80 by 24 the code needs every line but the keys'."""

    DEFAULT_CSS = f"MessagesScreen Note {{ width: 1fr; min-width: {WORDS_WIDTH}; padding: 0 1 0 2; }}"
    BINDINGS = [
        Binding("enter,space,right,down,pagedown", "turn(1)"),
        Binding("left,up,pageup,backspace", "turn(-1)"),
        Binding("g,G", "go_to"),
        Binding("c,C", "copy"),
    ]

    def __init__(self, sent: "Sent", remark: str = "") -> None:
        super().__init__()
        self._sent, self._lines, self._at = sent, sent.lines, 0
        self._remark = remark
        self._code, self._words = QrCode(), Note()

    def compose(self) -> ComposeResult:
        yield Horizontal(self._code, self._words)
        yield self.key_bar

    def on_resize(self) -> None:
        self._draw()

    def help_text(self) -> str:
        return (
            "Point a phone's camera at the code, copy the text that it finds, and paste that into the messenger. "
            "Send every message, in any order. They can be shown again from Sent messages."
        )

    def action_turn(self, step: int) -> None:
        self._at = max(0, min(self._at + step, len(self._lines) - 1))
        self._draw()

    def action_go_to(self) -> None:
        def go(answer: str) -> None:
            if answer.isdecimal():
                self.action_turn(int(answer[:5]) - 1 - self._at)

        self.ask("Go to", f"Which message, from 1 to {len(self._lines)}?", go)

    def action_copy(self) -> None:
        self.app.copy_to_clipboard(self._lines[self._at])
        self._draw("Copied, if this terminal allows it.")

    def _draw(self, news: str = "") -> None:
        line, is_last = self._lines[self._at], self._at == len(self._lines) - 1
        fits = self._code.show(line, self.size.width - WORDS_WIDTH, self.size.height - 1)
        advice = "Scan it with a phone, and paste it into the messenger."
        if not fits:
            advice = "For its QR code, make the window at least 80 by 24."
        paragraphs = [
            (f"Message {self._at + 1} of {len(self._lines)}" + (", the last" if is_last else ""), "good"),
            (f"Bundle {self._sent.serial} to {self._sent.peer}\n\n{advice}\n\n{line}\n", ""),
            (news or self._remark, "strong"),
        ]
        self._words.show_all(paragraphs)
        keys = [("F1", "help"), ("Enter", "next"), ("←", "previous"), ("G", "go to"), ("C", "copy"), ("Esc", "done")]
        self.key_bar.show([key for key in keys if key[0] != "Enter" or not is_last])


class PasteScreen(FieldScreen):
    AUTO_FOCUS = "TextArea"
    BINDINGS = [Binding("ctrl+s", "read")]
    DEFAULT_CSS = "PasteScreen TextArea { height: 1fr; } PasteScreen #outcome { max-height: 50%; }"

    def __init__(self) -> None:
        super().__init__()
        self._box, self._outcome = PasteBox(), Note(id="outcome")
        self._read_text = ""

    def compose(self) -> ComposeResult:
        intro = Note("Paste or type the messages, in any order, or whole mails. Other words do no harm.")
        yield from (self.title_bar, intro, self._box, self._outcome, self.key_bar)

    def on_mount(self) -> None:
        self.show_title("Paste messages")
        self.key_bar.show([("F1", "help"), ("Ctrl+S", "read what is typed"), ("Esc", "back")])

    def help_text(self) -> str:
        return (
            "Paste with the terminal's own key, often Ctrl+V or Ctrl+Shift+V, or a right click. A bundle is stored "
            f"once all its messages are in; until then its good lines are kept.\n\n{self._outcome.text}"
        )

    def on_paste_box_pasted(self) -> None:
        self.action_read()

    def action_read(self) -> None:
        if not self._box.text.strip():
            return
        self._read_text = self._box.text
        self._outcome.show("Reading…")
        self.field_app.start_job(
            Job(sync_jobs.read_pasted, self._read_text), self._tell, lambda notice: self._tell(in_words(notice))
        )

    def action_back(self) -> None:
        if self._box.text.strip() and self._box.text != self._read_text:
            self.confirm("Leave without reading?", "What you typed here will be dropped.", super().action_back)
        else:
            super().action_back()

    def _tell(self, outcome: str) -> None:
        if self.is_attached:
            self._outcome.show(outcome, "strong")
        else:
            self.field_app.show_outcome("Paste messages", outcome)


class PasteBox(TextArea):
    class Pasted(Message):
        """Text has been pasted in, as opposed to typed."""

    def on_paste(self, _event: events.Paste) -> None:
        self.call_later(self._after_paste)

    def _after_paste(self) -> None:
        self.insert("\n")
        self.post_message(self.Pasted())
