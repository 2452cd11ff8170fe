"""A stock: a folder with stock.toml and any of the postseason tables."""

import os
import re
import tomllib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.reading.files import read_bytes
from fieldtool.forms.names import fold_code, fold_name, split_names
from fieldtool.forms.spec import Values
from fieldtool.notices import Notice, Remedy, Task, serious_if
from fieldtool.postseason.ages import is_whole
from fieldtool.postseason.inputs.tables import Source, read_table, table_reader
from fieldtool.postseason.noticed import notices_for
from fieldtool.wording import listed, quoted, suggestion

SETTINGS_FILE = "stock.toml"
TABLES = (
    *("totals", "surveys", "ages", "gear_weights", "escapement_by_age"),
    *("releases", "tag_samples", "wand_checks", "juveniles"),
    *("catches", "catch_ages", "tag_strata", "harvest_by_age", "cohort", "shares", "state_space"),
)
RMIS_FOLDER = "rmis"
_ENDINGS = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
_YEARS = re.compile(r"(\d{4})(?:\s*-\s*(\d{4}))?")


@dataclass
class Stock:
    """Make one with `load_stock`, or with `Stock.of` from tables in memory."""

    settings: Values
    tables: dict[str, list[Values]] = field(default_factory=lambda: defaultdict(list))
    warnings: list[str] = field(default_factory=list)
    season_warnings: list[str] = field(default_factory=list)  # on the seasons' estimates that were used
    notes: list[str] = field(default_factory=list)
    simulated: bool = False
    last_season: int | None = None  # in the store
    _issued: list[Notice] = field(default_factory=list, kw_only=True, repr=False, compare=False)
    _step_fed: dict[Notice, str] = field(default_factory=dict, kw_only=True, repr=False, compare=False)

    @property
    def notices(self) -> list[Notice]:
        """One for each of `warnings`, which holds their texts."""
        return notices_for(self.warnings, self._issued)

    @property
    def season_notices(self) -> list[Notice]:
        return notices_for(self.season_warnings, self._issued)

    def add(self, *notices: Notice) -> None:
        self._issued += notices
        self.warnings += [notice.text for notice in notices]

    def add_from_season(self, step: str, *notices: Notice) -> None:
        """Notices on a season's estimate, which gives `step` one of its figures."""
        self._issued += notices
        self._step_fed |= dict.fromkeys(notices, step)
        self.season_warnings += [notice.text for notice in notices]

    def carried_to(self, step: str) -> list[Notice]:
        """The serious notices on the seasons' estimates from which a step takes its figures."""
        return [notice for notice in self.season_notices if notice.is_serious and self._step_fed.get(notice) == step]

    @classmethod
    def of(cls, settings: Mapping[str, Any], **tables: Source) -> "Stock":
        """Each table is a file's path, a DataFrame or a list of rows. No seasons are read."""
        stock = cls(_checked_settings(settings, "The stock's settings"))
        for name, source in tables.items():
            if name not in TABLES:
                raise FieldtoolError(f"A stock has no table {quoted(name)}. Choose from: {listed(TABLES, 30)}.")
            stock.tables[name], notes = read_table(name, source)
            stock.add(*notes)
        _unify_spellings(stock)
        return stock

    def years_in(self, setting: str) -> set[int] | None:
        """None if the setting is blank."""
        spans = [_YEARS.fullmatch(part) for part in split_names(self.settings[setting])]
        return {year for span in spans if span for year in range(int(span[1]), int(span[2] or span[1]) + 1)} or None


def load_stock(folder: str | os.PathLike[str], **settings: Any) -> Stock:
    """Read a stock's folder, its RMIS files and its project's seasons. Keywords override stock.toml."""
    from fieldtool.postseason.inputs.rmis import add_rmis_files
    from fieldtool.postseason.inputs.seasons import add_seasons

    folder = Path(folder).parent if Path(folder).name == SETTINGS_FILE else Path(folder)
    given = _read_settings(folder / SETTINGS_FILE)
    if "://" not in (store := str(given.get("store", "://"))):
        given["store"] = str(folder / store)
    files, strays = _table_files(folder)
    stock = Stock.of(_checked_settings(given | settings, SETTINGS_FILE), **files)
    stock.add(*map(_not_read, strays))
    if stock.settings["store"]:
        add_seasons(stock)
    if (folder / RMIS_FOLDER).is_dir():
        add_rmis_files(stock, [file for file in sorted((folder / RMIS_FOLDER).iterdir()) if file.is_file()])
    _unify_spellings(stock)
    return stock


