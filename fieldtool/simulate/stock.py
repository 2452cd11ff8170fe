"""A sockeye stock over many years: Ricker recruitment, a gillnet fishery, and a weir whose crew samples both."""

import datetime as dt
import tempfile
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fieldtool.forms.spec import Values
from fieldtool.simulate.season import write_records
from fieldtool.stats.ricker import Curves
from fieldtool.store.configure import start_season
from fieldtool_sync import targets

PROJECT, STORE = "Simulated Lake", "office.db"
FIRST_YEAR, YEARS = 2005, 20
LN_ALPHA, BETA, SIGMA = 1.6, 1 / 25_000, 0.4
MATURITY = {"1.2": 0.3, "1.3": 0.62, "1.4": 0.08}
_TOTAL_AGES = (4, 5, 6)
_SETTLING_YEARS, _DAYS = 20, 50
_AGED_AT_WEIR, _AGED_IN_CATCH = 240, 100


@dataclass
class TrueStock:
    spawners: dict[int, int] = field(default_factory=dict)
    recruits: dict[int, int] = field(default_factory=dict)
    escaped: dict[int, list[int]] = field(default_factory=dict)  # by year, at each age
    caught: dict[int, list[int]] = field(default_factory=dict)
    rng: np.random.Generator = field(default_factory=np.random.default_rng)

    @property
    def s_msy(self) -> float:
        return float(Curves(LN_ALPHA + SIGMA**2 / 2, BETA).s_msy)

    def aged(self, fish: list[int], sampled: int) -> dict[str, int]:
        return dict(
            zip(MATURITY, self.rng.multivariate_hypergeometric(fish, min(sampled, sum(fish))).tolist(), strict=True)
        )


def simulate_stock(seed: int, years: int = YEARS) -> TrueStock:
    """One more year than is logged, so that a forecast can be checked."""
    truth = TrueStock(rng=np.random.default_rng(seed))
    rng, runs = truth.rng, defaultdict[int, list[int]](lambda: [0] * len(MATURITY))
    first = FIRST_YEAR - _SETTLING_YEARS
    for year in range(first, FIRST_YEAR + years + 1):
        run = runs[year] if year >= first + _TOTAL_AGES[-1] else [int(40_000 * share) for share in MATURITY.values()]
        truth.caught[year] = rng.binomial(run, rng.uniform(0.15, 0.8)).tolist()
        truth.escaped[year] = [fish - taken for fish, taken in zip(run, truth.caught[year], strict=True)]
        spawners = truth.spawners[year] = sum(truth.escaped[year])
        recruits = truth.recruits[year] = round(spawners * np.exp(LN_ALPHA - BETA * spawners + rng.normal(0, SIGMA)))
        by_age = rng.multinomial(recruits, rng.dirichlet([60 * share for share in MATURITY.values()]))
        for at, age in enumerate(_TOTAL_AGES):
            runs[year + age][at] = int(by_age[at])
    return truth


def summary_tables(truth: TrueStock, years: int = YEARS) -> dict[str, list[Values]]:
    """As an analyst would have them for the years before fieldtool."""
    logged = range(FIRST_YEAR, FIRST_YEAR + years)

    def ages(fish: dict[int, list[int]], sampled: int) -> list[Values]:
        return [{"year": y, "age": age, "fish": n} for y in logged for age, n in truth.aged(fish[y], sampled).items()]

    return {
        "totals": [{"year": year, "fish": truth.spawners[year], "se": 0} for year in logged],
        "catches": [{"year": year, "fish": sum(truth.caught[year])} for year in logged],
        "ages": ages(truth.escaped, _AGED_AT_WEIR),
        "catch_ages": ages(truth.caught, _AGED_IN_CATCH),
    }


def write_stock(truth: TrueStock, folder: Path, years: int = YEARS) -> None:
    """Logs each year in a season of its own, and syncs it to a store beside the stock's settings."""
    settings = f'name = "{PROJECT} sockeye"\nspecies = "sockeye"\nstore = "{STORE}"\n'
    (folder / "stock.toml").write_text(settings, encoding="utf-8")
    with tempfile.TemporaryDirectory() as camp, targets.open_target(str(folder / STORE), create=True) as store:
        for year in range(FIRST_YEAR, FIRST_YEAR + years):
            with start_season(Path(camp, f"{year}.db"), PROJECT, year, {"simulated": True, "laptop": "weir"}) as season:
                write_records(season, _logs(truth, year))
                targets.sync(season, store)


def _logs(truth: TrueStock, year: int) -> dict[str, list[Values]]:
    rng, days = truth.rng, [dt.date(year, 6, 20) + dt.timedelta(days=day) for day in range(_DAYS)]

    def by_day(fish: int, peak: float) -> list[int]:
        shape = np.exp(-0.5 * ((np.arange(_DAYS) - peak) / 7) ** 2)
        return list(rng.multinomial(fish, shape / shape.sum()).tolist())

    def record(day: dt.date, site: str, **values: object) -> Values:
        return {"date": day, "site": site, "species": "sockeye", **values}

    # Older fish come earlier, so a sample must be weighted by week.
    passage = np.array([by_day(fish, 27 - 3 * at) for at, fish in enumerate(truth.escaped[year])]).T.tolist()
    flooded, rate = int(rng.integers(10, 40)), _AGED_AT_WEIR / truth.spawners[year]
    counted = [(day, fish) for at, (day, fish) in enumerate(zip(days, passage, strict=True)) if at != flooded]
    at_weir = [(day, "Weir", truth.aged(fish, int(rng.poisson(rate * sum(fish))))) for day, fish in counted]
    samples = [*at_weir, (days[20], "Inlet", truth.aged(truth.caught[year], _AGED_IN_CATCH))]
    return {
        "weir": [
            *(record(day, "Weir", count=sum(fish)) for day, fish in counted),
            record(days[flooded], "Weir", status="out"),
        ],
        "harvest": [record(days[20], "Inlet", count=sum(truth.caught[year]), fishery="gillnet", position="below")],
        "sample": [
            record(day, site, age=age) for day, site, aged in samples for age, fish in aged.items() for _ in range(fish)
        ],
    }
