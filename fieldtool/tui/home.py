"""Home: which of today's logs are done, and the headline numbers."""

import datetime as dt
from pathlib import Path

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.widgets import DataTable

from fieldtool import laptop
from fieldtool.answers.headline import season_headlines
from fieldtool.checks.review import count_open
from fieldtool.entry.day_status import day_status
from fieldtool.entry.initials import name_typist
from fieldtool.entry.tally import SHIFT, Tally
from fieldtool.entry.typist import draft_name
from fieldtool.errors import FieldtoolError
from fieldtool.forms.spec import Form
from fieldtool.store.places import cloud_warning, removable_drives, typed_path
from fieldtool.tui import jobs
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.browse import BrowseScreen
from fieldtool.tui.chrome import Keys, Note
from fieldtool.tui.helper import Job
from fieldtool.tui.leader import LeaderScreen
from fieldtool.tui.review import ReviewScreen
from fieldtool.tui.sync import SyncScreen, status_line
from fieldtool.tui.tally import StartShiftScreen, TallyScreen
from fieldtool.wording import counted, printable
from fieldtool_sync.peers import status
from fieldtool_sync.season_replica import SeasonReplica

MENU_WIDTH = 37
CLOCK_CHECK_SECONDS = 60
TALLY = Form("tally", "Weir tally, live", {}, hotkey="j")


