"""Commands that run the central store."""

from pathlib import Path

import click

from fieldtool.cli.common import PATH, json_option, print_json, print_records, print_table, say
from fieldtool.errors import SyncError
from fieldtool.store.history import local_time
from fieldtool.wording import counted
from fieldtool_sync import targets
from fieldtool_sync.central import tokens
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.http_link import is_loopback

DEFAULT_PORT = 8750
_store_argument = click.argument("address", metavar="STORE")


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
        for gap in season.get("waiting", ()):
            say(f"{season['project']} {season['year']}: {gap}")


@click.group()
def token() -> None:
    """Tokens that let laptops reach the server."""


@token.command()
@_store_argument
@click.argument("name")
@click.option("--project", required=True)
@click.option("--read-only", is_flag=True)
def add(address: str, name: str, project: str, read_only: bool) -> None:
    """Print a new token for the laptop NAME. It cannot be shown again. Makes STORE if absent."""
    with CentralStore(address, create=True) as store:
        click.echo(tokens.add_token(store, name, project, read_only=read_only))


@token.command("list")
@_store_argument
@json_option
def list_(address: str, as_json: bool) -> None:
    """List the tokens that have been issued."""
    with CentralStore(address) as store:
        print_records(tokens.list_tokens(store), as_json=as_json)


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
    with CentralStore(address) as store:
        server.serve(store, host, port, cert, key, lambda url: click.echo(f"Serving {store.database.name} at {url}"))


COMMANDS = (seasons, token, serve)
