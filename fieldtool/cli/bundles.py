"""Commands that carry changes in files."""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from fieldtool.cli.common import PATH, changing, opened, say, tell
from fieldtool.cli.remedies import in_words
from fieldtool.errors import SyncError
from fieldtool.forms.names import fold_name
from fieldtool.forms.values import as_text
from fieldtool.notices import Notice
from fieldtool.store.settings import SETTINGS
from fieldtool.wording import counted
from fieldtool_sync import bundle_files, peers, targets
from fieldtool_sync.bundle import FILE_LIMITS, OFFICE
from fieldtool_sync.central.by_bundle import replica_for
from fieldtool_sync.central.database import is_postgres
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.closed import closed_notices
from fieldtool_sync.inbox import open_inbox
from fieldtool_sync.office_inbox import read_office_inbox
from fieldtool_sync.reading_report import shortened
from fieldtool_sync.season_replica import SeasonReplica

STANDARD_INPUT = Path("-")

project_option = click.option("--project", help="May be left out where the store has one.")
year_option = click.option("--year", type=int, help="The default is the project's latest.")
_copy_argument = click.argument("address", metavar="SEASON")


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
@project_option
@year_option
def write(address: str, file: Path, peer: str, project: str | None, year: int | None, **flags: bool) -> None:
    """Write the changes that a peer has not acknowledged. If FILE is a folder, the bundle gets a name of its own."""
    if flags["only_new"] and flags["everything"]:
        raise click.UsageError("--new and --all contradict each other. Give one.")
    if targets.is_season_file(address):
        with opened(Path(address)) as season:
            tell(bundle_files.write_bundle(SeasonReplica(season), file, peer, **flags))
        return
    with CentralStore(address) as store:
        if fold_name(peer) == OFFICE:
            raise SyncError("This is the office. Name a laptop with --to; fieldtool seasons lists them.")
        replica = replica_for(store, *targets.one_season(store, project, year), peer)
        tell(bundle_files.write_bundle(replica, file, peer, **flags))


@bundle.command()
@_copy_argument
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False), metavar="FILE...")
@click.option("--new-store", is_flag=True, help="Make a central store at SEASON if there is none.")
def read(address: str, files: tuple[Path, ...], new_store: bool) -> None:
    """Store the changes in bundles, in saved mails and messages, or in folders of these.

    A folder may be read again and again. With - for FILE, lines are pasted or piped in.
    """
    if not (new_store or is_postgres(address) or Path(address).exists()):
        raise SyncError(
            f"There is nothing at {address}. Check the name; or add --new-store to make a central store there; "
            "or use fieldtool join to make a season file."
        )
    pasted = sys.stdin.buffer.read(FILE_LIMITS.size + 1) if STANDARD_INPUT in files else None
    inbox = open_inbox([file for file in files if file != STANDARD_INPUT], pasted)
    if not inbox.arrivals:
        stop_for(inbox.problems)
    if targets.is_season_file(address):
        with changing(Path(address)) as season:
            said, problems = bundle_files.read_inbox(SeasonReplica(season), inbox)
            said += closed_notices(season)
    else:
        with CentralStore(address, create=new_store) as store:
            said, problems = read_office_inbox(store, inbox)
    if not inbox.arrivals:
        say("There are no bundles.")
    tell(*said)
    stop_for(problems)


@bundle.command()
@_copy_argument
@click.argument("sender")
@project_option
@year_option
def abandon(address: str, sender: str, project: str | None, year: int | None) -> None:
    """Stop waiting for changes that SENDER has lost, and list what its kept bundles hold, to be typed again."""
    if targets.is_season_file(address):
        with changing(Path(address)) as season:
            changes = peers.abandon_held(SeasonReplica(season), sender)
    else:
        with CentralStore(address) as store:
            changes = peers.abandon_held(store.replica(*targets.one_season(store, project, year)), sender)
    say(f"No longer waiting. Not stored: {counted(len(changes), 'change')} from {sender}.")
    for change in changes:
        fields = " ".join(f"{name}={as_text(value)}" for name, value in change.fields.items())
        of_record = f" ({change.kind} of {change.record})" if change.parents or change.form == SETTINGS else ""
        say(f"{change.form}{of_record} {fields}")


def stop_for(problems: Sequence[Notice]) -> None:
    if problems:
        say(*(f"Error: {in_words(problem)}" for problem in shortened(problems)), err=True)
        raise click.exceptions.Exit(1)
