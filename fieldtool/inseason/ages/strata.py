"""The sampled fish that stand for a run, in strata, with the fish that each stratum holds."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from fieldtool.forms.names import fold_name
from fieldtool.inseason.ages.fish_samples import SampledFish, number_of, random_fish
from fieldtool.inseason.ages.results import CompositionEstimate
from fieldtool.inseason.creel.harvest import creel
from fieldtool.inseason.creel.results import CreelEstimate
from fieldtool.inseason.daily.run import daily_run
from fieldtool.inseason.daily.weir import weir
from fieldtool.inseason.marks.classes import classifier
from fieldtool.inseason.marks.estimates import best_abundance
from fieldtool.inseason.marks.fish import Fish, tally, week_of
from fieldtool.inseason.result import Estimate, Question
from fieldtool.inseason.scope import logged
from fieldtool.notices import note
from fieldtool.store.season import Season

BY_CATCH = "weekly catch"


@dataclass
class Part:
    name: str
    size: float | None = None  # unknown for fish that nothing has counted
    variance: float = 0
    fish: list[SampledFish] = field(default_factory=list)

    @property
    def sampled(self) -> int:
        return number_of(self.fish)


def sampled_parts(season: Season, question: Question, result: CompositionEstimate) -> list[Part]:
    """Weighted by the weir's weeks, or by the creel's strata, where the fish were sampled at one."""
    stage = question.stage or "adult"
    fish = random_fish(season, result, stage)
    here = Question("", result.species, result.site, question.as_of)
    if stage == "adult" and logged(season, ["weir"], "site", question.as_of, species=result.species, site=result.site):
        if (passage := weir(season, here)).estimate:
            result.weighted_by, result.total_se = "week", passage.se
            result.add(*passage.serious_notices)
            return _weeks({day.date: day.fish for day in passage.series}, fish)
        result.add(note("not_weighted", "Not weighted by week, as the weir has no total."))
    elif stage == "adult" and logged(season, ["creel_count"], "site", question.as_of, site=result.site):
        if (harvest := creel(season, here)).estimate and (parts := _creel_strata(season, harvest, fish)):
            result.weighted_by = "creel stratum"
            return parts
        text = "Not weighted by creel stratum: that needs a harvest estimate, and each fish's period."
        result.add(note("not_weighted", text))
    elif stage == "adult" and any((catch := _wheel_catch(season, result)).values()):
        result.weighted_by = BY_CATCH
        # A catch only stands for the run, so sampling all of it is no census.
        return [replace(part, variance=part.size or 0) for part in _weeks(catch, fish)]
    return [Part("all", fish=fish)]


def marked_parts(season: Season, question: Question, result: CompositionEstimate) -> list[Part]:
    """From the event that does not select, or by class where both do."""
    run, experiment = best_abundance(season, replace(question, species=result.species, site=None))
    result.add(*run.serious_notices)
    cases = {run.length_case, run.sex_case} - {"I", None}
    unmarked = [fish for fish in experiment.examined if not fish.recaptured]
    if cases == {"II"} or (not cases and run.length_case is None and any(f.age for f in experiment.marked)):
        source, fish = "the marked fish", experiment.marked
    elif cases == {"III"}:
        source, fish = "the fish examined", experiment.examined
    else:
        source, fish = "both events", experiment.marked + unmarked
    result.taken_from = source
    if by := run.by:
        class_of = classifier(experiment, by)
        result.weighted_by = f"{by} class"
        return [
            Part(name, found.estimate, (found.se or 0) ** 2, _kinds([one for one in fish if class_of(one) == name]))
            for name, found in run.by_class.items()
        ]
    if len(cases) > 1 or cases == {"IV"}:
        result.add(note("both_events_select", "Each event selects by length or sex, so these shares may be biased."))
    return [Part("all", run.estimate, (run.se or 0) ** 2, _kinds(fish))]


def _kinds(fish: list[Fish]) -> list[SampledFish]:
    described = (one for one in fish if one.age or one.sex or one.length_mm)
    kinds = tally(described, lambda one: (one.length_mm, one.length_type, one.sex, one.age))
    return [SampledFish(number, *kind) for kind, number in kinds.items()]


def _wheel_catch(season: Season, result: Estimate) -> dict[str, float]:
    run = daily_run(season, "fish_wheel", result.species, result.site, result.as_of)
    if run.missed_too_much:
        run = run.as_counted()
    return {day.date.isoformat(): day.fish for day in run.days if day.observed.listed or day.filled}


def _weeks(passage: dict[str, float], fish: list[SampledFish]) -> list[Part]:
    sizes: dict[tuple[int, int], float] = defaultdict(float)
    sampled = defaultdict(list)
    for date, passed in passage.items():
        sizes[week_of(date)] += passed
    for one in fish:
        sampled[week_of(one.date)].append(one)
    return [Part(str(week[1]), sizes[week], fish=sampled[week]) for week in sorted(sizes.keys() | sampled.keys())]


def _creel_strata(season: Season, harvest: CreelEstimate, fish: list[SampledFish]) -> list[Part]:
    counts = season.select("creel_count", "date", "period", "stratum", site=harvest.site)
    stratum_of = {(date, fold_name(period)): fold_name(stratum) for date, period, stratum in counts}
    parts = {
        fold_name(name): Part(name, found.estimate or 0, (found.se or 0) ** 2)
        for name, found in harvest.by_stratum.items()
    }
    for one in fish:
        if not (part := parts.get(stratum_of.get((one.date, fold_name(one.period or "")), ""))):
            return []
        part.fish.append(one)
    return list(parts.values())
