"""Next year's run from this year's: each age from its brood's fish of one year younger."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean, geometric_mean, stdev
from typing import NamedTuple

from .limits import Figure, t_quantile
from .regression import fit_line

Runs = Mapping[tuple[int, int], float]  # by year and total age

RECENT_YEARS, FEWEST_YEARS, FEWEST_PAIRS, FEWEST_TRIALS = 5, 3, 5, 4


class AgeForecast(NamedTuple):
    fish: float
    siblings: float | None  # None where the recent mean was used


class Trial(NamedTuple):
    year: int
    forecast: float
    recent_mean: float
    run: float


def forecast_ages(runs: Runs, ages: Sequence[int], year: int) -> dict[int, AgeForecast] | None:
    """From earlier years only. None if some age has under three."""
    found = {age: _one_age(runs, age, year) for age in ages}
    return {age: own for age, own in found.items() if own} if all(found.values()) else None


def backtest(runs: Runs, ages: Sequence[int], before: int) -> list[Trial]:
    totals = _totals(runs, ages, before)
    return [
        Trial(year, fish, geometric_mean(earlier[-RECENT_YEARS:]), run)
        for year, run in totals.items()
        if len(earlier := [own for other, own in totals.items() if other < year]) > FEWEST_PAIRS
        if (fish := sum(own.fish for own in (forecast_ages(runs, ages, year) or {}).values())) > 0
    ]


def with_limits(fish: float, runs: Runs, ages: Sequence[int], year: int) -> Figure | None:
    """By how far the backtest missed; with too few trials, by how much the runs themselves vary."""
    errors = [math.log(trial.run / trial.forecast) for trial in backtest(runs, ages, year)]
    logs = [math.log(run) for run in _totals(runs, ages, year).values()]
    if len(errors) >= FEWEST_TRIALS:
        spread, freedom = math.sqrt(fmean(error**2 for error in errors)), len(errors)
    elif len(logs) >= FEWEST_YEARS:
        spread, freedom = stdev(logs) * math.sqrt(1 + 1 / len(logs)), len(logs) - 1
    else:
        return None
    reach = math.exp(t_quantile(freedom) * spread)
    return Figure(fish, fish * math.sqrt(math.expm1(spread**2)), fish / reach, fish * reach)


def _one_age(runs: Runs, age: int, year: int) -> AgeForecast | None:
    """ln(N + k) on ln(siblings + k), where k, a twentieth of each age's mean, lets a year have none."""
    earlier = {own: fish for (own, own_age), fish in sorted(runs.items()) if own_age == age and own < year}
    if len(earlier) < FEWEST_YEARS:
        return None
    pad = 1 + fmean(earlier.values()) / 20
    pairs = [(runs[own - 1, age - 1], fish) for own, fish in earlier.items() if (own - 1, age - 1) in runs]
    siblings = runs.get((year - 1, age - 1))
    if siblings is not None and len(pairs) >= FEWEST_PAIRS:
        younger_pad = 1 + fmean(younger for younger, _ in pairs) / 20
        line = fit_line([math.log(fish + pad) for _, fish in pairs], [math.log(own + younger_pad) for own, _ in pairs])
        if line.coefficients[1] > 0:
            return AgeForecast(
                max(0, math.exp(line.predict(math.log(siblings + younger_pad)).estimate) - pad), siblings
            )
    return AgeForecast(
        max(0, geometric_mean(fish + pad for fish in list(earlier.values())[-RECENT_YEARS:]) - pad), None
    )


def _totals(runs: Runs, ages: Sequence[int], before: int) -> dict[int, float]:
    years = sorted({year for year, _ in runs if year < before and all((year, age) in runs for age in ages)})
    return {year: run for year in years if (run := sum(runs[year, age] for age in ages)) > 0}
