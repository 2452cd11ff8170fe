"""One simulated study for each interval: each gives the truth and the limits, or None if there were none."""

import numpy as np
from scipy.signal import lfilter

from fieldtool import stats
from fieldtool.stats.limits import exact
from fieldtool.stats.projection import scaled
from fieldtool.stats.two_stage import Period, StratumSample, expand_strata, total_of_strata


def _held(truth, figure):
    return None if figure is None else bool(figure.lower <= truth <= figure.upper)


def _run(rng, days, size, spread, noise, persistence=0.0):
    pulses = lfilter([1], [1, -persistence], rng.normal(0, noise * np.sqrt(1 - persistence**2), days))
    shape = np.exp(pulses - 0.5 * ((np.arange(days) - days / 2) / spread) ** 2)
    return rng.poisson(size * shape / shape.sum())


def _two_events(rng, population, marking, recovery):
    marked = int(rng.binomial(population, marking))
    recaptured = int(rng.binomial(marked, recovery))
    return marked, recaptured + int(rng.binomial(population - marked, recovery)), recaptured


def petersen(rng, recaptures):
    counts = _two_events(rng, 3000, 0.08, recaptures / 240)
    return _held(3000, stats.chapman_figure(*counts)) if counts[2] else False


def petersen_with_dropout(rng):
    marked, examined, recaptured = _two_events(rng, 30_000, 0.03, 0.1)
    marked += int(rng.negative_binomial(marked, 0.78))
    staying = stats.staying_share(int(rng.binomial(50, 0.22)), 50)
    return _held(30_000, stats.figure_product(stats.chapman_figure(marked, examined, recaptured), staying))


def by_size(rng):
    strata = [_two_events(rng, 4000, 0.05, 0.2), _two_events(rng, 2000, 0.15, 0.05)]
    return _held(6000, stats.figure_sum(stats.chapman_figure(*counts) for counts in strata))


def pooled_despite_size(rng):
    strata = [_two_events(rng, 4000, 0.05, 0.2), _two_events(rng, 2000, 0.15, 0.05)]
    return _held(6000, stats.chapman_figure(*map(sum, zip(*strata, strict=True))))


def darroch(rng, population):
    """Six weeks in which marking and recovery rates both change threefold, and fish take up to two weeks."""
    weekly = rng.multinomial(population, np.array([1, 3, 5, 5, 3, 1]) / 18)
    marking, recovery = np.linspace(0.09, 0.03, 6), np.linspace(0.3, 0.1, 8)
    released = rng.binomial(weekly, marking)
    recaptures, examined = np.zeros((6, 8)), np.zeros(8)
    for week in range(6):
        for fish, tally in ((released[week], recaptures[week]), (weekly[week] - released[week], examined)):
            tally[week : week + 3] += rng.binomial(rng.multinomial(fish, [0.25, 0.55, 0.2]), recovery[week : week + 3])
    solution, _ = stats.pooled_darroch(released, examined + recaptures.sum(axis=0), recaptures)
    return _held(population, solution and solution.figure)


def retention(rng, loss):
    live = rng.integers(150, 6000, 12)
    shed = rng.binomial(live, loss * rng.lognormal(0, 0.5, 12))
    kept = 1 - rng.hypergeometric(shed, live - shed, 100) / 100
    lower, upper = stats.retention_interval(live.tolist(), [100] * 12, kept.tolist())
    return bool(lower <= 1 - shed.sum() / live.sum() <= upper)


def weir_gap(rng, days, persistence, run=None):
    run = _run(rng, 90, 60_000, 14, 0.5, persistence) if run is None else run
    busy = np.searchsorted(np.cumsum(run), np.array([0.1, 0.9]) * run.sum())
    first = int(rng.integers(*busy))
    missed = list(range(first, min(first + days, len(run) - 2)))
    counts = {day: float(fish) for day, fish in enumerate(run) if day not in missed}
    return _held(run[missed].sum(), stats.fill_figure(counts, stats.weir_weights(list(counts), missed)))


def fry(rng, persistence, flood=0):
    """Two whole nights a week."""
    run = _run(rng, 78, 1_000_000, 13, 0.4, persistence)
    counts = {day: float(run[day]) for day in range(78) if day % 7 in (0, 3) and not 44 < day <= 44 + flood}
    weights = stats.line_weights(list(counts))
    return _held(run[list(weights)].sum(), stats.fill_figure(counts, weights))


