"""What a projection takes from outside its daily counts: the preseason forecast, and the harvest upriver."""

import math
from dataclasses import replace

from fieldtool import stats
from fieldtool.inseason.defined import defined_for, target
from fieldtool.inseason.result import Estimate
from fieldtool.stats.projection import forecast_alone
from fieldtool.store.season import Season

# For each measure, the forecasts that can serve. Escapement is the inriver run less a known harvest.
_FORECAST_MEASURES = {"escapement": ("escapement", "inriver run"), "inriver run": ("inriver run",), "index": ("index",)}


def less_harvest_with_forecast(
    season: Season, projected: stats.Projection | None, so_far: float, result: Estimate
) -> stats.Projection | None:
    details = result.details
    taken = _harvest_above(season, result) if details["measure"] == "escapement" else 0
    details["harvest_above"] = taken
    forecasts = (
        target(season, "forecast", result.species, result.site, measure, details["size_class"])
        for measure in _FORECAST_MEASURES[details["measure"]]
    )
    forecast = details["forecast"] = next(filter(None, forecasts), None)
    if not forecast and (others := defined_for(season, "forecast", result.species, result.site)):
        other = f"{others[0]['size_class']} {others[0]['measure']}"
        result.warnings += [f"The forecast is not used: it is for {other}."] * (details["measure"] != "index")
    if forecast:
        fish = forecast["fish"] + (taken if forecast["measure"] == "escapement" else 0)
        log_sd = math.sqrt(math.log1p((forecast["cv_pct"] / 100) ** 2))
        if projected is None:
            result.warnings.insert(0, "With no earlier years, this is the forecast alone, given the fish so far.")
        elif not projected.quantile(0.005) <= fish <= projected.quantile(0.995):
            middle = projected.quantile(0.5)
            result.warnings.append(
                f"The forecast of {fish:,.0f} is far from the {middle:,.0f} that the counts point to."
            )
        projected = stats.with_forecast(projected, fish, log_sd) if projected else forecast_alone(fish, log_sd, so_far)
        result.explain(
            f"Weighed by the forecast of {forecast['fish']:,}, lognormal with CV {forecast['cv_pct']:g}%: "
            f"{projected.quantile(0.5):,.0f}"
        )
    if projected and taken:
        projected = replace(projected, totals=(projected.totals - taken).clip(0))
        result.explain(f"Less {taken:,.0f} harvested upriver: {projected.quantile(0.5):,.0f}")
        result.warnings.append(
            f"{taken:,.0f} harvested upriver so far are taken off. Later harvest will lower it further."
        )
    return projected


def _harvest_above(season: Season, result: Estimate) -> int:
    size_class = result.details["size_class"]
    columns = ("count", "size_class", "position", "site")
    harvests = season.select("harvest", *columns, species=result.species, through=result.as_of)
    harvests = [row for row in harvests if size_class == "all" or row[1] in ("all", size_class)]
    # Fish taken between a marking site and a weir never reach the weir's count.
    rows = [row[:3] for row in harvests if result.details["form"] == "marking" or row[3] == result.site]
    taken = sum(count for count, _, position in rows if position == "above")
    if elsewhere := sum(count for count, _, position, _ in harvests if position == "above") - taken:
        result.warnings.append(
            f"{elsewhere:,} fish harvested at other sites are not taken off. If they had passed this weir, "
            f"log them under {result.site}, as above."
        )
    if unplaced := sum(count for count, _, position in rows if position == "unknown"):
        result.warnings.append(
            f"{unplaced:,} harvested fish are marked neither above nor below, and are not taken off."
        )
    if size_class != "all" and any(size == "all" and position == "above" for _, size, position in rows):
        result.warnings.append(f"Upriver harvest with no size class is all taken as {size_class}.")
    return taken
