"""The command that prints estimates."""

import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from fieldtool.cli.common import json_option, opened, print_json, print_table, season_argument
from fieldtool.errors import FieldtoolError
from fieldtool.inseason import catalog
from fieldtool.inseason.result import Estimate
from fieldtool.store.season import Season
from fieldtool.views.estimates import view
from fieldtool.views.headline import headline

_WIDTH = 79


@click.command()
@season_argument
@click.argument("name", required=False)
@click.option("--species", help="May be left out where there is one.")
@click.option("--site", help="May be left out where there is one, or to pool sites where that is sound.")
@click.option("--as-of", metavar="DATE", help="Use only records dated this day or earlier.")
@click.option("--form", help="timing: weir, fish_wheel, fyke or marking.")
@click.option("--lag-days", type=int, metavar="N", help="petersen: stop releases N days before the last recovery.")
@click.option("--cutoff", metavar="DATE", help="fry: try this cutoff without storing it.")
@click.option("--multiplier", type=float, metavar="X", help="fry: try this multiplier without storing it.")
@click.option("--quantity", help="creel: kept (the default), released or hours.")
@json_option
def estimate(path: Path, name: str | None, as_json: bool, **options: Any) -> None:
    """Print an estimate: retention, fry, petersen, timing or creel. With no NAME, all of them."""
    with opened(path) as season:
        if name is None:
            print_all(season, as_json=as_json, **options)
            return
        result = catalog.estimate(season, name, **options)
        if as_json:
            print_json(result.to_json())
        else:
            _print_title(season, result.as_of)
            _print_estimate(result, with_tables=True)


def print_all(season: Season, *, as_json: bool = False, **options: Any) -> None:
    given = {name: catalog.read_option(season, name, value) for name, value in options.items() if value is not None}
    species, site, as_of = (given.pop(name, None) for name in ("species", "site", "as_of"))
    for name in given:
        raise FieldtoolError(f"--{name.replace('_', '-')} belongs to one estimate. Give that estimate's NAME too.")
    results = [
        catalog.answer(season, replace(asked, site=site or asked.site))
        for asked in catalog.all_questions(season, as_of)
        if species in (None, asked.species) and (site is None or asked.site in (None, site))
    ]
    if as_json:
        print_json([result.to_json() for result in results])
        return
    _print_title(season, as_of)
    if not results:
        click.echo("There are no records to estimate from yet.")
    for result in results:
        _print_estimate(result, with_tables=False)


def _print_title(season: Season, as_of: str | None) -> None:
    simulated = " (simulated data)" if season.settings.get("simulated") else ""
    click.echo(f"{season.project} {season.year}{simulated}{f', as of {as_of}' if as_of else ''}")


def _print_estimate(result: Estimate, *, with_tables: bool) -> None:
    shown = view(result)
    click.secho(f"\n{headline(result)}", bold=True)
    method = [f"Method: {result.method}."] * with_tables
    for line in [*shown.facts, *method, *(f"! {warning}" for warning in result.warnings)]:
        click.echo(textwrap.fill(line, _WIDTH, initial_indent="  ", subsequent_indent="    "))
    for table in shown.tables if with_tables else ():
        click.echo(f"\n  {table.title}")
        print_table(table.columns, table.rows, indent="  ")


COMMANDS = (estimate,)
