"""Commands that move files in and out."""

import shutil
from pathlib import Path
from typing import Any

import click

from fieldtool.cli.common import PATH, changing, opened, pairs, season_argument
from fieldtool.errors import FieldtoolError
from fieldtool.exchange.export import export_csv
from fieldtool.exchange.importer import ImportOptions, import_file
from fieldtool.exchange.lab import attach_lab_file
from fieldtool.wording import counted

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


@click.command("import")
@season_argument
@click.argument("form")
@click.argument("file", type=PATH)
@click.option("--set", "constants", multiple=True, metavar="FIELD=VALUE", help="Give every row this value.")
@click.option(
    "--map",
    "mapping",
    multiple=True,
    metavar="COLUMN=FIELD",
    help="Read a column as a field; COLUMN= ignores it.",
)
@click.option("--where", multiple=True, metavar="COLUMN=VALUE", help="Take only rows with this value.")
@click.option("--sum", is_flag=True, help="Add up rows that share a daily log's key.")
@click.option("--update", is_flag=True, help="Let the file replace stored records that differ.")
@click.option("--source", metavar="NAME", help="Know the file by this name instead of its own.")
@click.option("--date-order", type=click.Choice(["mdy", "dmy"]), help="Where the dates do not settle it.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="Where the numbers do not settle it.")
def import_(
    path: Path,
    form: str,
    file: Path,
    constants: tuple[str, ...],
    mapping: tuple[str, ...],
    where: tuple[str, ...],
    **flags: Any,
) -> None:
    """Import a CSV file into a form: all of it, or nothing."""
    options = ImportOptions(
        set=dict(pairs(constants, "FIELD=VALUE")),
        map=dict(pairs(mapping, "COLUMN=FIELD")),
        where=pairs(where, "COLUMN=VALUE"),
        **flags,
    )
    with changing(path) as season:
        result = import_file(season, form, file, options)
    others = {
        "updated": result.updated,
        "removed": result.removed,
        "already stored": result.unchanged,
        "deleted or moved since an earlier import, and left so": result.not_revived,
    }
    parts = [
        f"{counted(result.added, 'record')} added",
        *(f"{n:,} {what}" for what, n in others.items() if n),
    ]
    click.echo("\n".join([f"{form}: {'; '.join(parts)}.", *result.notes]))


@click.command()
@season_argument
@click.argument("file", type=PATH)
@click.option("--map", "mapping", multiple=True, metavar="COLUMN=FIELD", help="Read a column as a field.")
@click.option("--update", is_flag=True, help="Let the file replace results that differ.")
@click.option("--skip-unmatched", is_flag=True, help="Pass over rows that match no fish.")
@click.option("--date-order", type=click.Choice(["mdy", "dmy"]), help="Where the dates do not settle it.")
def attach(path: Path, file: Path, mapping: tuple[str, ...], skip_unmatched: bool, **flags: Any) -> None:
    """Attach the lab's ages and tag codes to their fish, by scale card or head number."""
    options = ImportOptions(map=dict(pairs(mapping, "COLUMN=FIELD")), **flags)
    with changing(path) as season:
        click.echo(attach_lab_file(season, file, options, skip_unmatched=skip_unmatched).summary())


@click.command()
@season_argument
@click.argument("destination", metavar="DEST", type=PATH)
@click.option("--format", "_format", type=click.Choice(["csv"]), default="csv", help="csv: a folder of FORM.csv files.")
def export(path: Path, destination: Path, _format: str) -> None:
    """Export a season's records."""
    with opened(path) as season:
        counts = export_csv(season, destination)
    click.echo(f"Wrote {counted(sum(counts.values()), 'record')} to {destination}, one file a form.")


@click.command()
@click.argument("folder", type=PATH, default="examples")
def examples(folder: Path) -> None:
    """Copy the published example data into a new folder, ready to import."""
    try:
        shutil.copytree(EXAMPLES, folder)
    except OSError as error:
        raise FieldtoolError(f"{folder} cannot be made: {error.strerror}. Name a new folder.") from error
    click.echo(f"Copied the examples. {folder / 'README.md'} has the commands that import them.")


COMMANDS = (import_, attach, export, examples)
