"""Commands that write seasons out."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import click

from fieldtool.cli.common import PATH, has_terminal, opened
from fieldtool.errors import FieldtoolError, MissingDetailsError
from fieldtool.exchange.options import read_pairs, read_recodings
from fieldtool.exchange.writing import formats
from fieldtool.store.season import Season
from fieldtool_sync.copies import seasons_at
from fieldtool_sync.targets import is_season_file

_BY_ENDING = {".xlsx": "xlsx", ".html": "html"}
_source_argument = click.argument("address", metavar="SEASON")
_project_option = click.option("--project", help="From a central store: only this project.")
_year_option = click.option("--year", "years", type=int, multiple=True, help="From a central store: only these years.")


@click.command()
@_source_argument
@click.argument("destination", metavar="DEST", type=PATH)
@click.option(
    "--format",
    "format_name",
    type=click.Choice(list(formats.FORMATS)),
    help=" ".join(f"{name}: {own.purpose}." for name, own in formats.FORMATS.items())
    + " The default is csv, unless DEST ends in .xlsx or .html.",
)
@_project_option
@_year_option
@click.option(
    "--set", "constants", multiple=True, metavar="NAME=VALUE", help="An RMIS release detail, or an ASL column."
)
@click.option("--form", "forms", multiple=True, help="For asl and sheets: only these forms.")
@click.option("--recode", multiple=True, metavar="FIELD:NAME=CODE", help="For asl: your region's code for a value.")
def export(
    address: str,
    destination: Path,
    format_name: str | None,
    project: str | None,
    years: tuple[int, ...],
    constants: tuple[str, ...],
    forms: tuple[str, ...],
    recode: tuple[str, ...],
) -> None:
    """Export a season. SEASON may also be a central store, to export many."""
    format_name = format_name or _BY_ENDING.get(destination.suffix.lower(), "csv")
    request = formats.Request(destination, dict(read_pairs(constants, "NAME=VALUE")), forms, read_recodings(recode))
    if destination.suffix.lower() == ".xls":
        raise FieldtoolError("Workbooks are written as .xlsx. End the name with that.")
    if years and format_name in ("rmis", "tags"):
        click.echo("Warning: a code that was used in other years too is counted for these years alone.", err=True)
    with _seasons(address, project, years) as seasons:
        try:
            click.echo(formats.export(seasons, format_name, request))
        except MissingDetailsError as error:
            if not has_terminal():
                raise
            answers = {name: click.prompt(f"{hint}\n{name}") for name, hint in error.missing.items()}
            click.echo(formats.export(seasons, format_name, replace(request, set={**request.set, **answers})))
            click.echo("To keep those answers for next time: fieldtool define SEASON release NAME=VALUE...")


@click.command()
@_source_argument
@click.argument("file", metavar="FILE.html", type=PATH)
@_project_option
@_year_option
@click.option("--brief", is_flag=True, help="Only the first page: each run's answer, and anything serious.")
def report(address: str, file: Path, project: str | None, years: tuple[int, ...], brief: bool) -> None:
    """Write one HTML file with the brief, each run's estimates and the data's quality."""
    with _seasons(address, project, years) as seasons:
        click.echo(formats.export(seasons, "brief" if brief else "html", formats.Request(file)))


@contextmanager
def _seasons(address: str, project: str | None, years: Sequence[int]) -> Iterator[list[Season]]:
    if is_season_file(address) and not project and not years:
        with opened(Path(address)) as season:
            yield [season]
    else:
        with seasons_at(address, project, years) as seasons:
            yield seasons


COMMANDS = (export, report)
