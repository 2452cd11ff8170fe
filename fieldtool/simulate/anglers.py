"""A simulated sport fishery with its creel survey, and a subsistence harvest."""

import datetime as dt

from fieldtool.simulate.river import CREW, River, on, period

SAMPLED_PERIODS = 8


def creel(river: River) -> None:
    for first, last in (((5, 23), (6, 5)), ((6, 6), (6, 19)), ((6, 20), (7, 3))):
        periods = [(day, half) for day in period(first, last) for half in ("am", "pm")]
        stratum = f"Harbor {periods[0][0]:%b %d}"
        if periods[0][0] <= river.today:
            river.records["creel_stratum"].append(
                {"stratum": stratum, "periods": len(periods), "site": "Harbor", "crew": CREW}
                | {"start_date": periods[0][0], "end_date": periods[-1][0], "to_sample": SAMPLED_PERIODS}
            )
        sampled = set(river.rng.choice(len(periods), SAMPLED_PERIODS, replace=False).tolist())
        for index, (day, half) in enumerate(periods):
            kept = river.rng.poisson(0.5, river.rng.poisson((12 if day.weekday() > 4 else 7) * river.scale))
            river.truth.creel_kept += int(kept.sum())
            if index in sampled:
                river.log("creel_count", day, "Harbor", period=half, stratum=stratum, boats=len(kept))
                _interviews(river, day, half, kept.tolist()[: max(3, round(0.8 * len(kept)))])


def _interviews(river: River, day: dt.date, half: str, kept_by_boat: list[int]) -> None:
    for boat, kept in enumerate(kept_by_boat, start=1):
        rods, released = int(river.rng.integers(1, 5)), int(river.rng.poisson(0.3))
        catch = {"species": "chinook", "kept": kept, "released": released} if kept or released else {}
        hours = rods * int(river.rng.integers(2, 8))
        river.log("creel_interview", day, "Harbor", period=half, boat=boat, rods=rods, hours=hours, **catch)


def subsistence(river: River) -> None:
    days = period((6, 10), (7, 31))[::7]
    for day, taken in zip(days, river.run(days, on(7, 6), 13, 1_500), strict=True):
        river.log("harvest", day, "Canyon", species="sockeye", fishery="subsistence", position="below", count=taken)
