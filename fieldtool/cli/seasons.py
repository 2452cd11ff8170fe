"""Commands that start, open and set up seasons."""

import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from fieldtool.cli.common import (
    PATH,
    changing,
    has_terminal,
    json_option,
    print_json,
    print_records,
    print_table,
    say,
    season_argument,
    tell,
)
from fieldtool.cli.screens import open_named
from fieldtool.errors import FieldtoolError
from fieldtool.exchange.options import read_pairs
from fieldtool.forms.catalog import DEFINITION_KINDS
from fieldtool.forms.names import fold_name
from fieldtool.forms.values import as_text
from fieldtool.store import definitions
from fieldtool.store.configure import configure, current_values, start_season
from fieldtool.store.file import check_write_ahead_log
from fieldtool.store.season import Season


@click.command()
@click.option("--out", type=PATH, metavar="SEASON", help="Only write the season, to this file.")
@click.option("--scale", type=float, default=1, metavar="N", help="Multiply the number of fish.")
def demo(out: Path | None, scale: float) -> None:
    """Open a simulated season in mid-run. With no terminal, print its brief."""
    from fieldtool.cli.brief import print_brief
    from fieldtool.simulate.season import simulate, write_season

    river = simulate(scale=scale)
    if out:
        write_season(out, river)
        click.echo(f"Wrote a simulated season to {out}.")
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder) / "demo.db"
        truth = write_season(path, river)
        if has_terminal():
            open_named(path, practice=True)
            click.echo("The demo was thrown away. To keep one: fieldtool demo --out demo.db")
            return
        with Season.open(path) as season:
            print_brief(season)
    click.echo(
        f"\nThe simulator's truth, for the whole season: {truth.fry['chum']:,} chum fry, {truth.chinook_run:,} "
        f"Chinook, {truth.weir['sockeye']:,} sockeye at the weir; {truth.valid_tags_to_date:,} valid tags to date."
    )


@click.command()
@season_argument
@click.option("--project", required=True, metavar="NAME", help="The same on every laptop of the project.")
@click.option("--year", required=True, type=int, metavar="YYYY")
@click.option("--site", "sites", multiple=True, help="List a site. With none listed, any name is taken.")
@click.option("--species", multiple=True, help="List a species that the camp handles.")
@click.option("--log", "logs", multiple=True, help="List a log that the camp keeps. The default is all.")
@click.option("--first-date", metavar="DATE", help="The default is 1 January.")
@click.option("--last-date", metavar="DATE", help="The default is 31 December.")
def new(path: Path, project: str, year: int, **settings: str | tuple[str, ...] | None) -> None:
    """Start a season in a new file."""
    with start_season(path, project, year, {name: value for name, value in settings.items() if value}) as season:
        click.echo(f"Started {season.project} {season.year} in {path}.")
        _caution_on_dates(season, [name for name, value in settings.items() if value])


@click.command("open")
@season_argument
@click.option("--form", help="Go straight to this form.")
def open_season(path: Path, form: str | None) -> None:
    """Open a season's screens."""
    open_named(path, form)


@click.command()
@season_argument
@click.argument("changes", nargs=-1, metavar="[NAME=VALUE]...")
@click.option("--species", help="With --site: set the fry settings for one curve alone.")
@click.option("--site")
@json_option
def settings(path: Path, changes: tuple[str, ...], species: str | None, site: str | None, as_json: bool) -> None:
    """Show a season's settings, or change them. NAME= resets one."""
    with changing(path) as season:
        if changes:
            configure(season, dict(read_pairs(changes, "NAME=VALUE")), species=species, site=site)
        known_species = species and season.settings.catalog.codes("species").find(species)
        _caution_on_dates(season, dict(read_pairs(changes, "NAME=VALUE")))
        values = current_values(season.settings, known_species, site)
    if as_json:
        print_json(values)
    else:
        print_table(["Setting", "Value"], [[name, as_text(value)] for name, value in values.items()])


@click.command()
@season_argument
@click.argument("kind", type=click.Choice(DEFINITION_KINDS))
@click.argument("values", nargs=-1, metavar="[NAME=VALUE]...")
@click.option("--remove", is_flag=True, help="Remove it. A form, field or code is retired, and keeps its values.")
@json_option
def define(path: Path, kind: str, values: tuple[str, ...], remove: bool, as_json: bool) -> None:
    """Add or change a goal, sampling plan, size range, or own field, form or code; then list those of its kind."""
    with changing(path) as season:
        if values or remove:
            change = definitions.undefine if remove else definitions.define
            change(season, kind, dict(read_pairs(values, "NAME=VALUE")))
        print_records(season.settings.defined(kind), as_json=as_json)


@click.command("rename-site")
@click.argument("address", metavar="SEASON")
@click.argument("old")
@click.argument("new")
@click.option("--project", help="In a central store. May be left out where it has one.")
@click.option("--year", type=int, help="In a central store. The default is the project's latest.")
def rename_site(address: str, old: str, new: str, project: str | None, year: int | None) -> None:
    """Rename a site in every log and setting, or merge it into another. SEASON may also be a central store."""
    from fieldtool.checks import sites

    with _season_to_change(address, project, year) as season:
        renamed = sites.rename_site(season, old, new)
    say(f"{season.project} {season.year}:")
    tell(*renamed.notices())


@contextmanager
def _season_to_change(address: str, project: str | None, year: int | None) -> Iterator[Season]:
    from fieldtool_sync import targets
    from fieldtool_sync.central.editing import editing
    from fieldtool_sync.central.store import CentralStore

    if targets.is_server(address):
        raise FieldtoolError("A server cannot be changed directly. Name its store, or your season file and then sync.")
    check_write_ahead_log(Path(address))
    if targets.is_season_file(address):
        with changing(Path(address)) as season:
            if fold_name(project or season.project) != fold_name(season.project) or year not in (None, season.year):
                raise FieldtoolError(f"{address} holds {season.project} {season.year}. Nothing was changed.")
            yield season
    else:
        with CentralStore(address) as store, editing(store, *targets.one_season(store, project, year)) as season:
            yield season


def _caution_on_dates(season: Season, changed: Collection[str]) -> None:
    if "first_date" in changed or "last_date" in changed:
        from fieldtool.checks.years import dates_caution

        if caution := dates_caution(season):
            tell(caution, err=True)


COMMANDS = (demo, new, open_season, settings, define, rename_site)
