"""The leader's slow work, each giving the words to show. These run in a helper process."""

from pathlib import Path

from fieldtool.exchange.importing.importer import import_file
from fieldtool.exchange.importing.lab import attach_lab_file
from fieldtool.exchange.importing.preview import remember
from fieldtool.exchange.options import ImportOptions
from fieldtool.exchange.writing import formats
from fieldtool.store import backup, verify
from fieldtool.store.season import Season
from fieldtool.tui.helper import report

_UNDO = "Ctrl+Z on Home takes it back."


def attach_results(season: Season, file: Path) -> str:
    return attach_lab_file(season, file).summary()


def import_rows(season: Season, form: str, file: Path, options: ImportOptions) -> str:
    result = import_file(season, form, file, options, progress=report)
    remember(season, form, file, options)
    return "\n".join(
        [f"{result.summary()}.", *result.notes, *[_UNDO] * bool(result.added + result.updated + result.removed)]
    )


def import_whole_export(season: Season, place: Path) -> str:
    from fieldtool.exchange.importing.whole_export import import_export

    results = import_export(season, place)
    return (
        "\n".join(f"{season.form(form).title}: {own.summary()}." for form, own in results.items())
        or "It holds no records."
    )


def export(season: Season, format_name: str, place: Path) -> str:
    return formats.export([season], format_name, formats.Request(place))


def verify_season(season: Season) -> str:
    return verify.verify(season).summary()


def copy(season: Season, folder: Path) -> str:
    return f"Copied and checked: {backup.copy_to(season, folder)}"
