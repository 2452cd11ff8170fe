"""One record's versions: who changed what and when."""

from textual.app import ComposeResult

from fieldtool.forms.spec import Form
from fieldtool.forms.values import as_display
from fieldtool.store.history import Version, local_time, revert, versions
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.chrome import Note
from fieldtool.tui.rows import Rows


class HistoryScreen(FieldScreen):
    DEFAULT_CSS = "HistoryScreen Note { max-height: 50%; background: $boost; }"

    def __init__(self, form: Form, record_id: str) -> None:
        super().__init__()
        self._form, self._record_id = form, record_id
        self._versions: list[Version] = []
        self.table, self.detail = Rows(), Note()

    def compose(self) -> ComposeResult:
        yield from (self.title_bar, self.table, self.detail, self.key_bar)

    def on_mount(self) -> None:
        self.show_title(f"History of a {self._form.title} record")
        self.key_bar.show([("F1", "help"), ("Enter", "go back to this version"), ("Esc", "back")])
        self.attempt(self._load)

    def help_text(self) -> str:
        return "Going back to a version adds a new one. No version is ever lost, a deleted one included."

    def on_rows_moved(self) -> None:
        if self._versions:
            version = self._versions[self.table.cursor]
            values = "; ".join(f"{name} {as_display(value)}" for name, value in version.values.items())
            self.detail.show(f"Version {version.number}, on {version.laptop}: {version.what}\n{values}")

    def on_rows_chosen(self) -> None:
        number = self._versions[self.table.cursor].number

        def go_back() -> None:
            revert(self.season, self._form.name, self._record_id, number)
            self._load()

        self.confirm(f"Go back to version {number}?", self.detail.text, go_back)

    def _load(self) -> None:
        self._versions = versions(self.season, self._form.name, self._record_id)[::-1]
        self.table.cursor = 0
        self.table.show(
            ["No.", "When", "Who", "What"],
            [[str(version.number), local_time(version.at), version.author, version.what] for version in self._versions],
        )
