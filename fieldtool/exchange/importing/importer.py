"""Importing a file: all of it or none, and never the same row twice."""

import os
from pathlib import Path

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.importing import bad_rows, daily_rows
from fieldtool.exchange.importing.plan import Plan
from fieldtool.exchange.importing.result import ImportResult
from fieldtool.exchange.options import ImportOptions, Progress, silent
from fieldtool.exchange.reading.file_records import ROWS_BETWEEN_REPORTS, FileRecords, Setting, records_of
from fieldtool.exchange.reading.layout import lay_out
from fieldtool.forms.spec import Form
from fieldtool.memory import no_garbage_collection
from fieldtool.notices import Option, Remedy, Without, note
from fieldtool.store.log import Edit
from fieldtool.store.same_fish import note_other_fish
from fieldtool.store.season import Season
from fieldtool.wording import counted

RECORDS_IN_PREVIEW = 20


def import_file(
    season: Season,
    form: str,
    path: str | os.PathLike[str],
    options: ImportOptions | None = None,
    *,
    progress: Progress = silent,
) -> ImportResult:
    """Import a CSV, TSV or Excel file into a form. If any row is bad, raises ImportRefusedError and stores nothing.

    `progress` is called now and then with a few words on how far a long import has got.
    """
    with no_garbage_collection():
        return import_into(season, season.form(form), Path(path), options or ImportOptions(), progress)


def import_into(
    season: Season, form: Form, path: Path, options: ImportOptions, progress: Progress, *, may_be_empty: bool = False
) -> ImportResult:
    if options.sum and not form.key:
        raise FieldtoolError(
            f"Each {form.name} row is its own fish: only daily logs are added up.",
            remedy=Remedy("Import the rows as they are.", Without("sum")),
            code="not_a_daily_log",
        )
    layout = lay_out(path, form, season.settings.catalog, options)
    original = bad_rows.original_source(layout.grid)
    own_name = f"{path.name} [{layout.grid.sheet}]" if layout.grid.sheet else path.name
    source = options.source or (bad_rows.source_of_bad_rows(original) if original else own_name)
    if options.skip_bad:
        bad_rows.refuse_foreign_file(Path(options.skip_bad), path, original or source)
    found = records_of(Setting.of(season), form, layout, path.name, options, progress)
    if not layout.table.rows and (options.where or options.where_not) and not may_be_empty:
        remedy = Remedy("Check the column and how its values are spelled.", Option("where"))
        raise FieldtoolError(f"No row of {path.name} passes the filter.", remedy=remedy, code="no_row_passes")
    every_row = [*found.records, *found.bad]
    if form.key:
        found.notices += daily_rows.mixed_kinds(form, layout, found) if options.sum else []
        daily_rows.one_record_a_key(season.reader(form), found, add_up=options.sum)
    skipped = bad_rows.set_aside(form, found, every_row) if options.skip_bad else {}
    constants = {name: found.records[0].entered.get(name) for name in layout.constants} if found.records else {}
    with season.snapshot() if options.dry_run else season.action():
        plan = Plan(season, form, found, options, source, constants)
        if not original and (skipped or not (found.bad or layout.table.problems)):
            plan.remove_vanished(lines_skipped=bool(skipped))
        if found.bad and found.records and not options.skip_bad:
            found.hints.append(
                Remedy("You can import the good rows, and put the bad ones in a file.", Option("skip_bad"))
            )
        found.refuse_if_bad(path.name)
        plan.refuse_if_stored_under_another_name()
        if options.skip_bad and skipped and not options.dry_run:
            bad_rows.write_bad_rows(Path(options.skip_bad), layout, original or source, skipped)
            said = f"The {counted(len(skipped), 'skipped line')} went to {options.skip_bad}, to be put right."
            found.notices.append(note("lines_skipped", said))
        if not options.dry_run:
            _store(season, form, plan, progress)
            if options.new_source and plan.result.added and not form.key:
                note_other_fish(season, form.name, plan.selection)
    plan.result.set_notices(found.notices)
    plan.result.skipped = len(skipped)
    plan.result.columns = {match.column: match.read_as for match in layout.matches}
    plan.result.first_records = [form.derive(record.entered) for record in found.records[:RECORDS_IN_PREVIEW]]
    return plan.result


def import_records(season: Season, form: Form, found: FileRecords, name: str, options: ImportOptions) -> ImportResult:
    """For daily logs that come from no file. None that is stored is removed."""
    daily_rows.one_record_a_key(season.reader(form), found, add_up=options.sum)
    with season.action():
        plan = Plan(season, form, found, options, name, {})
        found.refuse_if_bad(name)
        _store(season, form, plan, silent)
    plan.result.set_notices(found.notices)
    return plan.result


def _store(season: Season, form: Form, plan: Plan, progress: Progress) -> None:
    for start in range(0, len(plan.edits), ROWS_BETWEEN_REPORTS):
        if start:
            progress(f"Saved {start:,} of {len(plan.edits):,} records")
        season.write(form, plan.edits[start : start + ROWS_BETWEEN_REPORTS], plan.selection)
    carried = [(season.state(form, record), record, values) for record, values in plan.carried.items()]
    season.write(form, [(Edit(record, own, state.heads), state.entered | own) for state, record, own in carried])
