"""A project's definitions of one kind, such as its goals: the list, and one of them."""

from collections.abc import Callable, Mapping

from textual.app import ComposeResult
from textual.binding import Binding

from fieldtool.errors import InvalidRecordError
from fieldtool.forms.spec import Values
from fieldtool.forms.values import as_display
from fieldtool.store.definitions import define, kind_form, undefine
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.chrome import Note
from fieldtool.tui.questionnaire import Questionnaire
from fieldtool.tui.rows import Rows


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
    def __init__(
        self, kind: str, item: Values, *, then: Callable[[], object] = lambda: None, suggested: Values | None = None
    ) -> None:
        self._form, self._item, self._then = kind_form(kind), item, then
        self._needed: Mapping[str, str] = {}
        super().__init__(
            self._form.title,
            self._form.help,
            [spec for spec in self._form.fields.values() if not spec.hidden],
            (suggested or {}) | item,
        )

    def require(self, needed: Mapping[str, str], why: str) -> None:
        """Before it is shown: parts that are usually optional, each with the words to put under it."""
        self._needed, self._problems, self._intro = needed, dict(needed), why

    def apply(self) -> None:
        if blank := {name: words for name, words in self._needed.items() if not self.answers[name].strip()}:
            raise InvalidRecordError(blank)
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
        self._then()
