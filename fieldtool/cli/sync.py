"""Commands that exchange changes with other laptops and the office."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

import click

from fieldtool import laptop
from fieldtool.cli.common import (
    PATH,
    changing,
    json_option,
    opened,
    print_json,
    print_records,
    say,
    season_argument,
    tell,
)
from fieldtool.cli.remedies import in_words
from fieldtool.errors import SyncError
from fieldtool.exchange.importing.history_rows import store_history
from fieldtool.forms.names import fold_name
from fieldtool.store.season import Season
from fieldtool_sync import bundle_files, completeness, peers, targets
from fieldtool_sync.bundle import OFFICE
from fieldtool_sync.central.database import application_id, is_postgres
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.exchange import Tally
from fieldtool_sync.replica import Replica
from fieldtool_sync.season_replica import SeasonReplica

_project_option = click.option("--project", help="May be left out where the store has one.")
_year_option = click.option("--year", type=int, help="The default is the project's latest.")
_copy_argument = click.argument("address", metavar="SEASON")


@click.command()
@season_argument
@click.argument("target")
@json_option
def sync(path: Path, target: str, as_json: bool) -> None:
    """Exchange changes with TARGET: a central SQLite file (made if absent), postgresql://, http(s):// or a season."""
    with changing(path) as season, targets.new_store_guard(season, target) as store:
        with targets.open_target(target, create=True) as other_end:
            _sync(season, other_end, None if store.in_doubt else target, as_json=as_json)
        if store.notice:
            tell(store.notice, err=True)


@click.command()
@click.argument("target")
@season_argument
@_project_option
@_year_option
def join(target: str, path: Path, project: str | None, year: int | None) -> None:
    """Pull a season into a new file, from a store, a server or a bundle written with --all."""
    if Path(target).is_file() and application_id(Path(target)) is None:
        arrivals = _whole_bundles([Path(target)])
        with _new_or_begun(path, arrivals[0].bundle.project, arrivals[0].bundle.year) as season:
            tell(*bundle_files.read_bundles(SeasonReplica(season), arrivals))
    else:
        with (
            targets.open_target(target) as other_end,
            _new_or_begun(path, *targets.one_season(other_end, project, year)) as season,
        ):
            completeness.expect(SeasonReplica(season), target if targets.is_season_file(target) else OFFICE)
            _sync(season, other_end, target, as_json=False)
    laptop.remember_season(path, f"{season.project} {season.year}")
    click.echo(f"{season.project} {season.year} is in {path}.")


@click.command("fetch-history")
@season_argument
@click.argument("target")
def fetch_history(path: Path, target: str) -> None:
    """Bring the project's earlier seasons' daily counts into the history form."""
    with changing(path) as season, targets.open_target(target) as other_end:
        say(store_history(season, other_end.earlier_counts(season.project, season.year)))


@click.command()
@season_argument
@json_option
def status(path: Path, as_json: bool) -> None:
    """Show what each peer has not been sent, and anything that this file is known to lack."""
    with opened(path) as season, season.snapshot():
        replica = SeasonReplica(season)
        found = [asdict(row) for row in peers.status(replica)]
        if as_json:
            waiting = [in_words(gap) for gap in bundle_files.gaps(replica)]
            incomplete = [notice.to_json() for notice in completeness.shortfalls(season)]
            print_json({"laptop": season.laptop, "peers": found, "waiting": waiting, "incomplete": incomplete})
        else:
            say(f"This laptop goes by {season.laptop}.")
            tell(*bundle_files.what_is_missing(season))
            print_records(found, as_json=False)


@click.group()
def bundle() -> None:
    """Carry changes in a file. SEASON may also be a central store."""


@bundle.command()
@_copy_argument
@click.argument("file", type=PATH)
@click.option("--to", "peer", default=OFFICE, metavar="PEER", help="The default is the office.")
@click.option("--new", "only_new", is_flag=True, help="Only what no earlier bundle to that peer held.")
@click.option("--all", "everything", is_flag=True, help="The whole season, whatever the peer is thought to have.")
@click.option("--text", is_flag=True, help="As lines of at most 130 characters, for a satellite messenger.")
@_project_option
@_year_option
def write(address: str, file: Path, peer: str, project: str | None, year: int | None, **flags: bool) -> None:
    """Write the changes that a peer has not acknowledged."""
    if flags["only_new"] and flags["everything"]:
        raise click.UsageError("--new and --all contradict each other. Give one.")
    if targets.is_season_file(address):
        with opened(Path(address)) as season:
            tell(bundle_files.write_bundle(SeasonReplica(season), file, peer, **flags))
        return
    with CentralStore(address) as store:
        if fold_name(peer) == OFFICE:
            raise SyncError("This is the office. Name a laptop with --to; fieldtool seasons lists them.")
        replica: Replica = store.replica(*targets.one_season(store, project, year))
        tell(bundle_files.write_bundle(replica, file, peer, **flags))


@bundle.command()
@_copy_argument
@click.argument("files", nargs=-1, required=True, type=PATH, metavar="FILE...")
@click.option("--new-store", is_flag=True, help="Make a central store at SEASON if there is none.")
def read(address: str, files: tuple[Path, ...], new_store: bool) -> None:
    """Store the changes in bundle files, or in text files that hold a bundle's lines."""
    arrivals, problems = bundle_files.open_bundles(files)
    if targets.is_season_file(address):
        with changing(Path(address)) as season:
            tell(*bundle_files.read_bundles(SeasonReplica(season), arrivals))
    elif not (new_store or is_postgres(address) or Path(address).exists()):
        raise SyncError(
            f"There is nothing at {address}. Check the name; or add --new-store to make a central store there; "
            "or use fieldtool join to make a season file."
        )
    else:
        with CentralStore(address, create=new_store) as store:
            for arrival in arrivals:
                tell(*bundle_files.read_bundles(store.replica(arrival.bundle.project, arrival.bundle.year), [arrival]))
    bundle_files.refuse_incomplete(problems)


def _whole_bundles(files: list[Path]) -> list[bundle_files.Arrival]:
    arrivals, problems = bundle_files.open_bundles(files)
    bundle_files.refuse_incomplete(problems)
    return arrivals


@contextmanager
def _new_or_begun(path: Path, project: str, year: int) -> Iterator[Season]:
    """A join that was cut short goes on in the file that it began."""
    with Season.open(path) if path.exists() else Season.create(path, project=project, year=year) as season:
        if (fold_name(season.project), season.year) != (fold_name(project), year):
            raise SyncError(f"{path} already holds {season.project} {season.year}. Choose another name.")
        yield season


def _sync(season: Season, other_end: targets.Target, office_address: str | None, *, as_json: bool) -> None:
    def show(tally: Tally) -> None:
        if sys.stderr.isatty():
            click.echo(
                f"\rSent {tally.sent:,} ({tally.to_send:,} to go), received {tally.received:,}   ", nl=False, err=True
            )

    try:
        tally = targets.sync(season, other_end, show)
    finally:
        if sys.stderr.isatty():
            click.echo(err=True)
    if office_address and not targets.is_season_file(office_address):
        laptop.remember_office(season.path, office_address)
    if as_json:
        print_json(asdict(tally))
    else:
        tell(targets.summary(season, tally))


COMMANDS = (sync, join, fetch_history, status, bundle)
