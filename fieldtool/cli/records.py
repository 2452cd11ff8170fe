"""Commands that list and change single records."""

from pathlib import Path

import click

from fieldtool.cli.common import json_option, pairs, print_json, print_table, season_argument
from fieldtool.forms.catalog import Catalog
from fieldtool.forms.reference import form_section, reference
from fieldtool.forms.values import as_display
from fieldtool.store.season import Season

_form_argument = click.argument("form")
_id_argument = click.argument("record_id", metavar="ID")
_values_argument = click.argument("values", nargs=-1, required=True, metavar="FIELD=VALUE...")


@click.command()
@season_argument
@_form_argument
@json_option
def rows(path: Path, form: str, as_json: bool) -> None:
    """List a form's records."""
    with Season.open(path) as season:
        records = season.rows(form)
    if as_json:
        print_json(records)
    elif records:
        columns = [name for name in records[0] if any(record[name] is not None for record in records)]
        print_table(columns, [[as_display(record[name]) for name in columns] for record in records])
    else:
        click.echo(f"No {form} records.")


@click.command()
@season_argument
@_form_argument
@_values_argument
def add(path: Path, form: str, values: tuple[str, ...]) -> None:
    """Save one record, and print its id."""
    with Season.open(path) as season:
        click.echo(season.add(form, dict(pairs(values, "FIELD=VALUE"))))


@click.command()
@season_argument
@_form_argument
@_id_argument
@_values_argument
def edit(path: Path, form: str, record_id: str, values: tuple[str, ...]) -> None:
    """Change fields of a record. FIELD= clears one."""
    with Season.open(path) as season:
        season.edit(form, record_id, dict(pairs(values, "FIELD=VALUE")))
    click.echo(f"Saved {record_id}.")


@click.command()
@season_argument
@_form_argument
@_id_argument
def delete(path: Path, form: str, record_id: str) -> None:
    """Delete a record. Its versions stay in the change log."""
    with Season.open(path) as season:
        season.delete(form, record_id)
    click.echo(f"Deleted {record_id}.")


@click.command()
@click.argument("form", required=False)
def forms(form: str | None) -> None:
    """Describe the forms and their columns, as Markdown."""
    catalog = Catalog()
    click.echo(form_section(catalog.form(form), catalog) if form else reference(catalog), nl=False)


COMMANDS = (forms, rows, add, edit, delete)
