"""The review screen: each flag is fixed, or accepted with a reason."""

from functools import partial

from textual.app import ComposeResult
from textual.binding import Binding

from fieldtool.checks.flag import Flag
from fieldtool.checks.merges import CONFLICT
from fieldtool.checks.review import check, record_acceptance
from fieldtool.store.conflicts import conflicts
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.chrome import Note
from fieldtool.tui.rows import Rows
from fieldtool.tui.settle import SettleScreen
from fieldtool.wording import counted, short_date

MOST_ROWS = 2000


class ReviewScreen(FieldScreen):
    BINDINGS = [
        Binding("a,A", "accept", "Accept"),
        Binding("o,O", "fix(1)", "Other record"),
        Binding("x,X", "toggle_accepted", "Accepted flags"),
        Binding("r,R", "reopen", "Reopen"),
    ]
    DEFAULT_CSS = """
    ReviewScreen #summary { text-style: bold; }
    ReviewScreen #detail { min-height: 4; background: $boost; }
    """

    def __init__(self) -> None:
        super().__init__()
        self._all: list[Flag] = []
        self._flags: list[Flag] = []
        self._accepted = False
        self.table, self.summary, self.detail = Rows(), Note("Checking...", id="summary"), Note(id="detail")

    def compose(self) -> ComposeResult:
        yield from (self.title_bar, self.summary, self.table, self.detail, self.key_bar)

    def on_screen_resume(self) -> None:
        self.show_title("Checks")
        self._load()

    def catch_up(self) -> None:
        self._load()

    def on_rows_moved(self) -> None:
        flag = self._current
        accepted = f"\nAccepted by {flag.accepted_by}: {flag.reason}" if flag and flag.reason else ""
        self.detail.show(f"{flag.message}{accepted}" if flag else "")
        two_records = bool(flag and len(flag.records) > 1 and flag.check != "missed_day")
        has_choices = bool(flag and (flag.check == CONFLICT or flag.choices))
        self.key_bar.show(
            [
                *(("F1", "help"), ("Esc", "back"), ("Enter", "settle" if has_choices else "fix")),
                *[("O", "other record")] * two_records,
                *(
                    [("R", "reopen"), ("X", "open flags")]
                    if self._accepted
                    else [("A", "accept"), ("X", "accepted flags")]
                ),
            ]
        )

    def on_rows_chosen(self) -> None:
        self.action_fix(0)

    def help_text(self) -> str:
        return (
            "A flag is something unusual, or two records that disagree. The records are saved and counted. Fix the "
            "record, or accept the flag if it is right as it stands; it opens again if its values change."
        )

    def action_fix(self, which: int) -> None:
        flag = self._current
        if flag and flag.check == CONFLICT:
            self.attempt(lambda: self._open_conflict(flag))
        elif flag and flag.choices and not which:
            self.app.push_screen(SettleScreen.of_flag(flag))
        elif flag and flag.check == "missed_day":
            site = self.season.rows(flag.form, id=flag.records[0])[0]["site"]
            self.field_app.show_form(flag.form, known={"date": flag.date, "site": site})
        elif flag and which < len(flag.records):
            form = "creel_interview" if flag.check == "more_interviews_than_boats" and which else flag.form
            self.attempt(lambda: self.field_app.show_form(form, editing=flag.records[which]))

    def action_accept(self) -> None:
        if self._current and self._current.check == CONFLICT:
            self.action_fix(0)
        elif (flag := self._current) and not self._accepted:
            self.ask(
                "Accept this flag", f"{flag.message}\n\nWhy is it right?", lambda reason: self._settle(flag, reason)
            )

    def action_reopen(self) -> None:
        if (flag := self._current) and self._accepted:
            self.attempt(lambda: self._settle(flag, None))

    def action_toggle_accepted(self) -> None:
        self._accepted, self.table.cursor = not self._accepted, 0
        self._show(self._all)

    @property
    def _current(self) -> Flag | None:
        return self._flags[self.table.cursor] if self._flags else None

    def _open_conflict(self, flag: Flag) -> None:
        for conflict in conflicts(self.season):
            if conflict.id == flag.id:
                self.app.push_screen(SettleScreen.of_conflict(conflict))
                return
        self._load()

    def _settle(self, flag: Flag, reason: str | None) -> None:
        record_acceptance(self.season, [flag.id], reason)
        self._load()

    def _load(self) -> None:
        self.in_background("check", partial(check, include_accepted=True), self._show)

    def _show(self, flags: list[Flag]) -> None:
        self._all = flags
        shown = [flag for flag in flags if (flag.reason is not None) == self._accepted]
        self._flags = shown[:MOST_ROWS]
        self.summary.show(counted(len(shown), "accepted flag" if self._accepted else "open flag"))
        rows = [[short_date(flag.date) if flag.date else "", flag.form, flag.problem] for flag in self._flags]
        self.table.show(["Date", "Log", "Problem"], rows)
