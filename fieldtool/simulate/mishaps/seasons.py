"""Seasons in which nothing goes wrong. Each draws a river of its own, and a crew with its own habits."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from fieldtool.forms.spec import Values
from fieldtool.simulate.adults import one_chinook
from fieldtool.simulate.juveniles import next_morning
from fieldtool.simulate.mishaps.chance import Stock, any_size, between, one_of, varied
from fieldtool.simulate.mishaps.trial import AFTERWARDS, DAY, Trial
from fieldtool.simulate.river import CREW, YEAR, River, on

SITE, RECOVERY_SITE = "Creek", "Upper River"
SATURDAY = 5
STRATUM_DAYS = 14


def weir(rng: Generator) -> Trial:
    """The truth is the passage."""
    return _weir(rng, Stock.drawn(rng, 2_000, 100_000))


def weir_with_earlier_years(rng: Generator) -> Trial:
    stock = Stock.drawn(rng, 2_000, 100_000)
    return _with_earlier_years(rng, _weir(rng, stock), stock)


def wheel(rng: Generator) -> Trial:
    """The truth is the catch of a wheel that stops only for its daily upkeep."""
    return _wheel(rng, Stock.drawn(rng, 400, 10_000))


def wheel_with_earlier_years(rng: Generator) -> Trial:
    stock = Stock.drawn(rng, 400, 10_000)
    return _with_earlier_years(rng, _wheel(rng, stock), stock)


def fyke(rng: Generator) -> Trial:
    """The truth is what the nets would catch if all were fished all night, every night."""
    stock = Stock.drawn(rng, 5_000, 300_000)
    catch = stock.run(rng)
    return _fyke(rng, stock, catch, catch)


def fyke_with_trials(rng: Generator) -> Trial:
    """The truth is every fry that leaves. The nets' efficiency varies from night to night, and is tried weekly."""
    stock, usual = Stock.drawn(rng, 50_000, 2_000_000), rng.uniform(0.05, 0.3)
    fry = stock.run(rng)
    efficiency = {night: usual * varied(rng, 0.2) for night in fry}
    trial = _fyke(rng, stock, fry, {night: int(rng.binomial(fry[night], efficiency[night])) for night in fry})
    released = 100 * between(rng, 2, 10)
    trials = [
        _record(night, "chum", released=released, recaptured=int(rng.binomial(released, efficiency[night])))
        for night in fry
        if night.weekday() == 1
    ]
    return trial.with_records("efficiency", trials)


def mark_recapture(rng: Generator) -> Trial:
    """The truth is the run past the marking site. Half of crews measure every fish; half tally those with no mark."""
    run = Stock.drawn(rng, 2_000, 6_000).run(rng)
    total, river, measures = sum(run.values()), River(rng, 1, dt.date.max), rng.random() < 0.5
    marking_rate, inspection_rate = rng.uniform(200, 400) / total, rng.uniform(0.1, 0.2)
    marking: list[Values] = []
    recovery: list[Values] = []

    def fish(day: dt.date, site: str) -> Values:
        return _record(day, "chinook") | {"site": site} | (one_chinook(river) if measures else {})

    for day, passing in run.items():
        caught = int(rng.binomial(passing, marking_rate))
        for _ in range(caught):
            marking.append(fish(day, SITE) | {"tag": str(1001 + len(marking)), "secondary_mark": True})
            if rng.random() < inspection_rate:
                recovery.append(marking[-1] | {"date": arrival(rng, day), "site": RECOVERY_SITE})
        recovery += [
            fish(arrival(rng, day), RECOVERY_SITE) for _ in range(rng.binomial(passing - caught, inspection_rate))
        ]
    today = max(*run, *(record["date"] for record in recovery)) + AFTERWARDS
    return Trial("marking", {"marking": marking, "recovery": tallied(recovery)}, run, today)


