"""Commands that bring files in."""

import shutil
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import click

from fieldtool.cli.common import (
    PATH,
    changing,
    json_option,
    opened,
    print_json,
    print_records,
    print_table,
    progress_line,
    season_argument,
    tell,
)
from fieldtool.cli.remedies import directions, in_words
from fieldtool.errors import FieldtoolError
from fieldtool.exchange.importing.importer import import_file
from fieldtool.exchange.importing.lab import attach_lab_file
from fieldtool.exchange.importing.result import ImportResult
from fieldtool.exchange.options import ImportOptions, Progress, read_filters, read_pairs, read_recodings
from fieldtool.store.season import Season

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
_RECORDS_SHOWN = 5

_map_option = click.option(
    "--map",
    "mapping",
    multiple=True,
    metavar="COLUMN=FIELD",
    help="Read a column as a field. COLUMN= ignores it; COLUMN=count,species=chum says whose count it is.",
)
_sheet_option = click.option("--sheet", metavar="NAME", help="The workbook's sheet, where several could be meant.")
_date_order_option = click.option(
    "--date-order", type=click.Choice(["mdy", "dmy"]), help="Where the dates do not settle it."
)


@click.command("import")
@season_argument
@click.argument("form", metavar="[FORM]")
@click.argument("file", metavar="FILE", type=PATH, required=False)
@click.option("--dry-run", is_flag=True, help="Show how the file would be read, and store nothing.")
@click.option("--set", "constants", multiple=True, metavar="FIELD=VALUE", help="Give every row this value.")
@_map_option
@click.option(
    "--where", multiple=True, metavar="COLUMN=VALUE", help="Take only rows with this value; with != the rest."
)
@click.option(
    "--recode", multiple=True, metavar="FIELD:OLD=NEW", help="Read one value as another. No OLD fills blanks."
)
@click.option("--sum", is_flag=True, help="Add up rows that share a daily log's key.")
@click.option(
    "--update", is_flag=True, help="Replace records that differ; remove those that it gave before and has lost."
)
@click.option("--skip-bad", type=PATH, metavar="FILE", help="Import the good rows, and put the bad ones in this file.")
@click.option("--source", metavar="NAME", help="Know the file by this name instead of its own.")
@click.option("--new-source", is_flag=True, help="These are other fish, though they look like stored ones.")
@_sheet_option
@click.option("--year", type=click.IntRange(1850, 2200), help="For dates written with no year.")
@_date_order_option
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="Where the numbers do not settle it.")
@json_option
def import_(
    path: Path,
    form: str,
    file: Path | None,
    constants: tuple[str, ...],
    mapping: tuple[str, ...],
    where: tuple[str, ...],
    recode: tuple[str, ...],
    as_json: bool,
    **flags: Any,
) -> None:
    """Import a CSV, TSV or Excel file into a form: all of it, or nothing.

    With no FORM, FILE is a folder or workbook that fieldtool exported, and all of its forms are imported.
    """
    options = ImportOptions(
        set=dict(read_pairs(constants, "FIELD=VALUE")),
        map=dict(read_pairs(mapping, "COLUMN=FIELD")),
        recode=read_recodings(recode),
        **read_filters(where),
        **flags,
    )
    with (opened if options.dry_run else changing)(path) as season, progress_line() as progress:
        if file:
            results = {form: import_file(season, form, file, options, progress=progress)}
        else:
            results = _import_export(season, Path(form), options, progress)
    if as_json:
        print_json([_as_json(name, result) for name, result in results.items()])
        return
    for name, result in results.items():
        if options.dry_run and file:
            _show_reading(result)
        click.echo(f"{name}: {result.summary(dry_run=options.dry_run)}.")
        tell(*result.notices)
    if options.dry_run or not results:
        click.echo("This was a dry run: nothing was stored." if options.dry_run else "It holds no records.")


def _as_json(form: str, result: ImportResult) -> dict[str, object]:
    notes, notices = [in_words(notice) for notice in result.notices], [notice.to_json() for notice in result.notices]
    return {"form": form, **asdict(result), "notes": notes, "notices": notices}


def _import_export(season: Season, path: Path, options: ImportOptions, progress: Progress) -> dict[str, ImportResult]:
    from fieldtool.exchange.importing.whole_export import import_export

    if not path.exists():
        raise FieldtoolError(
            f"There is no export at {path}. Give a form and a file: fieldtool import SEASON FORM FILE."
        )
    if any(getattr(options, own.name) for own in fields(options) if own.name not in ("update", "dry_run")):
        raise FieldtoolError("A whole export takes only --update and --dry-run. For other options, name a form.")
    return import_export(season, path, update=options.update, dry_run=options.dry_run, progress=progress)


def _show_reading(result: ImportResult) -> None:
    print_table(["Column", "Read as"], [[column, field or "(not used)"] for column, field in result.columns.items()])
    click.echo("\nThe first records:")
    print_records(result.first_records[:_RECORDS_SHOWN], as_json=False)
    click.echo()


@click.command()
@season_argument
@click.argument("file", type=PATH)
@_map_option
@click.option("--update", is_flag=True, help="Let the file replace results that differ.")
@click.option("--skip-unmatched", is_flag=True, help="Pass over rows that match no fish.")
@_sheet_option
@_date_order_option
def attach(path: Path, file: Path, mapping: tuple[str, ...], skip_unmatched: bool, **flags: Any) -> None:
    """Attach the lab's ages and tag codes to their fish, by scale card or head number."""
    options = ImportOptions(map=dict(read_pairs(mapping, "COLUMN=FIELD")), **flags)
    with changing(path) as season:
        click.echo(attach_lab_file(season, file, options, skip_unmatched=skip_unmatched).summary(directions))


@click.command()
@click.argument("folder", type=PATH, default="examples")
def examples(folder: Path) -> None:
    """Copy the published example data into a new folder, ready to import."""
    try:
        shutil.copytree(EXAMPLES, folder)
    except OSError as error:
        raise FieldtoolError(f"{folder} cannot be made: {error.strerror}. Name a new folder.") from error
    click.echo(f"Copied the examples. {folder / 'README.md'} has the commands that import them.")


COMMANDS = (import_, attach, examples)
