"""The stock's harvest by year, age and fishery, from every source; and which of it is not known."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

from fieldtool.forms.names import fold_name
from fieldtool.notices import Remedy, note, serious, serious_if
from fieldtool.postseason.ages import total_age
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.inputs.tables import ALL_FISHERIES
from fieldtool.postseason.noticed import SERIOUS_SHARE
from fieldtool.postseason.results import Cell, Result, figures, grouped, year_spans
from fieldtool.postseason.steps.catches import Catch, reported_catches
from fieldtool.postseason.steps.escapement import Escapement
from fieldtool.postseason.steps.juveniles import JuvenileProduction
from fieldtool.postseason.steps.tag_expansion import expanded_catches
from fieldtool.postseason.steps.tag_ratios import RatioEstimates, ratio_estimates
from fieldtool.stats.quantity import Quantity, measured, total


@dataclass
class Harvest:
    result: Result
    catches: list[Catch]
    reported_years: set[int] | None  # None if the stock has no such source
    tag_years: set[int] | None
    tagged_broods: set[int]
    ratios: RatioEstimates = field(default_factory=RatioEstimates)

    def is_untagged(self, brood: int) -> bool:
        return self.tag_years is not None and brood not in self.tagged_broods

    def at(self, year: int, age: int, leaving_out: Collection[str] = ()) -> Cell | None:
        """None where some of it is not known, which is not the same as none."""
        if self.is_untagged(year - age) or any(
            own is not None and year not in own for own in (self.reported_years, self.tag_years)
        ):
            return None
        cells = [
            catch.cell for catch in self._by_cell.get((year, age), ()) if fold_name(catch.fishery) not in leaving_out
        ]
        return Cell(
            total(cell.value for cell in cells), "", any(cell.imputed and cell.value.estimate for cell in cells)
        )

    @cached_property
    def _by_cell(self) -> dict[tuple[int, int], list[Catch]]:
        return grouped(self.catches, lambda catch: (catch.year, catch.age))


def harvest(stock: Stock, escapement: Escapement, juveniles: JuvenileProduction) -> Harvest:
    result, by_ratio = Result("harvest"), stock.settings["tag_method"] == "ratio"
    given = [
        Catch(
            row["year"],
            total_age(row["age"]),
            row["fishery"],
            Cell(measured(row["fish"], row["se"]), "given"),
            row["from_tags"],
        )
        for row in stock.tables["harvest_by_age"]
    ]
    reported, unaged = reported_catches(stock, escapement, result)
    ratios = ratio_estimates(stock, escapement, result) if by_ratio else RatioEstimates()
    expanded = ratios.catches if by_ratio else expanded_catches(stock, juveniles.theta, result)
    by_hand = grouped((catch for catch in given if catch.from_tags), lambda catch: (catch.year, catch.age))

    def is_overridden(catch: Catch) -> bool:
        names = {own.fishery for own in by_hand.get((catch.year, catch.age), ())}
        return any(name == catch.fishery or ALL_FISHERIES in (name.lower(), catch.fishery) for name in names)

    catches = [*given, *reported, *(catch for catch in expanded if not is_overridden(catch))]
    from_tags, others = ([catch for catch in catches if catch.from_tags == kind] for kind in (True, False))
    has_tags, has_reports = bool(from_tags or stock.tables["tag_strata"]), bool(others or unaged)
    found = Harvest(
        result,
        catches,
        {catch.year for catch in others} - unaged
        if has_reports or not (has_tags or stock.settings["unharvested"])
        else None,
        {catch.year for catch in from_tags} if has_tags else None,
        {catch.year - catch.age for catch in from_tags},
        ratios,
    )
    _add_tables(found, escapement)
    _warn_of_gaps(others, from_tags, result)
    if catches:
        result.headline.append(f"Harvest by age for {year_spans(catch.year for catch in catches)}.")
    elif not stock.settings["unharvested"]:
        remedy = Remedy("Add catches or tags, or set unharvested = true.")
        result.refuse(note("no_harvest", "There is no harvest, so returns are not known.", remedy))
    return found


def _add_tables(found: Harvest, escapement: Escapement) -> None:
    names = escapement.ages.harvested
    found.result.tables = {
        "harvest_by_year": [
            {"year": year, **figures("harvest", _years_total(own), full=True)}
            for year, own in sorted(grouped(found.catches, lambda catch: catch.year).items())
        ],
        **found.result.tables,
        "harvest_by_age": [
            {"year": year, "age": names.get(age, str(age)), "brood_year": year - age, "fishery": fishery}
            | figures("fish", total(catch.cell.value for catch in own))
            | {"basis": str(own[0].cell.basis), "imputed": any(catch.cell.imputed for catch in own)}
            for (year, age, fishery), own in sorted(grouped(found.catches, lambda catch: catch[:3]).items())
        ],
    }


def _years_total(catches: list[Catch]) -> Quantity:
    """The errors of one catch's ages cancel when they are added up again."""
    fish = total(catch.cell.value for catch in catches)
    return fish.in_full() if fish.full_variance < fish.variance else fish


def _warn_of_gaps(reported: list[Catch], from_tags: list[Catch], result: Result) -> None:
    for catches in grouped(reported, lambda catch: fold_name(catch.fishery)).values():
        years = {catch.year for catch in catches}
        gaps = {catch.year for catch in reported if min(years) < catch.year < max(years)} - years
        fish = sum(catch.cell.value.estimate for catch in catches)
        all_fish = sum(catch.cell.value.estimate for catch in [*reported, *from_tags] if catch.year in years)
        text = f"The {catches[0].fishery} fishery has no row, and counts as none"
        remedy = Remedy("Give it a row for each year, with 0 for no catch.")
        result.add_for(gaps, serious_if(fish > SERIOUS_SHARE * all_fish, "fishery_gap", text, remedy))
    both = {(c.year, fold_name(c.fishery)) for c in reported if c.cell.value.estimate} & {
        (c.year, fold_name(c.fishery)) for c in from_tags
    }
    text = "One fishery is both reported and estimated from tags, and counts twice"
    remedy = Remedy("Keep one of the two, or give them different names if they are different fish.")
    result.add_for((year for year, _ in both), serious("harvest_counted_twice", text, remedy))
