"""Signs that a stock's escapement tables do not say what was meant."""

from collections import Counter
from collections.abc import Collection

from fieldtool.notices import Remedy, note, serious
from fieldtool.postseason.ages import FEWEST_AGED, BroodAges, is_whole
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.results import Result, grouped

_MAIN_AGE_SHARE = 0.25
_RARE_FRESHWATER_AGE = 3


def add_doubts(stock: Stock, years: Collection[int], ages: BroodAges, result: Result) -> None:
    gaps = set(range(min(years), max(years))) - set(years) if years else ()
    text = "No escapement, so the broods that spawned or returned then are not complete"
    result.add_for(gaps, note("escapement_gap", text, Remedy("Add those years to the totals or surveys table.")))
    _doubt_samples(stock, result)
    settings = stock.settings
    if ages.young and not settings["young_ages"] and settings["species"] not in (None, "chinook"):
        names = ", ".join(ages.counted[age] for age in sorted(ages.young))
        text = f"As for large Chinook, age {names} is not among the spawners."
        result.add(serious("young_ages_assumed", text, Remedy("Set young_ages to the ages that should be left out.")))
    for table in ("ages", "escapement_by_age", "catch_ages", "harvest_by_age"):
        rows = [row for row in stock.tables[table] if is_whole(row["age"]) and "." in row["age"]]
        rare = sum(row["fish"] for row in rows if int(row["age"][0]) >= _RARE_FRESHWATER_AGE)
        if 2 * rare > sum(row["fish"] for row in rows):
            text = (
                f"Most fish in the {table} table spent {_RARE_FRESHWATER_AGE} winters or more in fresh water. If those "
                "ages are Gilbert-Rich, their broods are wrong."
            )
            result.add(serious("gilbert_rich_ages", text, Remedy("Write 42 as 1.2, and 53 as 2.2.")))


def _doubt_samples(stock: Stock, result: Result) -> None:
    samples: dict[int, Counter[str]] = {}
    for year, rows in grouped(stock.tables["ages"], lambda row: row["year"]).items():
        samples[year] = sum((Counter({row["age"]: row["fish"]}) for row in rows), Counter())
    pooled = sum(samples.values(), Counter())
    sizeable = {year: fish for year, fish in samples.items() if fish.total() >= FEWEST_AGED}
    for age in (age for age, fish in sorted(pooled.items()) if fish > _MAIN_AGE_SHARE * pooled.total()):
        lacking = (year for year, fish in sizeable.items() if not fish[age])
        text = f"The age sample has no {age} fish, so none are taken to have returned"
        result.add_for(lacking, serious("main_age_missing", text, Remedy("Check for a lost row.")))