class HomeScreen(FieldScreen):
    BINDINGS = [
        Binding("e,E,f3", "app.estimates", "Estimates"),
        Binding("b,B,f2", "browse", "Browse"),
        Binding("k,K", "review", "Checks"),
        Binding("d,D", "copy", "Copy to USB"),
        Binding("x,X", "exchange", "Sync"),
        Binding("l,L", "leader", "Leader"),
        Binding("p,P", "person", "Person"),
        Binding("q,Q", "app.quit", "Quit"),
        Binding("ctrl+z", "undo", "Undo"),
        Binding("pageup", "turn_day(-1)", "Day before", priority=True),
        Binding("pagedown", "turn_day(1)", "Day after", priority=True),
    ]
    AUTO_FOCUS = "DataTable"
    DEFAULT_CSS = """
    HomeScreen DataTable { height: auto; max-height: 50%; background: $background; }
    HomeScreen #numbers-title, HomeScreen #logs-title { text-style: bold underline; }
    """

    def __init__(self) -> None:
        super().__init__()
        self.menu: DataTable[Text] = DataTable(show_header=False, cursor_type="cell")
        self.alerts, self.logs_title = Note(id="notices"), Note(id="logs-title")
        self.numbers = Note("Working them out...", id="numbers", wrap=False)
        self.unsent = Note(id="unsent", wrap=False)
        self._grid: list[list[Form]] = []
        self._open_flags = 0

    def compose(self) -> ComposeResult:
        yield from (self.title_bar, self.alerts, self.logs_title, self.menu)
        yield Note("Headline numbers (! counts warnings): E for plots, tables and the warnings", id="numbers-title")
        yield VerticalScroll(self.numbers)
        yield from (self.unsent, self.key_bar)

    def on_mount(self) -> None:
        self.set_interval(CLOCK_CHECK_SECONDS, self._show_day)

    def on_screen_resume(self) -> None:
        self.catch_up()

    def catch_up(self) -> None:
        self._show_day()
        self.in_background("estimates", season_headlines, self.numbers.show)
        self.in_background("check", count_open, self._show_flags)

    def on_resize(self) -> None:
        self._show_day()

    def on_key(self, event: events.Key) -> None:
        for form in (*self.season.settings.catalog.forms.values(), TALLY):
            if form.hotkey == (event.character or "?").lower() and not form.retired and self.is_current:
                event.stop()
                self._open(form)

    def on_data_table_cell_selected(self) -> None:
        if form := self._picked:
            self._open(form)

    def help_text(self) -> str:
        return (
            "Each log shows what has been saved for the day in the top bar. MISSING means a daily log with "
            f"nothing yet. Everything is saved as you go, in {self.season.path.resolve()}"
        )

    def more_keys(self) -> Keys:
        return [("P", "say who is typing"), ("PgUp/Dn", "another day"), ("Ctrl+Z", "undo")]

    def action_back(self) -> None:
        """There is nothing behind Home."""

    def action_turn_day(self, days: int) -> None:
        field_day = self.field_app.field_day
        field_day.day = field_day.within_season(field_day.day + dt.timedelta(days=days))
        self._show_day()

    def action_browse(self) -> None:
        picked = self._picked or self._grid[0][0]
        self.app.push_screen(BrowseScreen("weir" if picked is TALLY else picked.name))

    def action_review(self) -> None:
        self.app.push_screen(ReviewScreen())

    def action_exchange(self) -> None:
        self.app.push_screen(SyncScreen())

    def action_leader(self) -> None:
        self.app.push_screen(LeaderScreen())

    def action_person(self) -> None:
        def name(initials: str) -> None:
            name_typist(self.season, self.field_app.desk, printable(initials[:40]))
            self._show_day()

        self.ask("Who is typing?", "Your initials go in the Crew field, and on each change you make:", name)

    def action_undo(self) -> None:
        self.offer_undo(lambda _: self.catch_up())

    def action_copy(self) -> None:
        drives = removable_drives()
        if len(drives) == 1:
            self._copy(drives[0])
            return
        found = f"There are several drives: {', '.join(map(str, drives))}." if drives else "No USB stick was found."
        suggested = str(drives[0]) if drives else laptop.recall("copy_folder") or ""
        self.ask(
            "Copy the season",
            f"{found} Folder to copy it to:",
            lambda folder: self._copy(typed_path(folder)),
            suggested,
        )

    @property
    def _picked(self) -> Form | None:
        row, column = self.menu.cursor_coordinate
        return self._grid[row][column] if column < len(self._grid[row]) else None

    def _copy(self, folder: Path) -> None:
        laptop.remember("copy_folder", str(folder))
        self.field_app.run_job("Copy the season", Job(jobs.copy, folder))

    def _open(self, form: Form) -> None:
        app = self.field_app
        if form is not TALLY:
            self.attempt(lambda: app.show_form(form.name))
        elif app.desk.get(SHIFT) and not (tally := Tally(self.season, app.desk)).already_saved():
            app.push_screen(TallyScreen(tally))
        else:
            app.push_screen(StartShiftScreen(self.season, app.field_day, app.desk))

    def _show_flags(self, number: int) -> None:
        self._open_flags = number
        self._show_day()

    def _show_day(self) -> None:
        field_day = self.field_app.field_day
        try:
            self.show_title("Home")
            self._show_menu()
            self.unsent.show(f"{status_line(status(SeasonReplica(self.season))[0])}. F5 syncs.")
            alerts = [field_day.doubt, cloud_warning(self.season.path)]
            if field_day.day != field_day.today and not field_day.doubt:
                alerts.append("This is not today's page. PgUp and PgDn change the day.")
        except FieldtoolError as error:
            alerts = [str(error)]
        if self._open_flags:
            alerts.append(f"{counted(self._open_flags, 'thing')} to check: press K.")
        self.alerts.show_all([(f"! {alert}", "warn") for alert in alerts if alert])
        self.logs_title.show(f"Logs: press the letter, or arrows and Enter. Typing as {self.season.author} (P)")
        keys = (
            ("F1", "help"),
            ("E", "estimates"),
            ("B", "browse"),
            ("K", "checks"),
            ("D", "USB copy"),
            ("X", "sync"),
            ("L", "leader"),
        )
        self.key_bar.show([*keys, ("Q", "quit")])

    def _show_menu(self) -> None:
        settings = self.season.settings
        forms = [
            entry
            for form in settings.catalog.forms.values()
            if form.log in settings.logs or form.any_year
            for entry in (form, *[TALLY] * (form.name == "weir"))
        ]
        columns = max(1, min(3, self.app.size.width // (MENU_WIDTH + 2)))
        height = -(-len(forms) // columns)
        self._grid = [forms[row::height] for row in range(height)]
        cursor = self.menu.cursor_coordinate
        self.menu.clear(columns=True)
        for _ in self._grid[0]:
            self.menu.add_column("", width=MENU_WIDTH)
        for row in self._grid:
            self.menu.add_row(*(self._entry(form) for form in row), *[Text()] * (len(self._grid[0]) - len(row)))
        self.menu.cursor_coordinate = cursor

    def _entry(self, form: Form) -> Text:
        desk = self.field_app.desk
        if form is TALLY:
            words, urgent = ("SHIFT OPEN", True) if desk.get(SHIFT) else ("", False)
        elif desk.get(draft_name(form.name)):
            words, urgent = "HALF-TYPED", True
        else:
            words, urgent = day_status(self.season, form, self.field_app.field_day.day)
        return Text.assemble(
            (f" {form.hotkey.upper() or ' '} ", "bold reverse"),
            f" {printable(form.title)[:16]:<16} ",
            (f"! {words}", "bold") if urgent else f"  {words}",
        )
