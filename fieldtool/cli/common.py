"""Arguments and output that several commands share."""

import datetime as dt
import json
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from fieldtool.cli.remedies import in_words
from fieldtool.errors import FieldtoolError
from fieldtool.exchange.options import Progress
from fieldtool.forms.spec import Values
from fieldtool.forms.values import as_display
from fieldtool.notices import Notice
from fieldtool.store import backup
from fieldtool.store.places import cloud_warning
from fieldtool.store.season import Season
from fieldtool.wording import is_figure, printable

SECONDS_BETWEEN_LINES = 5
PATH = click.Path(path_type=Path)
season_argument = click.argument("path", metavar="SEASON", type=PATH)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON for a script.")


@contextmanager
def opened(path: Path) -> Iterator[Season]:
    with Season.open(path) as season:
        if warning := cloud_warning(path):
            click.echo(f"Warning: {warning}", err=True)
        yield season


@contextmanager
def changing(path: Path) -> Iterator[Season]:
    with opened(path) as season:
        yield season
        back_up_or_warn(season, after=backup.INTERVAL)


def back_up_or_warn(season: Season, after: dt.timedelta) -> None:
    """The command itself has worked, so a failed backup is only a warning."""
    try:
        backup.back_up(season, after=after)
    except FieldtoolError as error:
        click.echo(f"Warning: the automatic backup failed. {in_words(error.notice)}", err=True)


def has_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


@contextmanager
def progress_line() -> Iterator[Progress]:
    """On standard error: one line that is rewritten on a terminal, else a line every few seconds."""
    on_terminal, shown_at = sys.stderr.isatty(), None

    def show(words: str) -> None:
        nonlocal shown_at
        if on_terminal or shown_at is None or time.monotonic() - shown_at > SECONDS_BETWEEN_LINES:
            click.echo(f"\r{words:<60}" if on_terminal else words, nl=not on_terminal, err=True)
            shown_at = time.monotonic()

    try:
        yield show
    finally:
        if on_terminal and shown_at is not None:
            click.echo(f"\r{'':<60}\r", nl=False, err=True)


def print_title(season: Season, as_of: str | None) -> None:
    simulated = " (simulated data)" if season.settings.get("simulated") else ""
    click.echo(f"{season.project} {season.year}{simulated}{f', as of {as_of}' if as_of else ''}")


def print_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def print_records(records: Sequence[Values], *, as_json: bool) -> None:
    """As text, columns with nothing in them are left out."""
    if as_json:
        print_json(records)
    elif records:
        names = dict.fromkeys(name for record in records for name in record)
        columns = [name for name in names if any(record.get(name) is not None for record in records)]
        print_table(columns, [[as_display(record.get(name)) for name in columns] for record in records])
    else:
        click.echo("There are none.")


def print_table(columns: Sequence[str], rows: Sequence[Sequence[str]], indent: str = "") -> None:
    """Plain aligned text. Nothing is wrapped or cut, so that an id or a figure can be copied whole."""
    from tabulate import tabulate

    cells = [[printable(cell) for cell in row] for row in rows]
    align = ["right" if all(map(is_figure, column)) else "left" for column in zip(*cells, strict=True)]
    for line in tabulate(cells, columns, disable_numparse=True, colalign=align).splitlines():
        click.echo(indent + line)


def tell(*notices: Notice, err: bool = False) -> None:
    say(*map(in_words, notices), err=err)


def say(*lines: str, err: bool = False) -> None:
    for line in lines:
        click.echo(printable(line), err=err)
