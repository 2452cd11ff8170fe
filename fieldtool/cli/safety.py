"""Commands that keep a season safe."""

from pathlib import Path

import click

from fieldtool.cli.common import PATH, opened, season_argument
from fieldtool.store import backup as backups
from fieldtool.store.verify import verify as verify_season
from fieldtool.wording import counted


@click.command()
@season_argument
@click.argument("folder", type=PATH, required=False)
def backup(path: Path, folder: Path | None) -> None:
    """Write a verified copy to FOLDER, such as a USB stick, or else to the rotating backups."""
    with opened(path) as season:
        copy = backups.copy_to(season, folder) if folder else backups.back_up(season) or backups.backups(path)[-1]
    click.echo(f"Backed up and checked: {copy}")


@click.command()
@season_argument
@click.argument("source", metavar="[BACKUP]", type=PATH, required=False)
def restore(path: Path, source: Path | None) -> None:
    """Bring back a backup, by default the latest sound one. The file that it replaces is kept beside it."""
    restored = backups.restore(path, source)
    click.echo(f"Restored {path} from {restored.backup}.")
    if restored.set_aside:
        lacking = restored.changes_left_behind
        held = "could not be read" if lacking is None else f"has {counted(lacking, 'change')} that the backup lacks"
        click.echo(f"The file that was there {held}. It is kept as {restored.set_aside}.")
        if lacking:
            click.echo(f'To bring those changes back: fieldtool sync "{path}" "{restored.set_aside}"')


@click.command()
@season_argument
def verify(path: Path) -> None:
    """Check the file, and rebuild from the change log any table that differs from it."""
    with opened(path) as season:
        click.echo(verify_season(season).summary())


COMMANDS = (backup, restore, verify)
