"""One season's escapement: its total or survey index, its ages, and their timing."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from fieldtool import stats
from fieldtool.answers.asking import Answers
from fieldtool.estimates.composition import COMPOSITION
from fieldtool.estimates.declaration import Estimator, Result
from fieldtool.estimates.marks import ABUNDANCE
from fieldtool.estimates.surveys import FOOT_TO_WEIR, PEAK, SPAWNERS
from fieldtool.estimates.timing import WEIR
from fieldtool.forms.spec import Values
from fieldtool.inseason.ages.composition import large_share
from fieldtool.inseason.defined import assumptions, defined_for
from fieldtool.inseason.result import Estimate, Question, day_of, limits_of
from fieldtool.inseason.scope import logged
from fieldtool.notices import Log, Remedy, note, serious_if
from fieldtool.postseason.ages import FEWEST_AGED, is_whole
from fieldtool.postseason.inputs.season_notices import pass_on, pass_on_serious
from fieldtool.postseason.inputs.season_sites import fished_sites, other_stocks_sites, own_site
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.noticed import SERIOUS_SHARE
from fieldtool.postseason.results import grouped
from fieldtool.stats.quantity import measured, product
from fieldtool.store.season import Season

Rows = Iterator[tuple[str, Values]]

_LOGS = {"weir": "weir", "mark_recapture": "recovery", "survey": "survey"}
_END_DAYS, _STILL_RUNNING = 3, 0.02


def rows(stock: Stock, season: Season) -> Rows:
    species, site = stock.settings["species"], own_site(stock, season)

    def has(way: str) -> bool:
        return bool(
            logged(season, [_LOGS[way]], "site", None, species=species, site=None if way == "mark_recapture" else site)
        )

    way = next((way for way in _LOGS if has(way) and stock.settings["counted_by"] in (None, way)), None)
    if way == "weir":
        yield from _weir(stock, season, site)
    elif way == "mark_recapture":
        yield from _mark_recapture(stock, season)
    if has("survey"):
        yield from _survey(stock, season, site, is_total=way == "survey")
    elif not way and (sites := logged(season, list(_LOGS.values()), "site", None, species=species)):
        text = f"{season.year}: nothing fits the site and counted_by settings. It has {', '.join(sites)}."
        stock.add(note("no_count_fits", text, Remedy("Check site and counted_by in stock.toml.")))
    yield from _age_sample(stock, season)


def _total_is_given(stock: Stock, year: int) -> bool:
    """Whether the stock's own files replace that season's total and ages."""
    return any(row["year"] == year and row["fish"] is not None for row in stock.tables["totals"])


def _total(stock: Stock, season: Season, estimator: Estimator[Result], site: str | None = None) -> Result:
    result = Answers(season).of(estimator, Question(estimator.name, stock.settings["species"], site))
    pass_on(result, stock, season.year, is_used=not _total_is_given(stock, season.year))
    return result


def _weir(stock: Stock, season: Season, site: str | None) -> Rows:
    weir = _total(stock, season, WEIR, site)
    if weir.estimate is None:
        return
    passage = {day_of(day.date): day.fish for day in weir.series}
    daily, running = list(passage.values()), _STILL_RUNNING * weir.estimate * _END_DAYS
    if sum(daily[-_END_DAYS:]) > running:
        text = (
            f"{season.year} is left out: over {_STILL_RUNNING:.0%} of its fish a day were still passing when the "
            "weir's log ends."
        )
        stock.add(note("weir_ended_early", text, Remedy("If the season is over, give its total in the totals table.")))
        return
    if sum(daily[:_END_DAYS]) > running:
        text = (
            f"{season.year} is probably too low: over {_STILL_RUNNING:.0%} of its fish a day were already passing when "
            "the weir's log begins."
        )
        remedy = Remedy("To allow for those missed, give its total in the totals table.")
        stock.add(serious_if(not _total_is_given(stock, season.year), "weir_started_late", text, remedy))
    yield "totals", {"year": season.year, "fish": weir.estimate, "se": weir.se, "basis": "weir"}
    if stock.settings["spawners"] == "large" and (share := large_share(season, weir.species, weir.site, None)):
        large = product(measured(weir.estimate, weir.se), measured(share.estimate, share.se))
        yield (
            "totals",
            {"year": season.year, "size_class": "large", "fish": large.estimate, "se": large.se, "basis": "weir"},
        )
    by_age = _by_age(stock, season, Question("composition", weir.species, weir.site, form="sample"))
    yield from (("escapement_by_age", row) for row in _with_counted_jacks(stock, season, weir, by_age))
    aged = season.select(
        "sample", "date", "age", species=weir.species, site=weir.site, stage="adult", selection="random"
    )
    yield from _timing(season.year, passage, [(day_of(date), age) for date, age in aged if is_whole(age)])


def _mark_recapture(stock: Stock, season: Season) -> Rows:
    run = _total(stock, season, ABUNDANCE)
    if run.estimate is None:
        return
    for size_class, found in (("all", limits_of(run)), ("large", limits_of(run.large))):
        if found.estimate is not None:
            figures = {"fish": found.estimate, "se": found.se, "basis": "mark-recapture"}
            yield "totals", {"year": season.year, "size_class": size_class, **figures}
    by_age = _by_age(stock, season, Question("composition", run.species, form="marking"))
    yield from (("escapement_by_age", row) for row in by_age)
    marked = season.select("marking", "date", "age", "count", species=run.species)
    caught: Counter[dt.date] = Counter()
    for date, _, count in marked:
        caught[day_of(date)] += count
    yield from _timing(
        season.year, caught, [(day_of(d), age) for d, age, count in marked if is_whole(age) for _ in range(count)]
    )


def _survey(stock: Stock, season: Season, site: str | None, *, is_total: bool) -> Rows:
    """Each stream's peak, or each window's, is a part of the index. With a stream life, the area is a total."""
    species = stock.settings["species"]
    streams = logged(season, ["survey"], "site", None, species=species, site=site if is_total else None)
    if is_total and all(assumptions(season, species, stream)["stream_life_days"] for stream in streams):
        areas = [_total(stock, season, SPAWNERS, stream) for stream in streams]
        if all(area.estimate is not None and not area.to_date for area in areas):
            se = None if any(area.se is None for area in areas) else sum((area.se or 0) ** 2 for area in areas) ** 0.5
            figures = {"fish": sum(area.estimate or 0 for area in areas), "se": se, "calibrate": False}
            yield (
                "totals",
                {"year": season.year, "size_class": stock.settings["spawners"], "basis": "survey area", **figures},
            )
    for stream in streams:
        windows = sorted(defined_for(season, "window", species, stream), key=lambda window: window["start_date"])
        estimator = FOOT_TO_WEIR if windows else PEAK
        index = Answers(season).of(estimator, Question(estimator.name, species, stream))
        if not any(row["year"] == season.year for row in stock.tables["surveys"]):
            pass_on_serious(index, stock, season.year)
        for peak in index.peaks:
            number = next(
                (str(at) for at, own in enumerate(windows, 1) if own["start_date"] <= peak.date <= own["end_date"]),
                "",
            )
            yield "surveys", {"year": season.year, "stream": stream, "window": number, "fish": peak.count}


def _by_age(stock: Stock, season: Season, question: Question) -> list[Values]:
    composition = Answers(season).of(COMPOSITION, question)
    is_used = not _total_is_given(stock, season.year)
    if is_used:
        pass_on_serious(composition, stock, season.year)
    if 0 < (aged := composition.aged) < FEWEST_AGED:
        text = f"{season.year}: only {aged} aged, so its ages are far less certain than their SEs say."
        stock.add(serious_if(is_used, "few_aged", text, Remedy("Age more of that year's scales.", Log("sample"))))
    return [
        {"year": season.year, "age": age, "fish": found.abundance, "se": found.abundance_se}
        | {"basis": "season", "whole_year": True}
        for age, found in composition.by_age.items()
        if found.abundance is not None
    ]


def _with_counted_jacks(stock: Stock, season: Season, weir: Estimate, by_age: list[Values]) -> list[Values]:
    """Jacks are seldom sampled at the adults' rate, so each class takes the ages of its own kind."""
    counts = season.select("weir", "class", "count", species=weir.species, site=weir.site)
    jacks, everyone = (sum(count or 0 for own, count in counts if kind in (own, None)) for kind in ("jack", None))
    if not 0 < jacks <= everyone:
        return by_age
    if stock.settings["spawners"] == "all":
        text = f"{season.year}: {jacks:,} jacks count as spawners."
        stock.add(note("jacks_counted", text, Remedy('Set spawners = "large" if they should not.')))
    oldest_jack, whole, rows = int(weir.species != "coho"), sum(row["fish"] for row in by_age), []
    for is_jack, own in grouped(by_age, lambda row: "." in row["age"] and int(row["age"][-1]) <= oldest_jack).items():
        scale = whole * (jacks if is_jack else everyone - jacks) / everyone / (sum(row["fish"] for row in own) or 1)
        rows += [row | {"fish": row["fish"] * scale, "se": row["se"] and row["se"] * scale} for row in own]
    if (unaged := whole - sum(row["fish"] for row in rows)) > 0.5:
        text = f"{season.year}: either the jacks or the adults were not aged, and are in no brood's return."
        remedy = Remedy("Give that year's fish in the escapement_by_age table.")
        stock.add(serious_if(unaged > SERIOUS_SHARE * whole, "class_not_aged", text, remedy))
    return rows


