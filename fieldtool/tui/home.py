"""Home: which of today's logs are done, and the headline numbers."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.widgets import DataTable

from fieldtool.entry.day_status import day_status
from fieldtool.entry.typist import draft_name
from fieldtool.exchange.export import export_csv
from fieldtool.forms.spec import Form
from fieldtool.inseason.catalog import all_questions, answer
from fieldtool.store.season import Season
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.chrome import Keys, Note
from fieldtool.tui.dialogs import Ask, Message
from fieldtool.tui.settings import SettingsScreen
from fieldtool.views.headline import figure, subject
from fieldtool.wording import counted, printable

MENU_WIDTH = 37
CLOCK_CHECK_SECONDS = 60


class HomeScreen(FieldScreen):
    BINDINGS = [
        Binding("e,E,f3", "app.estimates", "Estimates"),
        Binding("l,L", "settings", "Settings"),
        Binding("x,X", "export", "Export"),
        Binding("q,Q", "app.quit", "Quit"),
        Binding("pageup", "turn_day(-1)", "Day before", priority=True),
        Binding("pagedown", "turn_day(1)", "Day after", priority=True),
    ]
    AUTO_FOCUS = "DataTable"
    DEFAULT_CSS = """
    HomeScreen DataTable { height: auto; max-height: 50%; background: $background; }
    HomeScreen #numbers-title, HomeScreen #logs-title { text-style: bold underline; }
    HomeScreen #numbers { text-wrap: nowrap; text-overflow: ellipsis; }
    """

    def __init__(self) -> None:
        super().__init__()
        self.menu: DataTable[Text] = DataTable(show_header=False, cursor_type="cell")
        self.alert, self.numbers = Note(id="alert"), Note("Working them out...", id="numbers")
        self._grid: list[list[Form]] = []

    def compose(self) -> ComposeResult:
        yield self.title_bar
        yield self.alert
        yield Note("Logs: press the letter, or pick with the arrows and Enter", id="logs-title")
        yield self.menu
        yield Note("Headline numbers: E for plots, tables and warnings", id="numbers-title")
        with VerticalScroll():
            yield self.numbers
        yield self.key_bar

    def on_mount(self) -> None:
        self.key_bar.show(
            [
                ("F1", "help"),
                ("E", "estimates"),
                ("PgUp/Dn", "day"),
                ("L", "settings"),
                ("X", "export"),
                ("Q", "quit"),
            ]
        )
        self.set_interval(CLOCK_CHECK_SECONDS, self._show_day)

    def on_screen_resume(self) -> None:
        self._show_day()
        self.in_background("estimates", _headlines, self.numbers.show)

    def on_resize(self) -> None:
        self._show_day()

    def on_key(self, event: events.Key) -> None:
        for form in self.season.settings.catalog.forms.values():
            if form.hotkey and form.hotkey == (event.character or "").lower():
                event.stop()
                self.field_app.show_form(form.name)

    def on_data_table_cell_selected(self, event: DataTable.CellSelected) -> None:
        row, column = event.coordinate
        if column < len(self._grid[row]):
            self.field_app.show_form(self._grid[row][column].name)

    def help_text(self) -> str:
        return (
            "Each log shows what has been saved for the day in the top bar. MISSING means a daily log with "
            f"nothing yet. Everything is saved as you go, in {self.season.path.resolve()}"
        )

    def more_keys(self) -> Keys:
        return [("Ctrl+Q", "quit from any screen")]

    def action_back(self) -> None:
        """There is nothing behind Home."""

    def action_turn_day(self, days: int) -> None:
        field_day = self.field_app.field_day
        field_day.day = field_day.within_season(field_day.day + dt.timedelta(days=days))
        self._show_day()

    def action_settings(self) -> None:
        self.app.push_screen(SettingsScreen(self.season))

    def action_export(self) -> None:
        def export(folder: str | None) -> None:
            if folder:
                target = Path(folder).expanduser()
                self.in_background("export", lambda season: export_csv(season, target), lambda n: exported(target, n))

        def exported(folder: Path, counts: dict[str, int]) -> None:
            self.app.push_screen(Message("Exported", f"{counted(sum(counts.values()), 'record')} are in {folder}."))

        suggested = self.season.path.resolve().with_name(f"{self.season.path.stem}-csv")
        self.app.push_screen(Ask("Export", "Folder for one CSV file a form:", str(suggested)), export)

    def _show_day(self) -> None:
        settings, field_day = self.season.settings, self.field_app.field_day
        self.show_title("Home")
        self.alert.show(field_day.doubt or "", "warn")
        forms = [form for form in settings.catalog.forms.values() if form.log in settings.logs or form.any_year]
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
        status, urgent = day_status(self.season, form, self.field_app.field_day.day)
        if self.field_app.desk.get(draft_name(form.name)):
            status, urgent = "HALF-TYPED", True
        return Text.assemble(
            (f" {form.hotkey.upper() or ' '} ", "bold reverse"),
            f" {printable(form.title)[:16]:<16} ",
            (f"! {status}", "bold") if urgent else f"  {status}",
        )


def _headlines(season: Season) -> str:
    # The fyke and marking logs already have a line each, for the estimates that they feed.
    asked = [question for question in all_questions(season) if question.form not in ("fyke", "marking")]
    results = [answer(season, replace(question, headline_only=True)) for question in asked]
    if not results:
        return "None yet. They appear as the logs are typed."
    names = [subject(result, with_site=False) for result in results]
    names = [subject(result) if names.count(name) > 1 else name for name, result in zip(names, results, strict=True)]
    width = max(map(len, names))
    return "\n".join(
        f" {name:<{width}}  {figure(result)}"
        + (f"  ({counted(len(result.warnings), 'warning')})" if result.warnings else "")
        for name, result in zip(names, results, strict=True)
    )
