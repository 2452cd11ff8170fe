"""The postseason commands."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from fieldtool import postseason as api
from fieldtool.cli.common import PATH, json_option, print_json, print_table, say
from fieldtool.cli.remedies import marked
from fieldtool.errors import FieldtoolError
from fieldtool.exchange.options import ImportOptions, read_filters, read_pairs
from fieldtool.exchange.writing.safe_files import replace_csv
from fieldtool.notices import Notice
from fieldtool.postseason import reference
from fieldtool.postseason.display import TITLES, figures_table, tables_of
from fieldtool.postseason.noticed import serious_first
from fieldtool.postseason.steps.allowable import escapement_target
from fieldtool.postseason.steps.bayes import SAMPLES
from fieldtool.wording import counted

Command = Callable[..., None]

RESULTS_FOLDER = "results"
_STEP_HELP = {
    "escapement": "Spawners by year, and the run by age.",
    "juveniles": "Marked fractions, parr and smolts.",
    "harvest": "Harvest by age, from catches and coded wire tags.",
    "broods": "The brood table: returns, exploitation and survival.",
    "goal": "The Ricker fit, S_MSY and the goal range.",
    "forecast": "Next season's run, with its backtest and allowable catch.",
}
_samples_option = click.option(
    "--samples", type=int, default=SAMPLES, show_default=True, help="Draws in each of two chains."
)


def _stock_options(command: Command) -> Command:
    command = click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="In place of stock.toml's.")(
        command
    )
    return click.argument("folder", metavar="STOCK", type=PATH)(command)


def _file_options(command: Command) -> Command:
    for option in (
        json_option,
        click.option("--sheet", metavar="NAME", help="The workbook's sheet."),
        click.option("--decimal", type=click.Choice(["point", "comma"]), help="Where the numbers do not settle it."),
        click.option("--where", multiple=True, metavar="COLUMN=VALUE", help="Take only rows with this value."),
        click.option("--map", "mapping", multiple=True, metavar="COLUMN=FIELD", help="Read a column as a field."),
        click.option("--set", "constants", multiple=True, metavar="FIELD=VALUE", help="Give every row this value."),
        click.argument("file", type=PATH),
    ):
        command = option(command)
    return command


def _reading(
    constants: tuple[str, ...], mapping: tuple[str, ...], where: tuple[str, ...], **others: Any
) -> ImportOptions:
    pairs: dict[str, Any] = {
        "set": dict(read_pairs(constants, "FIELD=VALUE")),
        "map": dict(read_pairs(mapping, "COLUMN=FIELD")),
    }
    return ImportOptions(**pairs | read_filters(where) | others)


def _stock(folder: Path, settings: tuple[str, ...]) -> api.Stock:
    return api.load_stock(folder, **dict(read_pairs(settings, "NAME=VALUE")))


def _lines(notices: Iterable[Notice]) -> list[str]:
    return [marked(notice) for notice in serious_first(notices)]


def _input_notices(stock: api.Stock) -> list[Notice]:
    """What bears on every step: the stock's own notices, and the serious ones on its seasons' estimates."""
    return [*stock.notices, *(notice for notice in stock.season_notices if notice.is_serious)]


def _show(result: api.Result, as_json: bool) -> None:
    if as_json:
        print_json(result.to_json())
        return
    for table in [*tables_of(result), *[figures_table(result)] * ("beta" in result.figures)]:
        say(table.title)
        print_table(table.columns, table.rows, "  ")
        say("")
    say(*result.method, "", *result.headline or ["There is no result."], *_lines(result.notices))


@click.group()
def postseason() -> None:
    """From the seasons to a brood table, an escapement goal and a forecast.

    STOCK is a folder with stock.toml and the stock's tables. To look around, try: fieldtool examples
    """


@postseason.command()
@_stock_options
@click.option(
    "--out", type=PATH, help=f"The folder for the report and workbook. The default is STOCK/{RESULTS_FOLDER}."
)
@click.option("--bayes", is_flag=True, help="Fit the Bayesian model too. It needs the bayes extra.")
@_samples_option
@json_option
def run(folder: Path, settings: tuple[str, ...], out: Path | None, bayes: bool, samples: int, as_json: bool) -> None:
    """Run the whole chain, and write an HTML report and a workbook."""
    found = api.reconstruct(_stock(folder, settings), bayes=bayes, samples=samples)
    files = api.write_reconstruction(found, out or (folder if folder.is_dir() else folder.parent) / RESULTS_FOLDER)
    if as_json:
        print_json(found.to_json() | {"files": list(map(str, files))})
        return
    say(found.title, *_lines(found.stock.notices))
    if notes := sum(not notice.is_serious for notice in found.stock.season_notices):
        say(f"The seasons' own estimates have {counted(notes, 'note')}, at the end of the report.")
    for name, result in found.steps.items():
        if result.headline or result.notices:
            say("", TITLES[name], *(f"  {line}" for line in [*result.headline, *_lines(result.notices)]))
    say("", f"Wrote {files[0]} and {files[1]}.")


def _add_step(name: str) -> None:
    @postseason.command(name, help=_STEP_HELP[name])
    @_stock_options
    @json_option
    def step(folder: Path, settings: tuple[str, ...], as_json: bool) -> None:
        found = api.reconstruct(_stock(folder, settings))
        result, stock = found[name], found.stock
        inputs = [*stock.notices, *stock.season_notices] if name == "escapement" else _input_notices(stock)
        result.add(*(notice for notice in inputs if notice not in stock.carried_to(name)))
        _show(result, as_json)


for _name in api.STEPS:
    _add_step(_name)


@postseason.command()
@_stock_options
@click.option("--goal", type=(int, int), metavar="LOWER UPPER", help="The range adopted, in place of the fitted one.")
@click.option("--dry-run", is_flag=True, help="Only say what would be sent.")
def send(folder: Path, settings: tuple[str, ...], goal: tuple[int, int] | None, dry_run: bool) -> None:
    """Put the goal and forecast into next season, for the camps' next sync."""
    found = api.reconstruct(_stock(folder, settings))
    notices = _input_notices(found.stock)
    if goal is None:
        notices += found["goal"].notices
    notices += found["forecast"].notices
    say(*api.send_to_camps(found, goal, dry_run=dry_run).splitlines(), *_lines(notices))


