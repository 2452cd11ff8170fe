"""Commands that keep a season safe."""

from pathlib import Path

import click

from fieldtool.cli.common import PATH, opened, season_argument
from fieldtool.store import backup as backups
from fieldtool.store.verify import verify as verify_season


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
    click.echo(restored.summary(path))
    if restored.changes_left_behind:
        click.echo(f'To bring those changes back: fieldtool sync "{path}" "{restored.set_aside}"')


@click.command()
@season_argument
def verify(path: Path) -> None:
    """Check the file, and rebuild from the change log any table that differs from it."""
    with opened(path) as season:
        click.echo(verify_season(season).summary())


COMMANDS = (backup, restore, verify)