def efficiency(rng, trials, variation):
    rates = 0.1 * rng.lognormal(-(variation**2) / 2, variation, trials)
    return _held(10, stats.efficiency_expansion([200] * trials, rng.binomial(200, rates).tolist()))


def spawners(rng, gaussian):
    """Weekly surveys that each err by 25%, of fish that live 11 days."""
    standing = np.convolve(_run(rng, 70, 8000, 9, 0.3), np.ones(11))
    days = np.arange(int(rng.integers(7)), len(standing), 7)
    counts = rng.poisson(standing[days] * rng.lognormal(-0.03, 0.25, len(days)))
    bell = stats.gaussian_area(days.tolist(), counts.tolist())
    area = bell.area if gaussian else stats.fish_days(days.tolist(), counts.tolist(), 11)
    return _held(standing.sum(), bell.around(area))


def creel(rng, strata, sampled, skew, too_busy=np.inf):
    """Strata of 30 periods, whose boat counts are lognormal with that log SD. Up to 12 boats are interviewed."""
    truth, samples = 0, []
    for _ in range(strata):
        catches = [rng.poisson(0.5, boats) for boats in rng.poisson(10 * rng.lognormal(-(skew**2) / 2, skew, 30))]
        truth += sum(kept.sum() for kept in catches)
        periods = [Period(len(kept), kept[:12].tolist() if len(kept) < too_busy else []) for kept in catches[:sampled]]
        samples.append(StratumSample(30, periods))
    return _held(truth, total_of_strata(expand_strata(samples)))


def expansion(rng, expand, years):
    factors = 4.8 * rng.lognormal(0, 0.25, years + 1)
    return _held(factors[-1], expand([1000] * years, 1000 * factors[:-1]))


def age_share(rng):
    """Older fish come early, and 40 are sampled each week whatever its run."""
    weekly, old_shares = [2000, 9000, 15000, 6000, 1000], [0.7, 0.6, 0.4, 0.3, 0.2]
    old = rng.binomial(weekly, old_shares)
    sampled = rng.hypergeometric(old, weekly - old, 40)
    share, variance = stats.stratified_share([stats.Stratum(fish, 40) for fish in weekly], sampled.tolist())
    lower, upper = stats.proportion_interval(share, share * (1 - share) / variance)
    return bool(lower <= old.sum() / sum(weekly) <= upper)


def projection(rng, years, drift=0.0, forecast=False):
    runs = [
        np.roll(_run(rng, 130, 50_000 * rng.lognormal(0, 0.45), 13, 0.5), round(rng.normal(drift * (year - years), 4)))
        for year in range(years + 1)
    ]
    total = runs[-1].sum()
    projected = stats.project_total(range(years), runs[:-1], years, runs[-1][: int(rng.integers(52, 70))])
    if forecast:
        projected = stats.with_forecast(projected, total * rng.lognormal(0, 0.3), 0.3)
    return bool(projected.quantile(0.025) <= total <= projected.quantile(0.975))


def projection_from_marks(rng):
    """A wheel whose catch rate changes from year to year marks all that it catches."""
    runs = [
        np.roll(_run(rng, 130, 30_000 * rng.lognormal(0, 0.4), 13, 0.5), round(rng.normal(0, 4))) for _ in range(13)
    ]
    catches = [rng.binomial(run, 0.04 * rng.lognormal(0, 0.2)) for run in runs]
    today = int(rng.integers(58, 75))
    marked = int(catches[-1][:today].sum())
    found, unmarked = rng.binomial([marked, runs[-1][:today].sum() - marked], 0.1).tolist()
    so_far = stats.chapman_figure(marked, found + unmarked, found)
    catch = stats.project_total(range(12), catches[:-1], 12, catches[-1][:today])
    projected = scaled(catch, so_far.estimate / marked, so_far.lower / marked, so_far.upper / marked)
    return bool(projected.quantile(0.025) <= runs[-1].sum() <= projected.quantile(0.975))


