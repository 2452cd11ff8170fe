"""The entry screen: a form, that day's records, and the estimate that they feed."""

import datetime as dt
from collections.abc import Callable

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Container, Vertical
from textual.timer import Timer

from fieldtool.entry.draft import Spot
from fieldtool.entry.typist import Typist
from fieldtool.errors import FieldtoolError
from fieldtool.forms.values import as_display
from fieldtool.inseason.catalog import answer, fed_by
from fieldtool.inseason.result import Estimate
from fieldtool.tui import field_help
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.chrome import Keys, Note
from fieldtool.tui.record_list import RecordList
from fieldtool.tui.sheet import Sheet
from fieldtool.tui.sheet_layout import Cell
from fieldtool.views.headline import figure, subject
from fieldtool.views.parts import fish
from fieldtool.wording import counted, short_date

DRAFT_DELAY_SECONDS = 0.2
# Drawing a row costs about 0.1 ms a cell, and the list is redrawn after every save.
ROWS_WHILE_TYPING = 12


class EntryScreen(FieldScreen):
    BINDINGS = [Binding("f2", "back_to_form", "Form"), Binding("delete,d", "delete", "Delete")]
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (140, "-wide")]
    AUTO_FOCUS = "Sheet"
    DEFAULT_CSS = """
    EntryScreen #form { height: auto; max-height: 85%; }
    EntryScreen Sheet { max-height: 70vh; }
    EntryScreen #hint { height: 2; color: $foreground 80%; }
    EntryScreen #day { height: 1fr; }
    EntryScreen #day-title { height: 1; text-style: underline; }
    EntryScreen RecordList { height: 1fr; scrollbar-size-horizontal: 0; }
    EntryScreen #estimate { text-wrap: nowrap; text-overflow: ellipsis; background: $boost; text-style: bold; }
    EntryScreen.-wide #body { layout: horizontal; }
    EntryScreen.-wide #form { width: 88; height: 1fr; max-height: 100%; }
    EntryScreen.-wide #hint { margin-top: 1; }
    EntryScreen.-wide #day { width: 1fr; }
    """

    def __init__(self, typist: Typist) -> None:
        super().__init__()
        self.typist, self.form = typist, typist.form
        self.sheet = Sheet(self, {key: self._guarded(act) for key, act in self._shortcuts().items()})
        self.records = RecordList(show_cursor=False)
        self.hint, self.status = Note(id="hint"), Note(id="status")
        self.day_title, self.estimate = Note(id="day-title"), Note(id="estimate")
        self._listed: tuple[object, ...] = ()
        self._draft_timer: Timer | None = None

    def compose(self) -> ComposeResult:
        yield self.title_bar
        with Container(id="body"):
            with Vertical(id="form"):
                yield self.sheet
                yield self.hint
            with Vertical(id="day"):
                yield self.day_title
                yield self.records
        yield self.status
        yield self.estimate
        yield self.key_bar

    def on_mount(self) -> None:
        self.estimate.show("Working out the estimate..." if self.form.feeds else "")
        self.sheet.redraw()

    def on_unmount(self) -> None:
        self.typist.keep_draft()

    def cells(self) -> list[Cell]:
        draft, problems = self.typist.draft, self.typist.shown_problems()
        cells = []
        for spot in draft.spots:
            spec = self.form.fields[spot.name]
            ghost = as_display(draft.readings()[spot.line or 0].values.get(spot.name))
            if spot.line is not None and not draft.text(Spot(self.form.line[0], spot.line)):
                ghost = "another..." if spot.name == self.form.line[0] and spot.line else ""
            span = 2 if spot.line is not None and spot.name == "species" else spec.span
            text, error = draft.text(spot), problems.get(spot, "")
            cells.append(Cell(spot, spec.label, text, ghost, spec.enterable, error, span, spec.new_row, spot.line))
        return cells

    def typed(self, spot: Spot, text: str) -> None:
        self.typist.type(spot, text)
        if self._draft_timer is None:
            self._draft_timer = self.set_timer(DRAFT_DELAY_SECONDS, self._keep_draft)

    def left(self, spot: Spot) -> None:
        self._guarded(lambda: self.typist.leave(spot))()

    def entered(self, spot: Spot) -> None:
        self._guarded(lambda: self.typist.enter(spot))()

    def moved(self) -> None:
        typist = self.typist
        if (jump := typist.take_jump()) is not None:
            self.sheet.go_to(jump)
            return
        day = typist.day
        mode = " - EDITING a saved record" if typist.draft.editing else " - saved" if typist.draft.shows_stored else ""
        self.show_title(self.form.title + mode, self.field_app.field_day.label(day) if day else "")
        self.hint.show(field_help.hint(self.form.fields[self.sheet.spot.name], self.season.settings))
        self.status.show(*typist.notice())
        self.key_bar.show(self._keys())
        listing = (day, typist.revision, self.records.has_focus)
        if listing != self._listed:
            self._listed = listing
            self.call_after_refresh(self._list_records)
        if due := typist.take_subject():
            self.call_after_refresh(self._refresh_estimate, *due)

    def help_text(self) -> str:
        spec = self.form.fields[self.sheet.spot.name]
        return f"{field_help.explanation(spec, self.season.settings)}\n\n{self.form.title}: {self.form.help}"

    def more_keys(self) -> Keys:
        return [
            ("Arrows, Tab", "reach every field"),
            ("Del", "clear the field"),
            ("Ctrl+N", "clear the form"),
        ]

    def action_back(self) -> None:
        if self.records.has_focus:
            self.action_back_to_form()
        elif self.typist.draft.editing and self.typist.draft.is_typed:
            self.confirm("Drop the changes?", "They are not saved.", lambda: self._run(self.typist.start_over))
        elif self.typist.draft.editing:
            self._run(self.typist.start_over)
        else:
            super().action_back()

    def action_back_to_form(self) -> None:
        self.set_focus(self.sheet)

    def action_delete(self) -> None:
        if self.records.has_focus and (record_id := self.records.current_key):
            row = self.records.get_row(record_id)
            shown = "  ".join(cell.plain for cell in row)
            self.confirm("Delete this record?", shown, lambda: self._run(lambda: self.typist.delete(record_id)))

    def on_data_table_row_selected(self) -> None:
        if record_id := self.records.current_key:
            self.set_focus(self.sheet)
            self._run(lambda: self.typist.edit(record_id))

    def on_descendant_focus(self) -> None:
        self.records.show_cursor = self.records.has_focus
        self.sheet.redraw()

    def _shortcuts(self) -> dict[str, Callable[[], None]]:
        return {
            "ctrl+s": self.typist.save,
            "ctrl+n": self._offer_to_clear,
            "pageup": lambda: self.typist.turn_day(dt.timedelta(days=-1)),
            "pagedown": lambda: self.typist.turn_day(dt.timedelta(days=1)),
            "f2": lambda: self.set_focus(self.records),
            "f3": lambda: self.field_app.show_estimates(fed_by(self.season, self.form.name, *self.typist.subject())),
        }

    def _keys(self) -> Keys:
        if self.records.has_focus:
            return [("F1", "help"), ("Enter", "edit"), ("Del", "delete"), ("Esc", "back to the form")]
        return [
            ("F1", "help"),
            ("Enter", "next" if self.typist.next_stop(self.sheet.spot) else "SAVE"),
            ("Esc", "cancel" if self.typist.draft.editing else "back"),
            ("Ctrl+S", "save"),
            ("F2", "list"),
            *[("PgUp/Dn", "day")] * ("date" in self.form.fields),
            ("F3", "plot"),
        ]

    def _offer_to_clear(self) -> None:
        self.confirm("Clear the form?", "What is not saved will be dropped.", lambda: self._run(self.typist.start_over))

    def _guarded(self, act: Callable[[], None]) -> Callable[[], None]:
        def run() -> None:
            try:
                act()
            except FieldtoolError as error:
                self.typist.say(str(error), "bad")

        return run

    def _run(self, act: Callable[[], None]) -> None:
        self._guarded(act)()
        self.sheet.redraw()

    def _keep_draft(self) -> None:
        self._draft_timer = None
        self._run(self.typist.keep_draft)

    def _list_records(self) -> None:
        day = self.typist.day
        records = self.typist.day_records()
        shown = records if self.records.has_focus else records[:ROWS_WHILE_TYPING]
        when = f" on {short_date(day)}" if day else ""
        self.day_title.show(
            f"{counted(len(records), 'record')}{when}" + (", newest first. F2 to edit or delete" if records else "")
        )
        self.records.show_records(self.form, shown, without=["date"] * bool(day))

    def _refresh_estimate(self, species: str | None, site: str | None) -> None:
        if asked := fed_by(self.season, self.form.name, species, site):
            self.in_background("estimate", lambda season: answer(season, asked), self._show_estimate)

    def _show_estimate(self, result: Estimate) -> None:
        warnings = f"  ! {len(result.warnings)} (F3)" if result.warnings else ""
        line = f"{subject(result, with_site=False)}: {figure(result)}{warnings}"
        code = self.typist.draft.readings()[0].values.get("tag_code")
        if of_code := result.details.get("by_code", {}).get(code):
            line += f"\nRunning total for code {code}: {fish(of_code['valid_released'])} valid tags"
        self.estimate.show(line)
