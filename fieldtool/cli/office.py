"""Commands that run the central store."""

import datetime as dt
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any

import click

from fieldtool import clock
from fieldtool.cli.common import PATH, json_option, print_json, print_records, print_table, say, tell
from fieldtool.errors import SyncError
from fieldtool.forms.spec import Values
from fieldtool.forms.values import as_display
from fieldtool.store.history import local_time
from fieldtool.wording import counted
from fieldtool_sync import targets
from fieldtool_sync.central import closing, projects, sent, tokens
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.http_link import is_loopback

DEFAULT_PORT = 8750
_store_argument = click.argument("address", metavar="STORE")
_dry_run_option = click.option("--dry-run", is_flag=True, help="Say what would be done, and do nothing.")
_token_project_option = click.option("--project", help="Needed if that name has tokens for several.")


def _time(text: str) -> dt.datetime:
    try:
        return dt.datetime.fromisoformat(text).astimezone()
    except (ValueError, OverflowError, OSError):
        raise click.BadParameter('write it as 2025-07-03, or "2025-07-03 18:30".') from None


def _end_of_day(text: str) -> dt.datetime:
    try:
        if text.endswith("d"):
            day = clock.now().date() + dt.timedelta(days=int(text[:-1]))
        else:
            day = dt.date.fromisoformat(text)
        return dt.datetime.combine(day, dt.time(23, 59, 59)).astimezone()
    except (ValueError, OverflowError, OSError):
        raise click.BadParameter("write its last day as 2025-10-31, or a number of days as 120d.") from None


def _one_season(command: Callable[..., None]) -> Callable[..., None]:
    command = click.option("--year", type=int, required=True)(command)
    return _store_argument(click.option("--project", help="May be left out where the store has one.")(command))


def _some_held(command: Callable[..., None]) -> Callable[..., None]:
    command = click.option("--from", "sender", default="", metavar="NAME", help="Only this token's or laptop's.")(
        command
    )
    return _one_season(click.argument("numbers", nargs=-1, type=int, metavar="[NUMBER]...")(command))


@contextmanager
def _season_in(address: str, project: str | None, year: int) -> Iterator[tuple[CentralStore, str, int]]:
    with CentralStore(address, upgrade=False) as store:
        yield store, *targets.one_season(store, project, year)


@click.command()
@_store_argument
@json_option
def seasons(address: str, as_json: bool) -> None:
    """List a store's or server's seasons, and when each laptop last reported."""
    with targets.open_target(address) as store:
        found = store.seasons()
    if as_json:
        print_json(found)
        return
    rows = [
        [str(season.get(name, "")) for name in ("project", "year", "changes", "records_in_conflict")]
        + ([laptop["name"], local_time(laptop["last_report"])] if laptop else ["", ""])
        for season in found
        for laptop in season["laptops"] or [None]
    ]
    print_table(["Project", "Year", "Changes", "In conflict", "Laptop", "Last report"], rows)
    for season in found:
        say(*(f"{season['project']} {season['year']}: {remark}" for remark in _remarks(season)))


def _remarks(season: Values) -> Iterator[str]:
    yield from season.get("waiting", ())
    if season.get("former_names"):
        yield f"Also takes what is sent as {', '.join(season['former_names'])}."
    if season.get("closed_at"):
        yield f"Closed on {season['closed_at'][:10]}."
    if season.get("held"):
        yield f"{counted(season['held'], 'change')} held for the office (fieldtool held list STORE)."


@click.group("season")
def season_() -> None:
    """Close or reopen one of a store's seasons."""


@season_.command()
@_one_season
def close(address: str, project: str | None, year: int) -> None:
    """From now on, hold whatever camps send for the office to accept."""
    with _season_in(address, project, year) as season:
        tell(closing.close_season(*season))


@season_.command()
@_one_season
def reopen(address: str, project: str | None, year: int) -> None:
    """Take camps' changes again. What is held must first be accepted or set aside."""
    with _season_in(address, project, year) as season:
        tell(closing.reopen_season(*season))


@click.group()
def held() -> None:
    """Changes to closed or long-past seasons, which wait for the office."""


@held.command("list")
@_store_argument
@click.option("--project")
@click.option("--year", type=int)
@json_option
def list_held(address: str, project: str | None, year: int | None, as_json: bool) -> None:
    """List the changes that are held or set aside."""
    with CentralStore(address, upgrade=False) as store:
        if project:
            project, _ = targets.one_season(store, project, year)
        found = [
            change
            for season in store.seasons(project)
            if year in (None, season["year"])
            for change in closing.list_held(store, season["project"], season["year"])
        ]
    _print_changes(found, ("number", "state"), as_json=as_json)


@held.command()
@_some_held
def accept(address: str, project: str | None, year: int, numbers: tuple[int, ...], sender: str) -> None:
    """Let held changes into the season: those numbered, or all that are waiting."""
    with _season_in(address, project, year) as season:
        tell(closing.accept(*season, numbers, sender))


@held.command("set-aside")
@_some_held
def set_aside(address: str, project: str | None, year: int, numbers: tuple[int, ...], sender: str) -> None:
    """Keep held changes out of the season: those numbered, or all that are waiting."""
    with _season_in(address, project, year) as season:
        tell(closing.set_aside(*season, numbers, sender))


def _print_changes(changes: Sequence[Values], first: Sequence[str], *, as_json: bool) -> None:
    """As text, under a heading for each sending, so that a change fits on a line."""
    if as_json or not changes:
        print_records(changes, as_json=as_json)
        return
    for heading, sending in groupby(changes, _heading):
        say(heading)
        rows = [
            {name: change[name] for name in (*first, "did", "form", "record")} | {"values": _values(change)}
            for change in sending
        ]
        print_table(list(rows[0]), [[as_display(value) for value in row.values()] for row in rows], indent="  ")


