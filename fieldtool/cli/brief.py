"""The commands that print the brief: in full, and as lines for the radio."""

import textwrap
from pathlib import Path

import click

from fieldtool.answers import radio
from fieldtool.answers.brief import brief
from fieldtool.answers.brief_words import Part, lines, overall_words
from fieldtool.answers.options import read_option
from fieldtool.answers.run_faults import missing_records
from fieldtool.cli.common import PATH, json_option, opened, print_json, print_title, say, season_argument
from fieldtool.cli.remedies import marked
from fieldtool.errors import FieldtoolError
from fieldtool.memory import no_garbage_collection
from fieldtool.store.season import Season
from fieldtool.wording import printable

_WIDTH = 79


@click.command("brief")
@season_argument
@click.option("--as-of", metavar="DATE", help="Use only records dated this day or earlier.")
@json_option
def brief_command(path: Path, as_of: str | None, as_json: bool) -> None:
    """Print one answer for each run: fish to date, projection, goal, and anything serious."""
    with no_garbage_collection(), opened(path) as season:
        day = read_option(season, "as_of", as_of) if as_of else None
        if as_json:
            runs = brief(season, day)
            print_json([run.to_json() for run in runs])
            if not runs:  # The list has no place for them.
                say(*map(marked, missing_records(season)), err=True)
        else:
            print_brief(season, day)


@click.command()
@click.argument("path", metavar="SEASON", type=PATH, required=False)
@click.option("--as-of", metavar="DATE", help="The day to report. Default: the last with a record.")
@click.option(
    "--check", "line", metavar="LINE", help="Instead, test a line that was taken down against its check code."
)
@json_option
def summary(path: Path | None, as_of: str | None, line: str | None, as_json: bool) -> None:
    """Print the brief as short lines, for the radio or satellite texts."""
    if line is not None:
        if not radio.is_intact(line):
            raise FieldtoolError("That line does not match its check code. Ask for it again.")
        click.echo("That line matches its check code.")
        return
    if path is None:
        raise click.UsageError("Give the SEASON, or a line to --check.")
    with opened(path) as season:
        spoken = radio.summary(season, read_option(season, "as_of", as_of) if as_of else None)
    if as_json:
        print_json(spoken)
    else:
        click.echo("\n".join(spoken))


def print_brief(season: Season, as_of: str | None = None) -> None:
    runs, missing = brief(season, as_of), missing_records(season)
    print_title(season, as_of)
    click.echo(overall_words(runs, missing))
    for notice in missing:
        click.echo(_wrapped(marked(notice)))
    for run in runs:
        first, *rest = lines(run, missing)
        click.secho(f"\n{_wrapped(f'{run.title}: {first.text}', indent='')}", bold=True)
        for line in rest:
            click.echo(_wrapped(marked(line.notice) if line.part is Part.SERIOUS and line.notice else line.text))


def _wrapped(text: str, indent: str = "  ") -> str:
    return textwrap.fill(printable(text), _WIDTH, initial_indent=indent, subsequent_indent="    ")


COMMANDS = (brief_command, summary)
