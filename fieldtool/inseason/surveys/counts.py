"""A stream's surveys, as one count for each date."""

from collections import defaultdict
from statistics import fmean

from fieldtool.forms.names import fold_name
from fieldtool.inseason.defined import target
from fieldtool.inseason.scope import logged, settle
from fieldtool.inseason.surveys.results import Survey, SurveyEstimate
from fieldtool.notices import Log, Remedy, note, serious_if
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, short_date

WHOLE_STREAM = "all"

Seen = dict[str | None, list[tuple[int, int]]]  # each observer's live and dead fish, by size class


def survey_counts(season: Season, result: SurveyEstimate) -> list[Survey]:
    """Observers are averaged, and reaches and size classes added. A date that lacks a reach is left out."""
    if not settle(season, ["survey"], result, one_site=True):
        return []
    columns = ("date", "reach", "live", "dead", "method", "visibility", "size_class")
    rows = season.select("survey", *columns, species=result.species, site=result.site, through=result.as_of)
    sizes = {row[6] for row in rows}
    _set_goal(season, result, (sizes.pop() if len(sizes) == 1 else None) or "all")
    days: dict[str, dict[str, Seen]] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    for date, reach, live, dead, _, _, size_class in rows:
        days[date][fold_name(reach)][size_class].append((live, dead or 0))
    reaches = {reach for day in days.values() for reach in day} - {WHOLE_STREAM}
    poor = {row[0] for row in rows if row[5] == "poor"}
    series = result.series
    for date, day in days.items():
        walked = [day[WHOLE_STREAM]] if WHOLE_STREAM in day else day.values()
        parts = [part for seen in walked for part in ([seen[None]] if None in seen else seen.values())]
        live, dead = (sum(fmean(seen[kind] for seen in part) for part in parts) for kind in (0, 1))
        series.append(
            Survey(date, live, dead, used=WHOLE_STREAM in day or day.keys() == reaches, poor_visibility=date in poor)
        )
    if partial := [short_date(day.date) for day in series if not day.used]:
        text = f"{counted(len(partial), 'survey')} left out, as not every reach was walked: {listed(partial)}."
        # Even without that reach, a higher count shows that the others missed the peak.
        hides_peak = not max(series, key=lambda day: (day.live, day.used)).used
        remedy = Remedy("Enter the other reaches, or correct a reach's name.", Log("survey"))
        result.add(serious_if(hides_peak, "reach_missing", text, remedy))
        result.leave_out("Surveys that lack a reach", partial)
    if len(methods := sorted({row[4] for row in rows} - {None})) > 1:
        text = f"These surveys mix methods ({listed(methods)}), which see different shares of the fish."
        result.add(note("methods_mixed", text))
    used = [day for day in series if day.used]
    if not used:
        result.refuse(note("reach_missing", "No estimate: no survey has covered every reach."))
    return used


def _set_goal(season: Season, result: SurveyEstimate, size_class: str) -> None:
    """A surveyed stream may be only part of a river, so a goal with no site applies only if nothing else counts it."""
    goal = target(season, "goal", result.species, result.site, "escapement", size_class)
    counted_at = logged(season, ["survey", "weir", "marking"], "site", None, species=result.species)
    result.goal = goal if goal and ("site" in goal or counted_at == [result.site]) else None