@postseason.command()
@_stock_options
@click.option("--run", "fish", type=float, required=True, help="The terminal run, as forecast or projected.")
@json_option
def allowable(folder: Path, settings: tuple[str, ...], fish: float, as_json: bool) -> None:
    """The catch that a run allows, and each party's share."""
    stock = _stock(folder, settings)
    if (target := escapement_target(stock, lambda: api.reconstruct(stock)["goal"])) is None:
        raise FieldtoolError("This stock has no S_MSY. Give its target with --set escapement_target=FISH.")
    result = api.allowable_catch(stock, fish, target)
    result.add(*_input_notices(stock))
    _show(result, as_json)


@postseason.command()
@_file_options
@click.option("--theta", type=float, required=True, help="The share of the brood that carries a tag.")
@click.option("--theta-se", type=float, default=0, help="Its standard error. 0 if it is known, as for a hatchery.")
def contribution(file: Path, theta: float, theta_se: float, as_json: bool, **reading: Any) -> None:
    """One brood's harvest, from a file of tag strata."""
    _show(api.contribution(file, theta, theta_se, options=_reading(**reading)), as_json)


@postseason.command()
@_file_options
@click.option("--tagged", type=float, required=True, help="Smolts that will leave with a tag.")
@click.option("--smolts", type=float, required=True, help="All the smolts expected.")
@click.option("--examined", type=float, required=True, help="The brood's adults that will be examined for clips.")
def plan(file: Path, tagged: float, smolts: float, examined: float, as_json: bool, **reading: Any) -> None:
    """The precision of harvest that a planned release will give."""
    _show(api.plan_release(file, tagged, smolts, examined, options=_reading(**reading)), as_json)


@postseason.command()
@_file_options
@click.option("--broods", metavar="YEARS", help="Fit only these, such as 1983-2001.")
@click.option("--survival", type=click.Choice(["covariate", "adjust"]), help="Allow for marine survival.")
@click.option("--smolts", is_flag=True, help="Take smolts as the recruits.")
@click.option("--return-rate", type=float, help="With --smolts: adults for each smolt, in place of the file's mean.")
@click.option("--young-per-spawner", type=float, default=0, help="Young fish in the returns for each counted spawner.")
@click.option("--no-correction", is_flag=True, help="Leave out the lognormal correction.")
@click.option("--multiples", is_flag=True, help="Give the goal as 0.8 to 1.6 times S_MSY.")
def ricker(
    file: Path,
    broods: str | None,
    survival: str | None,
    smolts: bool,
    return_rate: float | None,
    young_per_spawner: float,
    no_correction: bool,
    multiples: bool,
    as_json: bool,
    **reading: Any,
) -> None:
    """Fit a Ricker curve to a file of spawners and recruits."""
    settings = {
        "fit_broods": broods,
        "survival": survival,
        "young_per_spawner": young_per_spawner,
        "return_rate": return_rate,
    }
    settings |= {
        "recruits": "smolts" * smolts,
        "lognormal_correction": not no_correction,
        "goal_range": "multiples" * multiples,
    }
    _show(api.ricker(file, options=_reading(**reading), **settings), as_json)


@postseason.command("state-space")
@_file_options
@click.option("--draws", type=PATH, metavar="OUT.csv", help="Write every draw to this file.")
@_samples_option
@click.option("--seed", type=click.IntRange(0, 2**31), default=1, show_default=True)
def state_space(file: Path, draws: Path | None, samples: int, seed: int, as_json: bool, **reading: Any) -> None:
    """Fit the Bayesian age-structured model. It needs the bayes extra."""
    result = api.state_space(file, samples=samples, seed=seed, options=_reading(**reading))
    _show(result, as_json)
    if draws:
        chains = zip(*(own.tolist() for own in result.draws.values()), strict=True)
        rows = (
            [chain, draw, *row]
            for chain, own in enumerate(chains, 1)
            for draw, row in enumerate(zip(*own, strict=True), 1)
        )
        replace_csv(draws, ["chain", "draw", *result.draws], rows, for_excel=False)


@postseason.command()
@click.argument("folder", metavar="STOCK", type=PATH)
@click.option("--simulated", is_flag=True, help="Fill it with a store of 20 simulated seasons, to practise on.")
def new(folder: Path, simulated: bool) -> None:
    """Start a stock's folder, with its settings and empty tables."""
    reference.new_stock(folder)
    if simulated:
        from fieldtool.simulate.stock import simulate_stock, write_stock

        truth = simulate_stock(1)
        write_stock(truth, folder)
        say(f"Started a simulated stock in {folder}. Its true S_MSY is {truth.s_msy:,.0f}.")
    else:
        say(f"Started {folder}. Edit its stock.toml, and fill in the tables that you have.")


@postseason.command()
def tables() -> None:
    """Print every setting, table and column."""
    click.echo(reference.reference(), nl=False)


COMMANDS = (postseason,)