def arrival(rng: Generator, passed_on: dt.date) -> dt.date:
    """The day on which a fish reaches the recovery site."""
    return passed_on + (2 + round(rng.gamma(4, 1.5))) * DAY


def tallied(recoveries: list[Values]) -> list[Values]:
    """Unmarked fish that were not measured go down as one count a day."""
    singly, tallies = [], dict[tuple[dt.date, str], Values]()
    for record in recoveries:
        if record.get("secondary_mark") or "length_mm" in record:
            singly.append(record)
        else:
            tally = tallies.setdefault((record["date"], record["site"]), record | {"count": 0})
            tally["count"] += record.get("count", 1)
    return sorted([*singly, *tallies.values()], key=lambda record: record["date"])


def surveys(rng: Generator) -> Trial:
    """The truth is the spawners. Their stream life differs from the assumed one by the error that is given for it."""
    arrivals = Stock.drawn(rng, 1_000, 30_000).run(rng)
    assumed_life, seen_pct = between(rng, 8, 14), one_of(rng, (70, 80, 90, 100))
    life = rng.normal(assumed_life, 1)
    alive = np.convolve(list(arrivals.values()), np.clip(life - np.arange(2 * assumed_life), 0, 1))
    every, error = between(rng, 5, 8), rng.uniform(0.1, 0.25)
    records = [
        _record(
            min(arrivals) + at * DAY, "chum", live=int(rng.poisson(alive[at] * seen_pct / 100 * varied(rng, error)))
        )
        for at in range(between(rng, 0, every - 1), len(arrivals) + assumed_life, every)
    ]
    assumed = {"species": "chum", "stream_life_days": assumed_life, "stream_life_se": 1, "observer_pct": seen_pct}
    today = max(*arrivals, records[-1]["date"]) + AFTERWARDS
    return Trial("survey", {"survey": records}, arrivals, today, [("assumption", assumed)])


def creel(rng: Generator) -> Trial:
    """The truth is the fish kept. Boats follow the run, the weekend and the weather."""
    first, length = on(5, 15) + between(rng, 0, 30) * DAY, STRATUM_DAYS * between(rng, 2, 4)
    boats_at_peak, kept_by_a_boat = any_size(rng, 8, 25), rng.uniform(0.3, 1.2)
    to_sample, interviewed = between(rng, 6, 10), rng.uniform(0.5, 0.9)
    kept = {first + at * DAY: 0 for at in range(length)}
    records: dict[str, list[Values]] = {"creel_stratum": [], "creel_count": [], "creel_interview": []}
    for start in list(kept)[::STRATUM_DAYS]:
        periods = [(start + at * DAY, half) for at in range(STRATUM_DAYS) for half in ("am", "pm")]
        name, sampled = f"From {start}", rng.choice(len(periods), to_sample, replace=False)
        plan = {"periods": len(periods), "start_date": start, "end_date": periods[-1][0], "to_sample": to_sample}
        records["creel_stratum"].append({"stratum": name, "site": SITE, **plan})
        for at, (day, half) in enumerate(periods):
            season = np.exp(-0.5 * (((day - first).days / length - 0.5) / 0.3) ** 2)
            weekday = 1 if day.weekday() >= SATURDAY else 0.6
            boats = rng.poisson(kept_by_a_boat, rng.poisson(boats_at_peak * season * weekday * varied(rng, 0.4)))
            kept[day] += int(boats.sum())
            if at in sampled:
                when = {"date": day, "site": SITE, "period": half, "crew": CREW}
                records["creel_count"].append(when | {"stratum": name, "boats": len(boats)})
                records["creel_interview"] += [
                    when | {"boat": str(boat), "hours": between(rng, 2, 20), "species": "chinook", "kept": fish}
                    for boat, fish in enumerate(boats.tolist()[: max(3, round(interviewed * len(boats)))], start=1)
                ]
    return Trial("creel_count", records, kept, max(kept) + AFTERWARDS)


