"""Commands that exchange changes with other laptops and the office."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

import click

from fieldtool import laptop
from fieldtool.cli.bundles import bundle, project_option, stop_for, year_option
from fieldtool.cli.common import changing, json_option, opened, print_json, print_records, say, season_argument, tell
from fieldtool.cli.remedies import in_words
from fieldtool.errors import SyncError
from fieldtool.exchange.importing.history_rows import store_history
from fieldtool.forms.names import fold_name
from fieldtool.store.season import Season
from fieldtool_sync import bundle_files, completeness, gap_advice, peers, targets
from fieldtool_sync.bundle import OFFICE
from fieldtool_sync.central.database import application_id
from fieldtool_sync.closed import closed_notices
from fieldtool_sync.exchange import Tally
from fieldtool_sync.season_replica import SeasonReplica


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
@project_option
@year_option
def join(target: str, path: Path, project: str | None, year: int | None) -> None:
    """Pull a season into a new file, from a store, a server or a bundle written with --all."""
    if Path(target).is_file() and application_id(Path(target)) is None:
        arrivals, problems = bundle_files.open_bundles([Path(target)])
        stop_for(problems)
        with _new_or_begun(path, arrivals[0].bundle.project, arrivals[0].bundle.year) as season:
            tell(*bundle_files.read_bundles(SeasonReplica(season), arrivals))
    else:
        with (
            targets.open_target(target) as other_end,
            _new_or_begun(path, *targets.one_season(other_end, project, year)) as season,
        ):
            completeness.expect(SeasonReplica(season), target if targets.is_season_file(target) else OFFICE)
            _sync(season, other_end, target, as_json=False)
            tell(*targets.gaps_at(other_end, season))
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
            waiting = [in_words(gap) for gap in gap_advice.gaps(replica)]
            incomplete = [notice.to_json() for notice in completeness.shortfalls(season)]
            state = {"waiting": waiting, "incomplete": incomplete, "closed": bool(closed_notices(season))}
            print_json({"laptop": season.laptop, "peers": found, **state})
        else:
            say(f"This laptop goes by {season.laptop}.")
            tell(*gap_advice.what_is_missing(season), *closed_notices(season))
            print_records(found, as_json=False)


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
