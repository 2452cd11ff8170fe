"""The application: which season is open, and the way from one screen to another."""

from pathlib import Path

from textual.app import App

from fieldtool import laptop
from fieldtool.entry.desk import Desk
from fieldtool.entry.field_day import Clock, FieldDay, system_clock
from fieldtool.entry.typist import Typist
from fieldtool.inseason.result import Question
from fieldtool.store.season import Season
from fieldtool.tui.entry import EntryScreen
from fieldtool.tui.home import HomeScreen
from fieldtool.tui.settings import SetupScreen


class FieldApp(App[None]):
    TITLE = "fieldtool"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False

    season: Season
    field_day: FieldDay
    desk: Desk

    def __init__(
        self,
        season: Season | None,
        *,
        start_form: str | None = None,
        missing: str | None = None,
        desk_folder: Path | None = None,
        clock: Clock = system_clock,
    ) -> None:
        """With no season, starts at first-run set-up; `missing` is the last one, if it has gone."""
        super().__init__()
        self.animation_level = "none"
        self._given, self._start_form, self._missing, self._clock = season, start_form, missing, clock
        self._desk_folder = desk_folder or laptop.state_folder()

    def on_mount(self) -> None:
        if self._given is None:
            self.push_screen(SetupScreen(self._clock, self._missing))
            return
        self._take(self._given)
        if self._start_form:
            # Home is built only once it is needed, so that the form takes keys sooner.
            self.push_screen(self._entry_screen(self._start_form), self._show_home)
        else:
            self._show_home()

    def on_unmount(self) -> None:
        if hasattr(self, "desk"):
            self.desk.close()
            if self._given is None:
                self.season.close()

    def adopt(self, season: Season) -> None:
        """Go on from first-run set-up with the season that it made or opened."""
        laptop.remember("last_season", str(season.path.resolve()))
        self._take(season)
        self.switch_screen(HomeScreen())

    def show_form(self, name: str) -> None:
        self.push_screen(self._entry_screen(name))

    def show_estimates(self, asked: Question | None) -> None:
        # Imported late: plotting loads numpy.
        from fieldtool.tui.estimates import EstimatesScreen

        self.push_screen(EstimatesScreen(asked))

    def action_estimates(self) -> None:
        self.show_estimates(None)

    def _take(self, season: Season) -> None:
        self.season, self.field_day = season, FieldDay(season, self._clock)
        self.desk = Desk(self._desk_folder, season.path, f"{season.project} {season.year}")

    def _show_home(self, _result: None = None) -> None:
        self.push_screen(HomeScreen())

    def _entry_screen(self, name: str) -> EntryScreen:
        return EntryScreen(Typist(self.season, self.season.form(name), self.field_day, self.desk))
