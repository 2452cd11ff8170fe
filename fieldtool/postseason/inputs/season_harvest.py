"""One season's harvest and creel logs, and the ages sampled where they were kept."""

from collections import Counter

from fieldtool.answers.asking import Answers
from fieldtool.estimates import creel as creel_estimates
from fieldtool.forms.names import fold_name
from fieldtool.inseason.result import Question
from fieldtool.inseason.scope import logged
from fieldtool.notices import Log, Remedy, note, serious
from fieldtool.postseason.ages import is_whole
from fieldtool.postseason.inputs.season_escapement import Rows
from fieldtool.postseason.inputs.season_notices import pass_on
from fieldtool.postseason.inputs.season_sites import fished_sites, other_stocks_sites, own_site
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.inputs.tables import ALL_FISHERIES
from fieldtool.postseason.results import grouped
from fieldtool.store.season import Season
from fieldtool.wording import listed

CREEL = "creel"


def rows(stock: Stock, season: Season) -> Rows:
    species, year = stock.settings["species"], season.year
    others = other_stocks_sites(stock, season)
    landings = [row for row in season.rows("harvest", species=species) if row["site"] not in others]
    if others and (shared := {row["site"] for row in landings} - {own_site(stock, season)}):
        text = (
            f"{year}: the harvest at {listed(sorted(shared))} is all taken as this stock's, though fish are also "
            f"counted at {listed(sorted(others))}."
        )
        remedy = Remedy("If it is mixed, set logged_harvest = false and give the catches.")
        stock.add(serious("harvest_may_be_mixed", text, remedy))
    wanted = stock.settings["spawners"]
    if above := [row for row in landings if row["position"] == "above"]:
        removed = sum(row["count"] for row in above if wanted == "all" or row["size_class"] in ("all", wanted))
        yield "totals", {"year": year, "size_class": wanted, "removed": removed}
    if unplaced := sum(row["count"] for row in landings if row["position"] == "unknown"):
        text = f"{year}: {unplaced:,} harvested fish are marked neither above nor below, and are taken as below."
        stock.add(note("harvest_not_placed", text, Remedy("Give each landing its position.", Log("harvest"))))
    sites = {}
    for fishery, own in grouped(landings, lambda row: fold_name(row["fishery"])).items():
        below = [row for row in own if row["position"] != "above"]
        sites[fishery] = {row["site"] for row in below}
        yield "catches", {"year": year, "fishery": fishery, "fish": sum(row["count"] for row in below)}
    if logged(season, ["creel_interview"], "site", None, species=species):
        creel = Answers(season).of(creel_estimates.CREEL, Question("creel", species))
        pass_on(creel, stock, year, is_used=not _catch_is_given(stock, year), step="harvest")
        sites[CREEL] = set(logged(season, ["creel_count"], "site", None))
        if creel.estimate is not None:
            yield "catches", {"year": year, "fishery": CREEL, "fish": creel.estimate, "se": creel.se}
    fished = fished_sites(stock, season)
    sampled = season.select("sample", "site", "age", species=species, stage="adult", selection="random")
    landed = [(site, age) for site, age in sampled if site in fished and is_whole(age)]
    for fishery, own_sites in sites.items():
        for age, fish in Counter(age for site, age in landed if site in own_sites).items():
            yield "catch_ages", {"year": year, "fishery": fishery, "age": age, "fish": fish}


def _catch_is_given(stock: Stock, year: int) -> bool:
    """Whether the stock's own files replace that year's creel."""
    fisheries = {fold_name(row["fishery"]) for row in stock.tables["catches"] if row["year"] == year}
    return bool(fisheries & {CREEL, ALL_FISHERIES})