def outmigration(rng):
    """Two whole nights a week, and six trials on nights whose efficiency varies."""
    run = _run(rng, 78, 1_000_000, 13, 0.4, 0.3)
    rates = 0.1 * rng.lognormal(0, 0.3, 78)
    counts = {day: float(rng.binomial(run[day], rates[day])) for day in range(78) if day % 7 in (0, 3)}
    bridged = stats.fill_figure(counts, stats.line_weights(list(counts)))
    catch = stats.figure_sum([bridged, exact(sum(counts.values()))])
    trials = stats.efficiency_expansion([200] * 6, rng.binomial(200, rates[20:62:7]).tolist())
    return _held(run.sum(), stats.figure_product(catch, trials))


# What is simulated, how, and whether its counts are so small that an exact interval must hold more than 98%.
STUDIES = {
    "Petersen, 5 recaptures": (lambda rng: petersen(rng, 5), True),
    "Petersen, 15 recaptures": (lambda rng: petersen(rng, 15), False),
    "Petersen, 100 recaptures": (lambda rng: petersen(rng, 100), False),
    "Petersen with dropout": (petersen_with_dropout, False),
    "Chapman by size": (by_size, False),
    "Darroch, 250 recaptures": (lambda rng: darroch(rng, 20_000), False),
    "Darroch, 1,250 recaptures": (lambda rng: darroch(rng, 100_000), False),
    "Retention, 0.2% shed": (lambda rng: retention(rng, 0.002), True),
    "Retention, 2% shed": (lambda rng: retention(rng, 0.02), False),
    "Weir, 1 day missed": (lambda rng: weir_gap(rng, 1, 0.3), False),
    "Weir, 5 days missed": (lambda rng: weir_gap(rng, 5, 0.3), False),
    "Fry, two nights a week": (lambda rng: fry(rng, 0.3), False),
    "Fry, with an 18-night flood": (lambda rng: fry(rng, 0.3, 18), False),
    "Trap efficiency, 1 trial": (lambda rng: efficiency(rng, 1, 0), False),
    "Trap efficiency, 6 varying trials": (lambda rng: efficiency(rng, 6, 0.35), False),
    "Trap efficiency, 2 varying trials": (lambda rng: efficiency(rng, 2, 0.35), False),
    "Spawner fish-days, trapezoid": (lambda rng: spawners(rng, False), False),
    "Spawner fish-days, Gaussian": (lambda rng: spawners(rng, True), False),
    "Creel, one skewed stratum": (lambda rng: creel(rng, 1, 10, 1), False),
    "Creel, three skewed strata": (lambda rng: creel(rng, 3, 8, 1), False),
    "Creel, busy periods not interviewed": (lambda rng: creel(rng, 1, 10, 0.7, too_busy=15), False),
    "Peak-count expansion, 7 years": (lambda rng: expansion(rng, stats.mean_expansion, 7), False),
    "Foot-to-weir, 5 years": (lambda rng: expansion(rng, stats.geometric_expansion, 5), False),
    "Age share, weighted by week": (age_share, False),
    "Projection, 4 years": (lambda rng: projection(rng, 4), False),
    "Projection, 20 years": (lambda rng: projection(rng, 20), False),
    "Projection, drifting timing": (lambda rng: projection(rng, 20, 0.5), False),
    "Projection from mark-recapture": (projection_from_marks, False),
    "Outmigration": (outmigration, False),
    "Projection with a forecast": (lambda rng: projection(rng, 12, forecast=True), False),
}

# Where an interval's assumptions are broken, to see how far it fails.
HARD_CASES = {
    "Weir, 5 days missed, days independent": lambda rng: weir_gap(rng, 5, 0),
    "Weir, 5 days missed, pulses lasting days": lambda rng: weir_gap(rng, 5, 0.8),
    "Fry, pulses lasting days": lambda rng: fry(rng, 0.8),
    "Trap efficiency, 1 trial, varying": lambda rng: efficiency(rng, 1, 0.35),
    "Creel, one very skewed stratum": lambda rng: creel(rng, 1, 10, 1.3),
    "Petersen, both events select by size": pooled_despite_size,
}


def coverage(study, runs, seed=2025):
    """The share of intervals that held the truth, and the share of runs that gave one."""
    rng = np.random.default_rng(seed)
    held = [outcome for outcome in (study(rng) for _ in range(runs)) if outcome is not None]
    return sum(held) / len(held), len(held) / runs