def _heading(change: Values) -> str:
    route = f"by the token {change['token']}" if change["token"] else "with no token"
    when = f" at {local_time(change['received_at'])}" if change["received_at"] else ""
    return f"{change['project']} {change['year']}: made on {change['laptop']}, sent {route}{when}"


def _values(change: Values) -> str:
    told = ("date", "site", "species") if change["did"] == "add" else ()
    return " ".join(f"{name}={as_display(value)}" for name, value in change["fields"].items() if name not in told)


@click.group("project")
def project_() -> None:
    """Put right a project's name in a store."""


@project_.command()
@_store_argument
@click.argument("old")
@click.argument("new")
def rename(address: str, old: str, new: str) -> None:
    """Give a project another name. Laptops and tokens with the old one go on syncing."""
    with CentralStore(address) as store:
        tell(projects.rename_project(store, old, new))


@project_.command()
@_store_argument
@click.argument("misspelt")
@click.argument("right")
@_dry_run_option
def merge(address: str, misspelt: str, right: str, dry_run: bool) -> None:
    """Move a project's seasons and tokens into another. This cannot be undone."""
    with CentralStore(address, upgrade=False) as store:
        tell(projects.merge_projects(store, misspelt, right, dry_run=dry_run))


@click.group()
def token() -> None:
    """Tokens that let laptops reach the server."""


@token.command()
@_store_argument
@click.argument("name")
@click.option("--project")
@click.option("--all-projects", is_flag=True, help="In place of --project. Goes with --read-only.")
@click.option("--read-only", is_flag=True)
@click.option(
    "--expires", type=_end_of_day, metavar="DAY", help="Its last day, as 2025-10-31, or a number of days, as 120d."
)
@click.option("--past-seasons", is_flag=True, help="Let it alter what is stored of seasons before last year.")
def add(address: str, name: str, project: str | None, all_projects: bool, **terms: Any) -> None:
    """Print a new token for the laptop NAME. It cannot be shown again. Makes STORE if absent."""
    if all_projects == (project is not None):
        raise click.UsageError("Give either --project or --all-projects.")
    with CentralStore(address, create=True) as store:
        news = tokens.word_on_project(store, project) if project else []
        click.echo(tokens.add_token(store, name, project, **terms))
    tell(*news, err=True)


@token.command("list")
@_store_argument
@json_option
def list_(address: str, as_json: bool) -> None:
    """List the tokens that have been issued."""
    with CentralStore(address, upgrade=False) as store:
        found = tokens.list_tokens(store)
    print_records(found if as_json else list(map(_token_row, found)), as_json=as_json)


def _token_row(token: Values) -> Values:
    may = "write, past seasons too" if token["past_seasons"] else "write"
    return {
        "name": token["name"],
        "project": token["project"] or "(all)",
        "may": "read" if token["read_only"] else may,
        "state": token["state"],
        **{name: token[f"{name}_at"] and token[f"{name}_at"][:10] for name in ("issued", "expires", "revoked")},
    }


@token.command("sent")
@_store_argument
@click.argument("name")
@click.option("--since", type=_time, metavar="TIME", help='By the office\'s clock, as "2025-07-03 18:30".')
@_token_project_option
@json_option
def sent_(address: str, name: str, since: dt.datetime | None, project: str | None, as_json: bool) -> None:
    """List the changes that a token has sent."""
    with CentralStore(address, upgrade=False) as store:
        _print_changes(sent.sent_by(store, name, since, project), ("state",), as_json=as_json)


@token.command("take-back")
@_store_argument
@click.argument("name")
@click.option(
    "--since", type=_time, metavar="TIME", required=True, help='By the office\'s clock, as "2025-07-03 18:30".'
)
@_token_project_option
@_dry_run_option
def take_back(address: str, name: str, since: dt.datetime, project: str | None, dry_run: bool) -> None:
    """Take back what a token sent from a time on. Camps follow at their next sync; others' work stands."""
    with CentralStore(address, upgrade=False) as store:
        tell(*sent.take_back(store, name, since, project, dry_run=dry_run))


@token.command()
@_store_argument
@click.argument("name")
@click.option("--project", help="The default is all of that laptop's tokens.")
def revoke(address: str, name: str, project: str | None) -> None:
    """Stop a laptop's token working, at once."""
    with CentralStore(address) as store:
        click.echo(f"Revoked {counted(tokens.revoke_token(store, name, project), 'token')}.")


@click.command()
@_store_argument
@click.option(
    "--port", type=click.IntRange(0, 65535), default=DEFAULT_PORT, show_default=True, help="0 takes any free one."
)
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--cert", type=PATH, help="A certificate in PEM form, to serve HTTPS.")
@click.option("--key", type=PATH, help="Its private key, if that is in another file.")
def serve(address: str, port: int, host: str, cert: Path | None, key: Path | None) -> None:
    """Serve a central store to laptops with tokens."""
    try:
        from fieldtool_sync import server
    except ImportError:
        raise SyncError(
            'The server needs fieldtool\'s server extra. Install it with: pip install ".[server]"'
        ) from None
    if key and not cert:
        raise click.UsageError("--key goes with --cert.")
    if not cert and not is_loopback(host):
        click.echo("Warning: with no --cert, tokens and data cross the network readable. Use TLS or a proxy.", err=True)
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%dT%H:%M:%S%z")
    server.logger.setLevel(logging.INFO)
    with CentralStore(address) as store:
        tell(tokens.live_tokens(store), err=True)
        server.serve(store, host, port, cert, key, lambda url: click.echo(f"Serving {store.database.name} at {url}"))


COMMANDS = (seasons, season_, held, project_, token, serve)
