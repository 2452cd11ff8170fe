"""Importing all of one of our own exports: a data package or a workbook."""

import json
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.importing.importer import import_into
from fieldtool.exchange.importing.result import ImportResult
from fieldtool.exchange.options import ImportOptions, Progress, silent
from fieldtool.exchange.reading.file_records import ROWS_FILTERED
from fieldtool.exchange.reading.files import is_workbook, read_bytes
from fieldtool.exchange.reading.workbook import Workbook
from fieldtool.exchange.writing.dataset import unused_name
from fieldtool.exchange.writing.package import DESCRIPTOR, OUR_KEY
from fieldtool.exchange.writing.workbook import SETTINGS_SHEET, sheet_name
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Form, Values
from fieldtool.notices import Remedy, Task
from fieldtool.store.admission import admit_setting, without_own_limits
from fieldtool.store.season import Season
from fieldtool.wording import listed

# Records cannot be read without these. The other settings are taken only by a season that has no records.
_NEEDED_SETTINGS = ("form/", "field/", "code/", "site/", "simulated")

Locator = Callable[[Form], tuple[Path, str | None] | None]  # the file and sheet of a form's records


class _DryRunOver(Exception):
    """Takes back what a dry run wrote: a project's own forms must be there before their rows can be tried."""


def import_export(
    season: Season,
    path: str | os.PathLike[str],
    *,
    update: bool = False,
    dry_run: bool = False,
    progress: Progress = silent,
) -> dict[str, ImportResult]:
    """Import every form of a folder or workbook that fieldtool exported: all of them, or none."""
    path = Path(path)
    described, locate = _opened(path)
    own = _this_season(season, described, path)
    results: dict[str, ImportResult] = {}
    try:
        with season.action():
            _take_settings(season, own["settings"])
            for form in season.settings.catalog.forms.values():
                if not (place := locate(form)):
                    continue
                filters = [(unused_name(name, form.fields), str(own[name])) for name in ("project", "year")]
                options = ImportOptions(sheet=place[1], update=update, where=filters if described[1:] else ())
                # They were fit when they were typed, whatever has been tightened since.
                lenient = replace(
                    form, any_year=True, fields={n: without_own_limits(f) for n, f in form.fields.items()}
                )
                result = import_into(season, lenient, place[0], options, progress, may_be_empty=True)
                result.set_notices([notice for notice in result.notices if notice.code != ROWS_FILTERED])
                results[form.name] = result
            if dry_run:
                raise _DryRunOver
    except _DryRunOver:
        pass
    return {form: result for form, result in results.items() if not result.is_empty}


def _opened(path: Path) -> tuple[list[Values], Locator]:
    try:
        if path.is_dir() or path.name == DESCRIPTOR:
            folder = path if path.is_dir() else path.parent
            descriptor = json.loads(read_bytes(folder / DESCRIPTOR))
            names = {resource["name"] for resource in descriptor["resources"]}
            described = [_season(**own) for own in descriptor[OUR_KEY]["seasons"]]
            return described, lambda form: (folder / f"{form.name}.csv", None) if form.name in names else None
        if is_workbook(data := read_bytes(path)) and SETTINGS_SHEET in (book := Workbook(data, path)).names:
            seasons: dict[tuple[str, str], Values] = {}
            for _, (project, year, name, value) in book.rows(SETTINGS_SHEET)[1:]:
                seasons.setdefault((project, year), _season(project, year, {}))["settings"][name] = json.loads(value)
            return [
                *seasons.values()
            ], lambda form: (path, own) if (own := sheet_name(form.name)) in book.names else None
    except (ValueError, KeyError, TypeError) as error:
        raise _not_an_export(path) from error
    raise _not_an_export(path)


def _season(project: str, year: int | str, settings: Values) -> Values:
    return {"project": str(project), "year": int(year), "settings": dict(settings)}


def _not_an_export(path: Path) -> FieldtoolError:
    return FieldtoolError(
        f"{path} is not a folder or workbook as fieldtool exported it.",
        remedy=Remedy("Name the form that it is for.", Task.IMPORT_INTO_FORM),
        code="not_an_export",
    )


def _this_season(season: Season, described: list[Values], path: Path) -> Values:
    of_year = [own for own in described if own["year"] == season.year]
    fitting = [own for own in of_year if fold_name(own["project"]) == fold_name(season.project)]
    if len(of_year) == 1 and _is_empty(season):
        return of_year[0]
    if not fitting:
        held = listed((f"{own['project']} {own['year']}" for own in described), 20)
        raise FieldtoolError(
            f"{path} holds {held}, not {season.project} {season.year}. Import it into a season of that name and "
            "year, or import its files one by one."
        )
    return fitting[0]


def _take_settings(season: Season, settings: Values) -> None:
    """None that the season has is changed."""
    is_new = _is_empty(season)
    season.write_settings(
        {
            name: admitted
            for name, value in settings.items()
            if (is_new or name.startswith(_NEEDED_SETTINGS)) and name not in season.settings.items
            if not name.startswith("own/") and (admitted := admit_setting(name, value)) is not None
        }
    )


def _is_empty(season: Season) -> bool:
    return not any(season.log.changed_since(form, 0) for form in season.settings.catalog.forms)
