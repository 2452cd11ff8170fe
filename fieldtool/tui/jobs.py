"""The leader's slow work, each giving the words to show. These run in a helper process."""

from pathlib import Path

from fieldtool.exchange.export import export_csv
from fieldtool.exchange.lab import attach_lab_file
from fieldtool.store import backup, verify
from fieldtool.store.season import Season
from fieldtool.wording import counted


def attach_results(season: Season, file: Path) -> str:
    return attach_lab_file(season, file).summary()


def export(season: Season, folder: Path) -> str:
    return f"{counted(sum(export_csv(season, folder).values()), 'record')} written to {folder}."


def verify_season(season: Season) -> str:
    return verify.verify(season).summary()


def copy(season: Season, folder: Path) -> str:
    return f"Copied and checked: {backup.copy_to(season, folder)}"
