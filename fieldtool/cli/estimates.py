"""The commands that print estimates."""

import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from fieldtool.answers import asking
from fieldtool.answers.headline import explanation, headline, view
from fieldtool.answers.options import read_option
from fieldtool.answers.questions import all_questions
from fieldtool.cli.common import json_option, opened, print_json, print_table, print_title, season_argument
from fieldtool.cli.remedies import marked
from fieldtool.errors import FieldtoolError
from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.inseason.result import Estimate
from fieldtool.store.season import Season

_WIDTH = 79


@click.command(epilog=f"NAME is one of: {', '.join(ESTIMATORS)}.")
@season_argument
@click.argument("name", required=False)
@click.option("--species", help="May be left out where there is one.")
@click.option("--site", help="May be left out where there is one, or to pool sites where that is sound.")
@click.option("--as-of", metavar="DATE", help="Use only records dated this day or earlier.")
@click.option("--form", help="projection, backtest, timing, cpue, composition: the log to work from.")
@click.option(
    "--lag-days", type=int, metavar="N", help="Mark-recapture: stop releases N days before the last recovery."
)
@click.option("--by", help="stratified: size (the default) or sex.")
@click.option("--cutoff", metavar="DATE", help="fry: try this cutoff without storing it.")
@click.option("--multiplier", type=float, metavar="X", help="fry: try this multiplier without storing it.")
@click.option("--stream-life", type=float, metavar="DAYS", help="spawners: try this stream life without storing it.")
@click.option("--observer-pct", type=float, metavar="N", help="spawners: try this share of fish seen.")
@click.option("--method", help="spawners: trapezoid (the default) or gaussian.")
@click.option("--quantity", help="creel: kept (the default), released, caught, hours or salmon_hours.")
@click.option("--subset", help="creel: any of charter, private, large, small, wild and mature, with commas between.")
@click.option("--stage", help="composition, juveniles: adult, fry, parr or smolt.")
@click.option("--years", type=int, metavar="N", help="backtest: how many of the last years to try (12).")
@click.option(
    "--explain", is_flag=True, help="Show the formula with its numbers, the records left out, and the source."
)
@json_option
def estimate(path: Path, name: str | None, as_json: bool, explain: bool, **options: Any) -> None:
    """Print an estimate. With no NAME, the main ones that the records allow."""
    with opened(path) as season:
        if name is None:
            _print_all(season, as_json=as_json, explain=explain, **options)
            return
        result = asking.estimate(season, name, **options)
        if as_json:
            print_json(result.to_json())
        else:
            print_title(season, result.as_of)
            _print_estimate(result, with_tables=not explain, explain=explain)


@click.command()
@season_argument
@click.option("--species", help="May be left out where there is one.")
@click.option("--site", help="May be left out where there is one.")
@click.option("--form", help="The log to work from: weir, fish_wheel, fyke or marking.")
@click.option("--years", type=int, metavar="N", help="How many of the last years to try (12).")
@json_option
@click.pass_context
def backtest(context: click.Context, /, **options: Any) -> None:
    """Show how the projection would have done in this river's earlier years."""
    context.invoke(estimate, name="backtest", **options)


@click.command()
@season_argument
@click.option("--site", help="Only this site's strata.")
@json_option
@click.pass_context
def schedule(context: click.Context, /, **options: Any) -> None:
    """Print the creel periods to sample, drawn at random from each stratum."""
    context.invoke(estimate, name="schedule", **options)


def _print_all(season: Season, *, as_json: bool = False, explain: bool = False, **options: Any) -> None:
    given = {name: read_option(season, name, value) for name, value in options.items() if value is not None}
    species, site, as_of = (given.pop(name, None) for name in ("species", "site", "as_of"))
    for name in given:
        raise FieldtoolError(f"--{name.replace('_', '-')} belongs to one estimate. Give that estimate's NAME too.")
    results = [
        asking.answer(season, replace(asked, site=site or asked.site))
        for asked in all_questions(season, as_of)
        if species in (None, asked.species) and (site is None or asked.site in (None, site))
    ]
    if as_json:
        print_json([result.to_json() for result in results])
        return
    print_title(season, as_of)
    if not results:
        click.echo("There are no records to estimate from yet.")
    for result in results:
        _print_estimate(result, with_tables=False, explain=explain)


def _print_estimate(result: Estimate, *, with_tables: bool, explain: bool) -> None:
    shown = view(result)
    click.secho(f"\n{headline(result)}", bold=True)
    method = [f"Method: {result.method}."] if with_tables or explain else []
    for line in [*shown.facts, *method, *map(marked, result.notices)]:
        click.echo(textwrap.fill(line, _WIDTH, initial_indent="  ", subsequent_indent="    "))
    for heading, lines in explanation(result).items() if explain else ():
        click.echo(f"\n  {heading}")
        for line in lines:
            click.echo(textwrap.fill(line, _WIDTH, initial_indent="    ", subsequent_indent="      "))
    for table in shown.tables if with_tables else ():
        click.echo(f"\n  {table.title}")
        print_table(table.columns, table.rows, indent="  ")


COMMANDS = (estimate, backtest, schedule)
