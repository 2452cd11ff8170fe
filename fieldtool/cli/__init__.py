"""The `fieldtool` command."""

import io
import sys
from typing import Any

import click

from fieldtool.cli import checks, estimates, files, records, safety, seasons
from fieldtool.errors import FieldtoolError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        # A Windows pipe is cp1252, which cannot hold every site name.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")
        try:
            return super().invoke(ctx)
        except FieldtoolError as error:
            raise click.ClickException(str(error)) from error


@click.group(cls=_Commands, invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="fieldtool")
@click.pass_context
def main(context: click.Context) -> None:
    """Logs and same-evening fish estimates for salmon field camps.

    With no command, opens the last season, or sets up the first. To look around, try: fieldtool demo
    """
    if context.invoked_subcommand is None:
        seasons.open_last()


for _module in (seasons, records, files, estimates, checks, safety):
    for _command in _module.COMMANDS:
        main.add_command(_command)