def _age_sample(stock: Stock, season: Season) -> Rows:
    """For a year whose total comes from surveys or a file. Fish sampled where there is a fishery are its catch."""
    species = stock.settings["species"]
    elsewhere = fished_sites(stock, season) | other_stocks_sites(stock, season)
    sampled = season.select(
        "sample", "site", "age", "sex", "length_mm", species=species, stage="adult", selection="random"
    )
    inspected = season.select(
        "recovery", "site", "age", "sex", "length_mm", "count", species=species, seen_before=False
    )
    large_from = assumptions(season, species, None)["large_from_mm"] if stock.settings["spawners"] == "large" else None
    fish: Counter[tuple[str, str, str]] = Counter()
    for site, age, sex, length, count in inspected + [(*row, 1) for row in sampled]:
        if is_whole(age) and site not in elsewhere and (length or not large_from):
            fish[("large" if length >= large_from else "small") if large_from else "all", sex or "U", age] += count
    for (size_class, sex, age), count in fish.items():
        yield "ages", {"year": season.year, "size_class": size_class, "sex": sex, "age": age, "fish": count}


def _timing(year: int, passage: Mapping[dt.date, float], aged: list[tuple[dt.date, str]]) -> Rows:
    """Each day's fish take the ages of the nearest week that has any."""

    def week(day: dt.date) -> int:
        return day.toordinal() // 7  # from a Sunday

    by_week: dict[int, Counter[str]] = defaultdict(Counter)
    for day, age in aged:
        by_week[week(day)][age] += 1
    days = sorted(passage) if aged else []
    samples = [by_week[min(by_week, key=lambda other: abs(other - week(day)))] for day in days]
    ordinals = [day.toordinal() for day in days]
    for age in sorted({age for _, age in aged}):
        fish = [passage[day] * sample[age] / sample.total() for day, sample in zip(days, samples, strict=True)]
        if sum(fish) > 0:
            dates = {f"date_{percent}": stats.quantile_day(ordinals, fish, percent / 100) for percent in (25, 50, 75)}
            dates["mean_date"] = round(stats.mean_day(ordinals, fish))
            row = {"year": year, "age": age, "aged": sum(own == age for _, own in aged)}
            yield "timing", row | {name: dt.date.fromordinal(day).isoformat() for name, day in dates.items()}
