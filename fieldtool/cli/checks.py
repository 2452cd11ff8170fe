"""Commands that find problems, and that vouch for records."""

from pathlib import Path

import click

from fieldtool.checks import review, settling
from fieldtool.checks.merges import CONFLICT
from fieldtool.cli.common import changing, json_option, opened, print_json, say, season_argument
from fieldtool.errors import FieldtoolError
from fieldtool.store.proofing import proof_day, proof_status
from fieldtool.wording import counted


@click.command()
@season_argument
@click.option("--all", "include_accepted", is_flag=True, help="List accepted flags too.")
@json_option
def check(path: Path, include_accepted: bool, as_json: bool) -> None:
    """List what is unusual or disagrees. Exits 1 if any flag is open."""
    with opened(path) as season:
        flags = review.check(season, include_accepted=include_accepted)
    open_flags = sum(flag.reason is None for flag in flags)
    if as_json:
        print_json([flag.to_json() for flag in flags])
    else:
        for flag in flags:
            accepted = f" [accepted by {flag.accepted_by}: {flag.reason}]" if flag.reason else ""
            record = f" (record {flag.records[0]})" if flag.records and flag.check != "missed_day" else ""
            say(f"{flag.id}  {flag.message}{record}{accepted}")
            for number, choice in enumerate(flag.choices, start=1):
                say(f"    {number}: {choice.label}")
        cure = " Fix the records, or: fieldtool accept SEASON FLAG --reason TEXT" if open_flags else ""
        if any(flag.check == CONFLICT or flag.choices for flag in flags):
            cure += "\nTo take a numbered choice: fieldtool settle SEASON ID NUMBER"
        click.echo(f"{counted(open_flags, 'open flag')}.{cure}")
    raise SystemExit(1 if open_flags else 0)


@click.command()
@season_argument
@click.argument("flags", nargs=-1, required=True, metavar="FLAG...")
@click.option("--reason", required=True, help="Why the values are right as they stand.")
def accept(path: Path, flags: tuple[str, ...], reason: str) -> None:
    """Accept flags, by the ids that check lists."""
    with changing(path) as season:
        review.accept(season, flags, reason)
    click.echo(f"Accepted {counted(len(flags), 'flag')}.")


@click.command()
@season_argument
@click.argument("conflict")
@click.argument("choice", type=int, metavar="NUMBER")
def settle(path: Path, conflict: str, choice: int) -> None:
    """Settle a conflict, or a flag that offers choices, by the id and the number that check lists."""
    with changing(path) as season:
        say(f"Settled: {settling.settle(season, conflict, choice)}.")


@click.command()
@season_argument
@click.argument("form")
@click.argument("date")
@click.option("--by", metavar="INITIALS", help="Who proofed it. Left out, the day's state is only shown.")
@click.option("--site", help="The default is every site.")
def proof(path: Path, form: str, date: str, by: str | None, site: str | None) -> None:
    """Mark a day's records as read against the paper sheet by a second person."""
    with changing(path) as season:
        try:
            day = season.reader(season.form("history")).parse("date", date)
        except ValueError as problem:
            raise FieldtoolError(str(problem)) from None
        if by is not None:
            proof_day(season, form, day, by, site)
        click.echo(f"{form} {day}: {proof_status(season, season.form(form), day) or 'not proofed'}.")


COMMANDS = (check, accept, settle, proof)
