"""How long a spawner is there to be counted."""

import math
from statistics import fmean, stdev
from typing import Any

from fieldtool.inseason.result import Question, day_of
from fieldtool.inseason.surveys.results import SpawnersEstimate
from fieldtool.notices import Definition, Log, Remedy, note, serious
from fieldtool.stats.limits import Figure, lognormal_figure, t_quantile
from fieldtool.store.season import Season
from fieldtool.wording import counted

FEWEST_TAGS = 5
# Hardly any fish lives this many times the mean. One tagged more lately may be alive.
LONGEST_LIFE = 1.5
# The first to die are the short-lived, so the mean is low while this many may be alive for each found dead.
MOST_ALIVE_FOR_EACH_DEAD = 0.25


def stream_life(season: Season, question: Question, assumed: dict[str, Any], result: SpawnersEstimate) -> Figure | None:
    """As asked, or as assumed, or else the mean days from tagging to a fresh carcass."""
    if days := question.stream_life or assumed["stream_life_days"]:
        result.stream_life_from = "set"
        return lognormal_figure(days, 0 if question.stream_life else assumed["stream_life_se"] or 0)
    chosen: dict[str, Any] = {"species": result.species, "through": question.as_of}
    tagged = dict(season.select("marking", "tag", "date", experiment="stream_life", fate="marked", **chosen))
    tagged.pop(None, None)
    if not tagged:
        return None
    sightings = sorted(
        (date, tag, condition or "")
        for date, tag, condition in season.select("recovery", "date", "tag", "condition", **chosen)
        if tag in tagged and date > tagged[tag]
    )
    lives: dict[str, int] = {}
    for date, tag, condition in sightings:
        if condition == "fresh carcass":
            lives.setdefault(tag, _days_between(tagged[tag], date))
    if blank := {tag for _, tag, condition in sightings if not condition} - lives.keys():
        text = f"{counted(len(blank), 'stream-life tag')} seen with Condition blank, and not taken as dead."
        result.add(note("condition_blank", text, Remedy("Mark any fresh carcass as one.", Log("recovery"))))
    if len(lives) < FEWEST_TAGS:
        text = f"{counted(len(lives), 'stream-life tag')} found on fresh carcasses; {FEWEST_TAGS} are needed."
        result.add(note("few_stream_life_tags", text))
        return None

    mean = fmean(lives.values())
    dead = {tag for _, tag, condition in sightings if condition.endswith("carcass")}
    last_search = max(sightings[-1][0], result.series[-1].date)
    alive = sum(_days_between(tagged[tag], last_search) < LONGEST_LIFE * mean for tag in tagged.keys() - dead)
    if alive > MOST_ALIVE_FOR_EACH_DEAD * len(lives):
        text = f"{alive:,} tagged fish may still be alive, so a stream life of {mean:.1f} days may be too short."
        remedy = Remedy("Set one under Assumptions until they are found.", Definition("assumption"))
        result.add(serious("stream_life_unfinished", text, remedy))
    result.stream_life_from = counted(len(lives), "tag")
    return lognormal_figure(mean, stdev(lives.values()) / math.sqrt(len(lives)), t_quantile(len(lives) - 1))


def _days_between(first: str, last: str) -> int:
    return (day_of(last) - day_of(first)).days
