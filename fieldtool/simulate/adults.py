"""Simulated weir counts and mark-recapture of returning adults."""

import datetime as dt

from fieldtool.forms.spec import Values
from fieldtool.simulate.river import YEAR, River, on, period

EARLIER_YEARS = 12
WEIR_FLOOD = {on(6, 21): "partial", on(6, 22): "out"}
MARKING_RATE, INSPECTION_RATE, TAG_LOSS = 0.09, 0.17, 0.04
# Chinook ages, with their shares of the run and mean lengths.
AGES, AGE_SHARES, AGE_LENGTHS = ("1.1", "1.2", "1.3", "1.4"), (0.08, 0.22, 0.45, 0.25), (380, 590, 780, 890)


def weir(river: River) -> None:
    days = period((6, 1), (8, 31))
    runs = {"sockeye": river.run(days, on(7, 6), 13, 64_000), "pink": river.run(days, on(7, 28), 13, 20_000)}
    river.truth.weir = {species: int(run.sum()) for species, run in runs.items()}
    for index, day in enumerate(days):
        status = WEIR_FLOOD.get(day, "complete")
        for species, run in runs.items():
            count = {"complete": run[index], "partial": run[index] // 2, "out": None}[status]
            river.log("weir", day, "Lake Outlet", species=species, count=count, status=status)
        level = round(river.rng.normal(31 if day in WEIR_FLOOD else 18, 1.2), 1)
        river.log(
            "conditions",
            day,
            "Lake Outlet",
            water_temp_c=round(14 + index / 8 + river.rng.normal()) / 2,
            gauge=level,
        )
        for _ in range(min(int(runs["sockeye"][index]) // 100, 40)):
            age, length = ("1.2", 500) if river.rng.random() < 0.3 else ("1.3", 570)
            fish = {
                "length_mm": 5 * round(river.rng.normal(length, 25) / 5),
                "sex": river.rng.choice(["M", "F"]),
            }
            river.log("sample", day, "Lake Outlet", species="sockeye", length_type="MEF", age=age, **fish)


def earlier_years(river: River) -> None:
    for year in range(YEAR - EARLIER_YEARS, YEAR):
        days = period((6, 1), (8, 31), year)
        peak = on(7, 8, year) + dt.timedelta(days=round(river.rng.normal(0, 4)))
        run = river.run(days, peak, river.rng.normal(13, 1.5), 58_000 * river.rng.lognormal(0, 0.3))
        for day, count in zip(days, run, strict=True):
            river.log("history", day, "Lake Outlet", species="sockeye", count=count)


def earlier_wheel_years(river: River) -> None:
    for year in range(YEAR - EARLIER_YEARS, YEAR):
        days = period((5, 25), (7, 25), year)
        peak = on(6, 15, year) + dt.timedelta(days=round(river.rng.normal(0, 3)))
        catch = river.run(days, peak, river.rng.normal(10, 1), 400 * river.rng.lognormal(0, 0.3))
        for day, count in zip(days, catch, strict=True):
            river.log("history", day, "Canyon", species="chinook", count=count, log="fish_wheel")


def goals(river: River) -> None:
    sockeye, chinook, forecast = (
        [max(1, round(fish * river.scale)) for fish in figures]
        for figures in ((38_000, 86_000), (3_500, 7_000), (60_000,))
    )
    river.definitions += [
        ("goal", {"species": "sockeye", "lower": sockeye[0], "upper": sockeye[1]}),
        ("goal", {"species": "chinook", "size_class": "large", "lower": chinook[0], "upper": chinook[1]}),
        ("forecast", {"species": "sockeye", "fish": forecast[0]}),
    ]


def mark_recapture(river: River) -> None:
    """Every Chinook has the same chance of being marked, and of being inspected upriver."""
    days = period((5, 25), (7, 25))
    run = river.run(days, on(6, 14), 10, 6_000)
    river.truth.chinook_run = int(run.sum())
    tag = 1000
    for day, passing in zip(days, run.tolist(), strict=True):
        caught = int(river.rng.binomial(passing, MARKING_RATE))
        netted = int(river.rng.binomial(caught, 0.25))
        river.log("fish_wheel", day, "Canyon", species="chinook", count=caught - netted, hours=23.5, rpm=2.5)
        river.log("gillnet", day, "Canyon", species="chinook", count=netted, drifts=20, hours=4)
        for number in range(caught):
            fish, tag = one_chinook(river), tag + 1
            gear = "drift gillnet" if number < netted else "fish wheel"
            river.log("marking", day, "Canyon", **fish, tag=str(tag), gear=gear, secondary_mark=True)
            if river.rng.random() < INSPECTION_RATE:
                kept_tag = None if river.rng.random() < TAG_LOSS else str(tag)
                river.log("recovery", _arrival(river, day), "Upper River", **fish, tag=kept_tag, secondary_mark=True)
        for _ in range(river.rng.binomial(passing - caught, INSPECTION_RATE)):
            river.log("recovery", _arrival(river, day), "Upper River", **one_chinook(river))


def one_chinook(river: River) -> Values:
    age = river.rng.choice(len(AGES), p=AGE_SHARES)
    length = 5 * round(river.rng.normal(AGE_LENGTHS[age], 40) / 5)
    sex = "F" if age > 1 and river.rng.random() < 0.55 else "M"
    return {"species": "chinook", "length_mm": length, "sex": sex, "age": AGES[age]}


def _arrival(river: River, marked_on: dt.date) -> dt.date:
    return marked_on + dt.timedelta(days=2 + round(river.rng.gamma(4, 1.5)))
