"""Finding the bundles in files, folders and pasted text."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from fieldtool.errors import SyncError
from fieldtool.notices import Notice, Remedy, serious
from fieldtool_sync.bundle import FILE_LIMITS, MAGIC, Bundle, decode
from fieldtool_sync.saved_text import parts_of, plain_capitals
from fieldtool_sync.text_lines import Line, LineCollector

# A stick also carries seasons, photographs and workbooks, which would take minutes to search as text.
_NOT_TEXT = (b"SQLite format 3", b"\xff\xd8\xff", b"\x89PNG", b"PK\x03\x04")
# Hidden files, a bundle that is still being written, and what Windows keeps on every drive.
_UNSEEN_STARTS, _UNSEEN_ENDS = (".", "$", "System Volume Information"), (".part", "-wal", "-shm")


@dataclass(frozen=True)
class Arrival:
    name: str  # what messages call it
    data: bytes
    bundle: Bundle
    in_folder: bool = False  # it was come upon, and nobody chose it


@dataclass
class Inbox:
    arrivals: list[Arrival] = field(default_factory=list)  # each once, earliest first
    problems: list[Notice] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)  # what a folder holds besides bundles
    loose_lines: list[Line] = field(default_factory=list)  # of the bundles that are not yet whole


def open_inbox(places: Iterable[Path] = (), pasted: bytes | None = None, earlier_lines: Iterable[str] = ()) -> Inbox:
    """A folder gives its files and its own folders' files. Nothing that is wrong with one stops the rest.

    `earlier_lines` only help to finish a bundle of which more has now come.
    """
    search = _Search()
    for place in places:
        if place.is_dir():
            search.add_folder(place)
        else:
            search.add_file(place, str(place), in_folder=False)
    if pasted is not None:
        search.add(pasted, "the pasted text", in_folder=False)
    return search.finish(earlier_lines)


class _Search:
    _EARLIER = "earlier messages"

    def __init__(self) -> None:
        self._inbox, self._lines = Inbox(), LineCollector()
        self._arrivals: dict[bytes, Arrival] = {}
        self._chosen: set[str] = set()

    def add_folder(self, folder: Path, within: str = "") -> None:
        try:
            entries = sorted(folder.iterdir())
        except OSError as error:
            self._cannot_read(str(folder), error)
            return
        for entry in entries:
            name = within + entry.name
            if entry.name.startswith(_UNSEEN_STARTS) or entry.name.endswith(_UNSEEN_ENDS):
                continue
            try:
                is_file, is_folder = entry.is_file(), entry.is_dir()
            except OSError as error:
                self._cannot_read(name, error)
                continue
            if is_file:
                self.add_file(entry, name, in_folder=True)
            elif is_folder and not within:
                self.add_folder(entry, f"{name}/")
            else:
                self._inbox.passed_over.append(name)

    def add_file(self, path: Path, name: str, *, in_folder: bool) -> None:
        try:
            with path.open("rb") as file:
                data = file.read(max(map(len, _NOT_TEXT)))
                if not data.startswith(_NOT_TEXT):
                    data += file.read(FILE_LIMITS.size)
        except OSError as error:
            self._cannot_read(name, error)
        else:
            self.add(data, name, in_folder=in_folder)

    def add(self, data: bytes, name: str, *, in_folder: bool) -> None:
        if not in_folder:
            self._chosen.add(name)
        if data.startswith(MAGIC):
            self._decode(data, name, in_folder=in_folder)
            return
        if len(data) > FILE_LIMITS.size:
            fault = f"is over the limit of {FILE_LIMITS.size >> 20} MB, and was not searched"
        elif self._search_text(data, name, in_folder=in_folder):
            return
        else:
            fault = "is not a fieldtool bundle, and holds no lines of one"
        if in_folder and not name.lower().endswith(".ftb"):
            self._inbox.passed_over.append(name)
        else:
            self._refuse(name, serious("not_a_bundle", f"{name} {fault}. Nothing was stored from it."))

    def finish(self, earlier_lines: Iterable[str]) -> Inbox:
        self._lines.add(self._EARLIER, "\n".join(earlier_lines))
        for text in self._lines.bundles():
            first_source = next(iter(text.sources))
            if first_source == self._EARLIER:
                self._inbox.loose_lines += text.good_lines
                continue
            whole, problem = text.assemble()
            for data in whole:
                self._decode(data, first_source, in_folder=self._chosen.isdisjoint(text.sources))
            if problem:
                self._refuse(first_source, problem)
                self._inbox.loose_lines += text.good_lines
        self._inbox.arrivals = sorted(self._arrivals.values(), key=lambda arrival: arrival.bundle.serial)
        return self._inbox

    def _search_text(self, data: bytes, name: str, *, in_folder: bool) -> bool:
        found = False
        for part in parts_of(data):
            if part.startswith(MAGIC):
                self._decode(part, name, in_folder=in_folder)
                found = True
            elif not part.startswith(_NOT_TEXT) and self._lines.add(name, plain_capitals(part)):
                found = True
        return found

    def _decode(self, data: bytes, name: str, *, in_folder: bool) -> None:
        if data not in self._arrivals:
            try:
                self._arrivals[data] = Arrival(name, data, decode(data, FILE_LIMITS, name), in_folder)
            except SyncError as error:
                self._refuse(name, error.notice)

    def _cannot_read(self, name: str, error: OSError) -> None:
        text = f"{name} cannot be read: {error.strerror}."
        self._refuse(name, serious("file_unreadable", text, Remedy("Check the name, and the drive.")))

    def _refuse(self, name: str, problem: Notice) -> None:
        self._inbox.problems.append(replace(problem, about=name))
