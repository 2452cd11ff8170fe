"""A stream's surveys, as one count for each date."""

from collections import defaultdict
from statistics import fmean
from typing import Any

from fieldtool.forms.names import fold_name
from fieldtool.inseason.defined import target
from fieldtool.inseason.result import Estimate
from fieldtool.inseason.scope import logged, settle
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, short_date

WHOLE_STREAM = "all"


def survey_counts(season: Season, result: Estimate) -> list[dict[str, Any]]:
    """Observers of one reach are averaged, and reaches added. A date that lacks a reach is left out."""
    result.details["series"] = []
    if not settle(season, ["survey"], result, one_site=True):
        return []
    _set_goal(season, result)
    columns = ("date", "reach", "live", "dead", "method", "visibility")
    rows = season.select("survey", *columns, species=result.species, site=result.site, through=result.as_of)
    days: dict[str, dict[str, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
    for date, reach, live, dead, _, _ in rows:
        days[date][fold_name(reach)].append((live, dead or 0))
    reaches = {reach for day in days.values() for reach in day} - {WHOLE_STREAM}
    series = result.details["series"] = []
    for date, day in days.items():
        parts = [day[WHOLE_STREAM]] if WHOLE_STREAM in day else list(day.values())
        live, dead = (sum(fmean(seen[kind] for seen in part) for part in parts) for kind in (0, 1))
        series.append({"date": date, "live": live, "dead": dead, "used": WHOLE_STREAM in day or day.keys() == reaches})
    if partial := [short_date(day["date"]) for day in series if not day["used"]]:
        result.warnings.append(
            f"{counted(len(partial), 'survey')} left out, as not every reach was walked: {listed(partial)}."
        )
        result.leave_out("Surveys that lack a reach", partial)
    if len(methods := sorted({row[4] for row in rows} - {None})) > 1:
        result.warnings.append(
            f"These surveys mix methods ({listed(methods)}), which see different shares of the fish."
        )
    if poor := dict.fromkeys(short_date(row[0]) for row in rows if row[5] == "poor"):
        result.warnings.append(f"Visibility was poor on {listed(poor)}; those counts may be low.")
    used = [day for day in series if day["used"]]
    if not used:
        result.refuse("No estimate: no survey has covered every reach.")
    return used


def _set_goal(season: Season, result: Estimate) -> None:
    """A surveyed stream may be only part of a river, so a goal with no site applies only if nothing else counts it."""
    goal = target(season, "goal", result.species, result.site, "escapement")
    counted_at = logged(season, ["survey", "weir", "marking"], "site", None, species=result.species)
    result.goal = goal if goal and ("site" in goal or counted_at == [result.site]) else None
