"""Finding a file without typing its path."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding

from fieldtool import laptop
from fieldtool.errors import FieldtoolError
from fieldtool.store.places import removable_drives, typed_path
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.chrome import Note
from fieldtool.tui.rows import Rows


class Wanted(NamedTuple):
    what: str
    endings: tuple[str, ...]
    remembered_as: str


TABLES = Wanted(
    "a CSV, TSV or Excel file",
    (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", "datapackage.json"),
    "import_folder",
)
SEASON_FILES = Wanted("a season's .db file", (".db",), "season_folder")


class FilePicker(FieldScreen):
    BINDINGS = [Binding("t,T", "type", "Type a path"), Binding("backspace", "up", "Folder above")]

    def __init__(self, heading: str, then: Callable[[Path], object], wanted: Wanted = TABLES) -> None:
        super().__init__()
        self.table, self.place = Rows(), Note()
        self._heading, self._then, self._wanted = heading, then, wanted
        self._folder, self._entries = Path(), list[Path]()

    def compose(self) -> ComposeResult:
        yield from (self.title_bar, self.place, self.table, self.key_bar)

    def on_mount(self) -> None:
        self.show_title(self._heading)
        self.key_bar.show(
            [("F1", "help"), ("Enter", "open"), ("Backspace", "up"), ("T", "type a path"), ("Esc", "back")]
        )
        usual = self.season.path.resolve().parent if self.field_app.has_season else Path.home()
        last = Path(laptop.recall(self._wanted.remembered_as) or usual)
        self.attempt(lambda: self._open(last if last.is_dir() else usual))

    def help_text(self) -> str:
        return f"Pick {self._wanted.what}. Other files are not shown. USB sticks are listed last."

    def on_rows_chosen(self) -> None:
        self.attempt(lambda: self._open(self._entries[self.table.cursor]))

    def action_up(self) -> None:
        self.attempt(lambda: self._open(self._folder.parent))

    def action_type(self) -> None:
        self.ask(
            self._heading, "The path of a file or folder:", lambda text: self._open(self._folder / typed_path(text))
        )

    def _open(self, path: Path) -> None:
        try:
            if path.is_file():
                laptop.remember(self._wanted.remembered_as, str(path.parent))
                self.dismiss()
                self._then(path)
                return
            inside = sorted(
                (e for e in path.iterdir() if not e.name.startswith((".", "~$"))), key=lambda e: e.name.lower()
            )
            files = [entry for entry in inside if entry.name.lower().endswith(self._wanted.endings) and entry.is_file()]
            folders = [entry for entry in inside if entry.is_dir() and entry.suffix != ".backups"]
            rows = [[file.name[:60], f"{-(-file.stat().st_size // 1000):,} kB"] for file in files]
        except OSError as error:
            raise FieldtoolError(f"{path} cannot be opened: {error.strerror}. Check the name.") from error
        self._folder, sticks = path.resolve(), removable_drives()
        self._entries = [*files, *folders, self._folder.parent, *sticks]
        rows += [[folder.name[:60], "folder"] for folder in folders]
        rows += [["..", "the folder above"], *([str(stick), "USB stick"] for stick in sticks)]
        self.place.show(f"In {self._folder}")
        self.table.cursor = 0
        self.table.show(["Name", ""], rows)
