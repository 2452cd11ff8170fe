"""The brief on screen: fitted to the top of Home, and in full with its comparisons."""

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll

from fieldtool.tui import jobs
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.brief_text import MORE_KEY, BriefText, Paragraph, in_room, wrapped
from fieldtool.tui.dialogs import Message
from fieldtool.tui.helper import Job
from fieldtool.tui.lines import Line, Lines
from fieldtool.wording import counted

WORKING = Paragraph("Working out the numbers...")
BRACKETS = "Numbers in brackets are the likely range (95% limits)."


class BriefPanel(Lines):
    """Takes the room that the rest of Home leaves."""

    DEFAULT_CSS = "BriefPanel { height: 1fr; }"

    def __init__(self) -> None:
        super().__init__(id="brief")
        self._brief = BriefText(WORKING, [])
        self._open_flags = self._logs_to_do = self._paused_fish = 0

    def show(self, brief: BriefText) -> None:
        self._brief = brief
        self.repaint()

    def show_flags(self, number: int) -> None:
        self._open_flags = number
        self.repaint()

    def show_chores(self, logs_to_do: int, paused_fish: int) -> None:
        self._logs_to_do, self._paused_fish = logs_to_do, paused_fish
        self.repaint()

    def draw(self, width: int) -> list[Line]:
        top = self._top(width)
        room = self.size.height - len(top)
        rest = in_room(self._brief.runs, width, room)
        if self._brief.has_limits and len(rest) < room:
            rest.append(Paragraph(BRACKETS, "faint"))
        return [*top, *([(line.text, line.tone)] for line in rest)]

    def _top(self, width: int) -> list[Line]:
        """Whether anything is wrong; then what is only to be done."""
        overall, chores = self._brief.overall, self._chores()
        answer = f"{overall.text} Press {MORE_KEY} for what to do." if overall.is_serious else overall.text
        lines: list[Line] = [[(answer, overall.tone)]]
        if len(f"{answer} {chores}") <= width:
            lines[0].append((f" {chores}", "chore"))
        elif chores:
            lines.append([(chores, "chore")])
        if self._paused_fish:
            paused = counted(self._paused_fish, "fish", "fish")
            lines.append([(f"Not in any total yet: {paused} in the paused tally (J).", "chore")])
        return lines

    def _chores(self) -> str:
        chores = []
        if self._logs_to_do:
            chores.append(f"{counted(self._logs_to_do, 'log')} below")
        if self._open_flags:
            chores.append(f"{counted(self._open_flags, 'thing')} to check (K)")
        return f"To do: {', '.join(chores)}." if chores else ""


class Paragraphs(Lines):
    def __init__(self) -> None:
        super().__init__()
        self._paragraphs = [WORKING]

    def show(self, paragraphs: list[Paragraph]) -> None:
        self._paragraphs = paragraphs
        self.repaint()

    def draw(self, width: int) -> list[Line]:
        return [[(line.text, line.tone)] for line in wrapped(self._paragraphs, width)]


class BriefScreen(FieldScreen):
    BINDINGS = [
        Binding("e,E,f3", "app.estimates", "Estimates"),
        Binding("r,R", "radio", "Radio lines"),
        Binding(MORE_KEY, "back", "Back"),
    ]
    AUTO_FOCUS = "VerticalScroll"

    def __init__(self) -> None:
        super().__init__()
        self.text = Paragraphs()

    def compose(self) -> ComposeResult:
        yield from (self.title_bar, VerticalScroll(self.text), self.key_bar)

    def on_screen_resume(self) -> None:
        self.show_title("The brief in full")
        self.key_bar.show([("F1", "help"), ("Esc", "back"), ("↑↓", "scroll"), ("E", "plots, tables"), ("R", "radio")])
        self.catch_up()

    def catch_up(self) -> None:
        self.in_background("brief", jobs.brief_in_full, self.text.show)

    def help_text(self) -> str:
        return (
            "Go by each run's first line. The figures for comparison are from other methods, or count something else. "
            "Brackets hold 95% limits. A ! means that the number may be off by more than that; a note does not."
        )

    def action_radio(self) -> None:
        show_radio_lines(self)


def show_radio_lines(screen: FieldScreen) -> None:
    """Today's are Home's brief. On an earlier day's page they are as of that day."""

    def show(lines: list[str]) -> None:
        screen.app.push_screen(Message("To read over the radio, or send as texts", "\n\n".join(lines)))

    field_day = screen.field_app.field_day
    day = field_day.day.isoformat()
    screen.in_background("summary", Job(jobs.radio_lines, day if field_day.day < field_day.today else None, day), show)
