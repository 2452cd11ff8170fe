"""The sync screen: what is unsent, and every way of exchanging it."""

from collections.abc import Callable
from pathlib import Path

from textual.app import ComposeResult

from fieldtool import laptop
from fieldtool.errors import InvalidRecordError
from fieldtool.forms.spec import Field
from fieldtool.store.configure import configure
from fieldtool.store.history import local_time
from fieldtool.store.places import typed_path
from fieldtool.store.season import Season
from fieldtool.tui import sync_jobs
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.chrome import Note
from fieldtool.tui.files.picker import SEASON_FILES, FilePicker
from fieldtool.tui.helper import Job
from fieldtool.tui.questionnaire import Questionnaire
from fieldtool.tui.remedies import in_words
from fieldtool.tui.rows import Rows
from fieldtool.tui.satellite import PasteScreen, offer_messages, pick_sent
from fieldtool.tui.write_bundle import WriteBundleScreen, usual_folder
from fieldtool.wording import counted
from fieldtool_sync.bundle import OFFICE
from fieldtool_sync.closed import closed_notices
from fieldtool_sync.gap_advice import what_is_missing
from fieldtool_sync.peers import Status, status
from fieldtool_sync.reading_report import shortened
from fieldtool_sync.season_replica import SeasonReplica


def status_line(peer: Status) -> str:
    in_transit = peer.unconfirmed - peer.unsent
    if peer.unsent:
        state = f"{counted(peer.unsent, 'change')} unsent to {peer.peer}"
        if in_transit:
            state += f", {in_transit:,} unconfirmed"
    elif in_transit:
        state = f"{counted(in_transit, 'change')} in bundles that {peer.peer} has not confirmed"
    else:
        state = f"Nothing unsent to {peer.peer}"
    if in_transit:
        return state
    return f"{state}; {f'last sync {local_time(peer.last_contact)}' if peer.last_contact else 'never synced'}"


class SyncScreen(FieldScreen):
    DEFAULT_CSS = "SyncScreen #status { margin: 1 0; max-height: 50%; }"

    def __init__(self) -> None:
        super().__init__()
        self.menu, self.status = Rows(), Note(id="status")
        self._jobs: list[tuple[str, str, Callable[[], object]]] = [
            ("Sync now", "both ways, in the background; also F5 on any screen", lambda: self.field_app.action_sync()),
            ("Write a bundle", "a file for a USB stick or mail", self._write),
            ("Read bundles", "from a file, or all that are on a stick", self._read),
            ("Send by satellite", "what is new, as short messages with a QR code each", self._send),
            ("Paste messages", "that came by satellite", lambda: self.app.push_screen(PasteScreen())),
            ("Sent messages", "to show one again", lambda: pick_sent(self)),
            ("Earlier years", "their daily counts, from the office or last year's season", self._fetch),
            ("Set up", "the office's address and token; this laptop's name", self._set_up),
        ]

    def compose(self) -> ComposeResult:
        yield from (self.title_bar, self.status, self.menu, self.key_bar)

    def on_screen_resume(self) -> None:
        self.attempt(self.catch_up)

    def catch_up(self) -> None:
        self.show_title("Sync")
        self.key_bar.show([("F1", "help"), ("Up/Down", "pick"), ("Enter", "do it"), ("Esc", "back")])
        self.menu.show(["Job", "What for"], [[title, purpose] for title, purpose, _ in self._jobs])
        replica = SeasonReplica(self.season)
        lines = [
            (f"This laptop goes by {self.season.laptop}.", ""),
            *((status_line(peer), "") for peer in status(replica)),
        ]
        notices = [*shortened(what_is_missing(self.season)), *closed_notices(self.season)]
        missing = [(in_words(notice), "warn") for notice in notices]
        self.status.show_all([*lines[:1], *missing, *lines[1:]])

    def help_text(self) -> str:
        harmless = "Syncing or reading a bundle twice does no harm, and neither does a link that drops halfway."
        return f"{harmless}\n\n{self.status.text}"

    def on_rows_chosen(self) -> None:
        self.attempt(self._jobs[self.menu.cursor][2])

    def _write(self) -> None:
        self.app.push_screen(WriteBundleScreen(self))

    def _send(self) -> None:
        question = "Who is it for? The office, or the name that another laptop goes by:"
        self.ask("Send by satellite", question, lambda peer: offer_messages(self, peer), OFFICE)

    def _read(self) -> None:
        def read(place: str) -> None:
            if typed_path(place).is_dir():
                laptop.remember("copy_folder", str(typed_path(place).resolve()))
            self.field_app.run_job("Read bundles", Job(sync_jobs.read_bundles, typed_path(place)))

        self.ask(
            "Read bundles", "A bundle, a folder of them, or another laptop's copy of the season:", read, usual_folder()
        )

    def _fetch(self) -> None:
        def fetch(earlier_season: Path | None) -> None:
            self.field_app.run_job("Earlier years", Job(sync_jobs.fetch_history, earlier_season))

        if laptop.office_of(self.season.path):
            fetch(None)
        else:
            self.app.push_screen(FilePicker("Pick last year's season", fetch, SEASON_FILES))

    def _set_up(self) -> None:
        self.app.push_screen(OfficeScreen(self.season))


class OfficeScreen(Questionnaire):
    def __init__(self, season: Season) -> None:
        fields = [
            Field("address", "Office", "text", "An https:// address, or the path of the central store's file.", span=3),
            Field(
                "token", "Token", "text", "From the office, for an https:// address. It stays on this laptop.", span=3
            ),
            Field("laptop", "This laptop", "text", "What other camps and the office call it, such as canyon.", span=3),
        ]
        values = laptop.office_of(season.path) | {"laptop": season.laptop}
        super().__init__("Set up sync", "Leave Office blank if this camp only carries bundles.", fields, values)

    def apply(self) -> None:
        address, token = self.answers["address"].strip(), self.answers["token"].strip()
        if address.startswith("http") and not token:
            raise InvalidRecordError({"token": "A server needs a token. Ask the office for one."})
        if "laptop" in self.changed:
            configure(self.season, {"laptop": self.answers["laptop"]})
        if address:
            laptop.remember_office(self.season.path, address if "://" in address else str(typed_path(address)), token)
            self.field_app.start_sync(first=True)
        self.leave()
