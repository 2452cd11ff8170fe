"""What a leader sets up, and the jobs that are done now and then."""

from collections.abc import Callable
from functools import partial

from textual.app import ComposeResult
from textual.binding import Binding

from fieldtool.errors import InvalidRecordError
from fieldtool.forms.spec import Values
from fieldtool.forms.values import as_display
from fieldtool.store.admission import DEFINITION_KINDS
from fieldtool.store.definitions import define, kind_form, undefine
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.chrome import Note
from fieldtool.tui.questionnaire import Questionnaire
from fieldtool.tui.rows import Rows
from fieldtool.tui.settings import SettingsScreen, typed_path

_PURPOSES = {
    "goal": "how many fish the project aims for",
    "forecast": "the preseason forecast, for the projection",
    "assumption": "lag, dropout, stream life, when to pull the weir",
    "calibration": "earlier years' survey counts beside their totals",
    "window": "the dates of the foot-to-weir index",
    "sampling": "every nth fish, and how many in all",
    "range": "usual lengths and weights on this river",
    "field": "add one to a form; relabel or retire one",
    "form": "a log of the project's own",
    "code": "another species, gear or other code",
}


class LeaderScreen(FieldScreen):
    def __init__(self) -> None:
        super().__init__()
        self.menu = Rows()
        self._jobs: list[tuple[str, str, Callable[[], object]]] = [
            ("Settings", "sites, species, logs, dates and thresholds", self._settings),
            *((f"{kind_form(kind).title}s", _PURPOSES[kind], partial(self._define, kind)) for kind in DEFINITION_KINDS),
            ("Lab results", "attach ages and tag codes from a file", self._attach_results),
            ("Export", "a folder of CSV files for the office", self._export),
            ("Verify", "check the season file against its change log", self._verify),
        ]

    def compose(self) -> ComposeResult:
        yield from (self.title_bar, self.menu, self.key_bar)

    def on_mount(self) -> None:
        self.show_title("Leader")
        self.key_bar.show([("F1", "help"), ("Up/Down", "pick"), ("Enter", "open"), ("Esc", "back")])
        self.menu.show(["Job", "What for"], [[title, purpose] for title, purpose, _ in self._jobs])

    def help_text(self) -> str:
        return "All of these are kept in the season file. Changing them in mid-season hides no stored value."

    def on_rows_chosen(self) -> None:
        self._jobs[self.menu.cursor][2]()

    def _settings(self) -> None:
        self.app.push_screen(SettingsScreen(self.season))

    def _define(self, kind: str) -> None:
        self.app.push_screen(DefinitionsScreen(kind))

    def _attach_results(self) -> None:
        def attach(file: str) -> None:
            self.field_app.run_job("Lab results", "fieldtool.tui.jobs:attach_results", typed_path(file))

        self.ask("Lab results", "The CSV file of ages by scale card, or of tag codes by head number:", attach)

    def _export(self) -> None:
        def export(folder: str) -> None:
            self.field_app.run_job("Export", "fieldtool.tui.jobs:export", typed_path(folder))

        suggested = self.season.path.resolve().with_name(f"{self.season.path.stem}-csv")
        self.ask("Export", "Folder for one CSV file a form:", export, str(suggested))

    def _verify(self) -> None:
        self.field_app.run_job("Verify", "fieldtool.tui.jobs:verify_season")


class DefinitionsScreen(FieldScreen):
    BINDINGS = [Binding("n,N", "new", "New"), Binding("delete,d", "remove", "Remove")]

    def __init__(self, kind: str) -> None:
        super().__init__()
        self._form = kind_form(kind)
        self._items: list[Values] = []
        self.table, self.intro = Rows(), Note()

    def compose(self) -> ComposeResult:
        yield from (self.title_bar, self.intro, self.table, self.key_bar)

    def on_screen_resume(self) -> None:
        self.show_title(f"{self._form.title}s")
        self.key_bar.show([("F1", "help"), ("N", "new"), ("Enter", "change"), ("Del", "remove"), ("Esc", "back")])
        self._items = self.season.settings.defined(self._form.name)
        self.intro.show(f"{self._form.help}\n{'' if self._items else 'There are none yet. Press N to add one.'}")
        specs = [
            spec
            for name, spec in self._form.fields.items()
            if not spec.hidden and any(name in item for item in self._items)
        ]
        self.table.show(
            [spec.label for spec in specs],
            [[as_display(item.get(spec.name)) for spec in specs] for item in self._items],
        )

    def help_text(self) -> str:
        return self._form.help

    def on_rows_chosen(self) -> None:
        self.app.push_screen(DefinitionScreen(self._form.name, self._items[self.table.cursor]))

    def action_new(self) -> None:
        self.app.push_screen(DefinitionScreen(self._form.name, {}))

    def action_remove(self) -> None:
        def remove() -> None:
            item = self._items[self.table.cursor]
            undefine(self.season, self._form.name, {name: item.get(name) for name in self._form.key})
            self.on_screen_resume()

        if self._items:
            self.confirm("Remove this?", f"{self.table.current_text}\n\nNo record loses a value.", remove)


class DefinitionScreen(Questionnaire):
    def __init__(self, kind: str, item: Values, **suggested: str) -> None:
        self._form, self._item = kind_form(kind), item
        super().__init__(
            self._form.title,
            self._form.help,
            [spec for spec in self._form.fields.values() if not spec.hidden],
            suggested | item,
        )

    def apply(self) -> None:
        kind, old_key = self._form.name, {name: self._item.get(name) for name in self._form.key}
        rekeyed = [name for name in self.changed if self._item and name in self._form.key]
        if rekeyed and "retired" in self._form.fields:
            raise InvalidRecordError(
                {rekeyed[0]: "Records may depend on this, so it cannot change. Add a new one instead."}
            )
        with self.season.action():
            if rekeyed:
                undefine(self.season, kind, old_key)
            define(self.season, kind, self.answers)
        self.leave()
