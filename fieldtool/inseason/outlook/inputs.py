"""What a projection takes from outside its daily counts: the preseason forecast, and the harvest upriver."""

import math
from dataclasses import replace

from fieldtool import stats
from fieldtool.forms.spec import Values
from fieldtool.inseason.defined import defined_for, target
from fieldtool.inseason.outlook.results import ProjectionEstimate
from fieldtool.notices import Log, Remedy, note, serious_if
from fieldtool.stats.projection import forecast_alone
from fieldtool.store.season import Season

# For each measure, the forecasts that can serve. Escapement is the inriver run less a known harvest.
_FORECAST_MEASURES = {"escapement": ("escapement", "inriver run"), "inriver run": ("inriver run",), "index": ("index",)}


def less_harvest_with_forecast(
    season: Season, projected: stats.Projection | None, so_far: float, result: ProjectionEstimate
) -> stats.Projection | None:
    taken = result.harvest_above = _harvest_above(season, result) if result.measure == "escapement" else 0
    if forecast := _forecast(season, result):
        result.forecast = forecast
        projected = _with_forecast(projected, forecast, so_far, result)
    if projected and taken:
        projected = replace(projected, totals=(projected.totals - taken).clip(0))
        result.explain(f"Less {taken:,.0f} harvested upriver: {projected.quantile(0.5):,.0f}")
        text = f"{taken:,.0f} harvested upriver so far are taken off. Later harvest will lower it further."
        result.add(note("harvest_taken_off", text))
    return projected


def _forecast(season: Season, result: ProjectionEstimate) -> Values | None:
    for measure in _FORECAST_MEASURES[result.measure or "index"]:
        if forecast := target(season, "forecast", result.species, result.site, measure, result.size_class or "all"):
            return forecast
    if result.measure != "index" and (others := defined_for(season, "forecast", result.species, result.site)):
        other = f"{others[0]['size_class']} {others[0]['measure']}"
        result.add(note("forecast_not_used", f"The forecast is not used: it is for {other}."))
    return None


def _with_forecast(
    projected: stats.Projection | None, forecast: Values, so_far: float, result: ProjectionEstimate
) -> stats.Projection:
    fish = forecast["fish"] + (result.harvest_above if forecast["measure"] == "escapement" else 0)
    log_sd = math.sqrt(math.log1p((forecast["cv_pct"] / 100) ** 2))
    if projected is None:
        result.add(note("forecast_alone", "With no earlier years, this is the forecast alone, given the fish so far."))
        weighed = forecast_alone(fish, log_sd, so_far)
    else:
        weighed = stats.with_forecast(projected, fish, log_sd)
        if not projected.quantile(0.005) <= fish <= projected.quantile(0.995):
            middle = projected.quantile(0.5)
            text = f"The forecast of {fish:,.0f} is far from the {middle:,.0f} that the counts point to."
            # It matters only if the forecast has dragged the limits away from what the counts say.
            is_dragged = not weighed.quantile(0.025) <= middle <= weighed.quantile(0.975)
            result.add(serious_if(is_dragged, "forecast_disagrees", text))
    result.explain(
        f"Weighed by the forecast of {forecast['fish']:,}, lognormal with CV {forecast['cv_pct']:g}%: "
        f"{weighed.quantile(0.5):,.0f}"
    )
    return weighed


def _harvest_above(season: Season, result: ProjectionEstimate) -> int:
    size_class = result.size_class
    columns = ("count", "size_class", "position", "site")
    harvests = season.select("harvest", *columns, species=result.species, through=result.as_of)
    harvests = [row for row in harvests if size_class == "all" or row[1] in ("all", size_class)]
    # Fish taken between a marking site and a weir never reach the weir's count.
    rows = [row[:3] for row in harvests if result.form == "marking" or row[3] == result.site]
    taken: int = sum(count for count, _, position in rows if position == "above")
    if elsewhere := sum(count for count, _, position, _ in harvests if position == "above") - taken:
        remedy = Remedy(f"If they had passed this weir, log them under {result.site}, as above.", Log("harvest"))
        result.add(note("harvest_elsewhere", f"{elsewhere:,} fish harvested at other sites are not taken off.", remedy))
    if unplaced := sum(count for count, _, position in rows if position == "unknown"):
        text = f"{unplaced:,} harvested fish are marked neither above nor below, and are not taken off."
        result.add(note("harvest_unplaced", text))
    if size_class != "all" and any(size == "all" and position == "above" for _, size, position in rows):
        result.add(note("harvest_unsized", f"Upriver harvest with no size class is all taken as {size_class}."))
    return taken