def _not_read(stray: Path) -> Notice:
    """Serious if it is named like a table, since the figures then lack what it holds."""
    is_harvest = fold_code(stray.stem) in ("harvest", "harvests")
    likely = " Did you mean catches?" if is_harvest else suggestion(stray.stem, TABLES)
    text = f"{stray.name} is not one of the tables, and was not read.{likely}"
    remedy = Remedy("To have it read, give it a table's name.", Task.LIST_STOCK_TABLES)
    return serious_if(bool(likely), "file_not_read", text, remedy)


def _unify_spellings(stock: Stock) -> None:
    """Sport and sport are one fishery, and go by the first spelling met."""
    for column in ("fishery", "stratum", "party", "site"):
        spellings: dict[str, str] = {}
        for row in (row for rows in stock.tables.values() for row in rows if row.get(column)):
            row[column] = spellings.setdefault(fold_name(row[column]), row[column])


def _read_settings(path: Path) -> Values:
    if not path.is_file():
        raise FieldtoolError(
            f"There is no {path}.", remedy=Remedy("Name a stock's folder, or start one.", Task.START_STOCK)
        )
    data = read_bytes(path)
    try:
        return tomllib.loads(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except UnicodeDecodeError as error:
        raise FieldtoolError(f"{path} is not in UTF-8. Save it again as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        raise FieldtoolError(
            f'{path} cannot be read: {error}. Write each line as name = "value", and a path with / between folders.'
        ) from error


def _table_files(folder: Path) -> tuple[dict[str, Path], list[Path]]:
    by_spelling, files, strays = {fold_code(name): name for name in TABLES}, dict[str, Path](), []
    for path in sorted(folder.iterdir()):
        # Notepad saves catches.csv as catches.csv.txt.
        is_text = path.suffix.lower() == ".txt"
        name = by_spelling.get(fold_code(path.name.partition(".")[0] if is_text else path.stem))
        if not (path.suffix.lower() in _ENDINGS or (is_text and name)) or path.name.startswith((".", "~$")):
            continue
        if name is None:
            strays.append(path)
        elif files.setdefault(name, path) != path:
            raise FieldtoolError(
                f"{files[name]} and {path.name} are both the {name} table. Take one out of the folder."
            )
    return files, strays


def _checked_settings(given: Mapping[str, Any], place: str) -> Values:
    reader = table_reader("stock")
    for name in given.keys() - reader.form.fields.keys():
        raise FieldtoolError(
            f"{place}: there is no setting {quoted(name)}.{suggestion(name, reader.form.fields)}",
            remedy=Remedy("See the list of settings.", Task.LIST_STOCK_TABLES),
        )
    texts = {
        name: ", ".join(map(str, own)) if isinstance(own, list | tuple | range) else own for name, own in given.items()
    }
    reading = reader.read(texts)
    settings, problems = dict.fromkeys(reader.form.fields) | reading.entered, dict(reading.problems)
    for name in ("ages", "harvest_ages", "young_ages"):
        if not all(map(is_whole, split_names(settings[name]))):
            problems[name] = 'Write whole ages with commas between, such as "1.2, 1.3".'
    for name in ("fit_broods", "regression_broods"):
        spans = [_YEARS.fullmatch(part) for part in split_names(settings[name])]
        if not all(span and span[1] <= (span[2] or span[1]) for span in spans):
            problems[name] = 'Write years and spans with commas between, such as "1981, 1983-2001".'
    if settings["young_ages"] and settings["spawners"] == "all":
        problems["young_ages"] = 'These are left out of the spawners, so also set spawners = "large".'
    if (settings["adopted_lower"] is None) != (settings["adopted_upper"] is None):
        problems["adopted_upper"] = "Give both ends of the adopted goal, or neither."
    if problems:
        raise FieldtoolError("\n".join(f"{place}, {name}: {problem}" for name, problem in problems.items()))
    return settings