def tagging(rng: Generator) -> Trial:
    """The truth is the valid tags released. Half of crews read the injector's counter; half type the fish tagged."""
    river, reads_counter = River(rng, 1, dt.date.max), rng.random() < 0.5
    first, length, usual = on(4, 15) + between(rng, 0, 40) * DAY, between(rng, 6, 30), any_size(rng, 300, 3_000)
    counter, valid, records = between(rng, 1_000, 90_000), {}, []
    for at in range(length):
        tagged = round(usual * np.exp(-0.5 * ((at / length - 0.5) / 0.3) ** 2) * varied(rng, 0.4)) + 1
        retags, before = int(rng.binomial(tagged, 0.02)), river.truth.valid_tags_to_date
        batch = {"tagged": tagged}
        if reads_counter:
            batch = {"machine_begin": counter, "machine_end": counter + tagged + retags, "retags": retags}
            counter = batch["machine_end"]
        batch |= next_morning(river, tagged, shed_rate=any_size(rng, 0.002, 0.02))
        valid[first + at * DAY] = river.truth.valid_tags_to_date - before
        records.append(_record(first + at * DAY, "coho", stage="smolt", tag_code="049901", **batch))
    return Trial("tagging", {"tagging": records}, valid, max(valid) + AFTERWARDS)


SEASONS: dict[str, Callable[[Generator], Trial]] = {
    season.__name__: season
    for season in (
        *(weir, weir_with_earlier_years, wheel, wheel_with_earlier_years, fyke, fyke_with_trials),
        *(mark_recapture, surveys, creel, tagging),
    )
}


def _record(day: dt.date, species: str, **values: object) -> Values:
    return {"date": day, "site": SITE, "species": species, "crew": CREW, **values}


def _any_day(rng: Generator, stock: Stock) -> dt.date:
    return stock.day_in_mid_run(rng) if rng.random() < 0.5 else stock.days()[-1] + AFTERWARDS


def _weir(rng: Generator, stock: Stock) -> Trial:
    run, in_shifts, records = stock.run(rng), rng.random() < 1 / 3, []
    for day, fish in run.items():
        morning = int(rng.binomial(fish, rng.beta(8, 10)))
        shifts = {"am": morning, "pm": fish - morning} if in_shifts else {"all": fish}
        records += [_record(day, "sockeye", shift=shift, count=count) for shift, count in shifts.items()]
    return Trial("weir", {"weir": records}, run, _any_day(rng, stock))


def _wheel(rng: Generator, stock: Stock) -> Trial:
    catch = stock.run(rng)
    records = [
        _record(day, "sockeye", count=fish, hours=one_of(rng, (24, 24, 23.5, 23, 22.5))) for day, fish in catch.items()
    ]
    return Trial("fish_wheel", {"fish_wheel": records}, catch, _any_day(rng, stock))


def _fyke(rng: Generator, stock: Stock, truth: Mapping[dt.date, int], catch: Mapping[dt.date, int]) -> Trial:
    """Half of crews take Saturday night off."""
    nets, hours, night_off = between(rng, 2, 3), between(rng, 8, 11), one_of(rng, (None, SATURDAY))
    records = [
        _record(night, "chum", count=fry, nets=nets, hours=hours + one_of(rng, (-0.5, 0, 0, 0.5)))
        for night, fry in catch.items()
        if night.weekday() != night_off
    ]
    today = _any_day(rng, stock)
    if today.weekday() == night_off:
        today += DAY
    return Trial("fyke", {"fyke": records}, truth, today)


def _with_earlier_years(rng: Generator, trial: Trial, stock: Stock) -> Trial:
    history = [
        _record(day, "sockeye", count=fish, log=trial.log)
        for year in range(YEAR - between(rng, 5, 12), YEAR)
        for day, fish in stock.run(rng, year).items()
    ]
    return replace(trial.with_records("history", history), today=stock.day_in_mid_run(rng))
