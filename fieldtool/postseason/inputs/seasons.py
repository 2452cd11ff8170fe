"""A project's seasons, turned into rows of the stock's tables. What the stock's own files give comes first."""

from collections.abc import Iterator
from typing import Any

from fieldtool.errors import FieldtoolError
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.notices import Remedy, Task, note, serious
from fieldtool.postseason.inputs import season_escapement, season_harvest, season_tags
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.inputs.tables import ALL_FISHERIES, full_row
from fieldtool.postseason.results import grouped, year_spans
from fieldtool.store.season import Season
from fieldtool.wording import listed
from fieldtool_sync.copies import seasons_at

# The rows of a file replace the seasons' rows that agree with them in these.
_OVERRIDDEN_BY = {
    **dict.fromkeys(("totals", "surveys", "ages", "escapement_by_age"), ("year",)),
    **dict.fromkeys(("catches", "catch_ages"), ("year", "fishery")),
    "releases": ("brood_year",),
}


def add_seasons(stock: Stock) -> None:
    settings = stock.settings
    if not settings["species"]:
        raise FieldtoolError('To read seasons, the stock needs its species. Add a line such as species = "chinook".')
    with seasons_at(settings["store"], settings["project"]) as seasons:
        if len(projects := dict.fromkeys(season.project for season in seasons)) > 1:
            raise FieldtoolError(f'The store has several projects: {listed(projects, 20)}. Add project = "NAME".')
        settings["project"] = seasons[0].project
        stock.simulated = any(season.settings.get("simulated") for season in seasons)
        found = [row for season in seasons for row in _rows(stock, season)]
        if not found:
            text = f"No season gives anything for {settings['species']}."
            stock.add(serious("seasons_give_nothing", text, Remedy("Check the species and site in stock.toml.")))
        stock.last_season = max(season.year for season in seasons)
        _name_parts([row for table, row in found if table == "surveys"])
        _add(stock, found)
        _add(stock, [("tag_samples", row) for row in season_tags.adult_samples(stock, seasons)])
    stock.notes.append(f"Read the seasons of {settings['project']}: {year_spans(own.year for own in seasons)}.")


def _rows(stock: Stock, season: Season) -> Iterator[tuple[str, Values]]:
    if conflicts := len(season.shelf.conflicted()):
        # A conflict that matters makes a serious notice on the estimate that it moves.
        text = f"{season.year}: {conflicts:,} records are in conflict, and count provisionally."
        stock.add(note("season_conflicts", text, Remedy("Settle them in that season.", Task.REVIEW_CHECKS)))
    yield from season_escapement.rows(stock, season)
    yield from season_harvest.rows(stock, season) if stock.settings["logged_harvest"] else ()
    yield from (("releases", row) for row in season_tags.releases(stock, season))


def _name_parts(surveys: list[Values]) -> None:
    """Alike in every year, however many streams that year's crew walked."""
    several = len({row["stream"] for row in surveys}) > 1
    for row in surveys:
        stream, window = row.pop("stream"), row.pop("window")
        row["part"] = f"{stream} {window}".strip() if several or not window else window


def _add(stock: Stock, found: list[tuple[str, Values]]) -> None:
    def key(table: str, row: Values) -> tuple[Any, ...]:
        return tuple(fold_name(str(row[name])) for name in _OVERRIDDEN_BY.get(table, ("brood_year",)))

    tables = {table for table, _ in found} - {"timing"}
    in_files = {table: {key(table, row) for row in stock.tables[table] if _overrides(table, row)} for table in tables}
    # Ages worked out from a season's own total would disagree with a file's total, so only its sample is kept.
    totals = {row["year"] for row in stock.tables["totals"] if _overrides("totals", row)}
    removals = {row["year"] for row in stock.tables["totals"] if row["removed"] is not None}

    def is_replaced(table: str, row: Values) -> bool:
        if table == "totals" and "removed" in row:
            return row["year"] in removals
        if table == "catches" and (str(row["year"]), ALL_FISHERIES) in in_files[table]:
            return True
        return key(table, row) in in_files[table] or (table == "escapement_by_age" and row["year"] in totals)

    _warn_of_added_harvest(stock, [row for table, row in found if table == "catches" and not is_replaced(table, row)])
    passed_over: dict[str, set[int]] = {table: set() for table in tables}
    for table, row in found:
        if table == "timing":
            stock.tables[table].append(row)
        elif is_replaced(table, row):
            passed_over[table].add(row.get("year") or row["brood_year"])
        else:
            stock.tables[table].append(full_row(table, row))
    stock.notes += [
        f"The stock's own files are used in place of the seasons' {table} for {year_spans(years)}."
        for table, years in sorted(passed_over.items())
        if years
    ]


def _warn_of_added_harvest(stock: Stock, logged: list[Values]) -> None:
    given = [*stock.tables["catches"], *(row for row in stock.tables["harvest_by_age"] if not row["from_tags"])]
    names = grouped((row for row in given if row["fish"]), lambda row: row["year"])
    added = [
        row
        for row in logged
        if row["fish"]
        and row["year"] in names
        and not {ALL_FISHERIES, fold_name(row["fishery"])} & {fold_name(own["fishery"]) for own in names[row["year"]]}
    ]
    if added:
        fisheries = listed(dict.fromkeys(row["fishery"] for row in added))
        text = f"The camps' {fisheries} harvest is added to the files' for {year_spans(row['year'] for row in added)}."
        stock.add(note("harvests_added", text, Remedy("If they are the same fish, use the same fishery name.")))


def _overrides(table: str, row: Values) -> bool:
    """A row that only adds to a year, such as fishery tags or fish removed, replaces nothing."""
    return row.get({"totals": "fish", "tag_samples": "examined"}.get(table, ""), True) is not None
