"""Arguments and output that several commands share."""

import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import click

from fieldtool.errors import FieldtoolError
from fieldtool.wording import printable, quoted

PATH = click.Path(path_type=Path)
season_argument = click.argument("path", metavar="SEASON", type=PATH)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON for a script.")


def pairs(texts: Iterable[str], shape: str) -> list[tuple[str, str]]:
    split = [text.partition("=") for text in texts]
    for name, sign, _ in split:
        if not sign or not name.strip():
            raise FieldtoolError(f"{quoted(name)} should be written {shape}, with no spaces around the sign.")
    return [(name.strip(), value) for name, _, value in split]


def has_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def print_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def print_table(columns: Sequence[str], rows: Sequence[Sequence[str]], indent: str = "") -> None:
    """Plain aligned text. Nothing is wrapped or cut, so that an id or a figure can be copied whole."""
    from tabulate import tabulate

    cells = [[printable(cell) for cell in row] for row in rows]
    figures = [all(set(row[at]) <= set("0123456789,.%-") for row in cells) for at in range(len(columns))]
    align = ["right" if is_figure else "left" for is_figure in figures] if cells else None
    for line in tabulate(cells, columns, disable_numparse=True, colalign=align).splitlines():
        click.echo(indent + line)
