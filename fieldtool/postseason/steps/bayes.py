"""The Bayesian age-structured model: its data checked, and its draws summed up."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fieldtool.errors import FieldtoolError
from fieldtool.forms.spec import Values
from fieldtool.notices import Option, Remedy, note, serious
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.inputs.tables import AGE_COUNT
from fieldtool.postseason.results import Result, grouped, plain
from fieldtool.postseason.steps.escapement import Escapement
from fieldtool.postseason.steps.harvest import Harvest
from fieldtool.postseason.steps.spawner_recruit import profile_table
from fieldtool.stats.chains import bulk_ess, r_hat
from fieldtool.stats.quantity import Quantity, total
from fieldtool.stats.ricker import Curves
from fieldtool.wording import counted, whole

SAMPLES, MAX_SAMPLES, MAX_YEARS = 10_000, 200_000, 150
FEWEST_BROODS = 5
POOR_R_HAT, POOR_ESS, MANY_DIVERGENCES = 1.01, 400, 0.002
_LEAST_CV = 0.01  # a count still has to have some spread to be sampled
_UNKNOWN_CV = 0.3
_PERCENTILES = {"p05": 5, "median": 50, "p95": 95}


@dataclass
class Posterior(Result):
    """`draws` has a row for each chain, under each parameter's name."""

    draws: dict[str, Any] = field(default_factory=dict)


def model_rows(stock: Stock, escapement: Escapement, harvest: Harvest) -> list[Values]:
    """The state-space table that the reconstruction implies. Young ages are left out, as they are not spawners."""
    ages, rows = [age for age in escapement.ages.counted if age not in escapement.ages.young], []
    indexes = {row["year"]: row["index"] for row in escapement.result.tables.get("survey_index", ())}
    for year, parents in escapement.spawners.items():
        inriver = [escapement.inriver.get((year, age)) for age in ages]
        caught = [harvest.at(year, age) for age in ages]
        upriver = escapement.removed.get(year, 0)
        taken = total([*(cell.value for cell in caught if cell), Quantity(upriver)]) if all(caught) else None
        direct = None if year in escapement.from_surveys or not parents.value.estimate else parents.value
        row = {
            "year": year,
            "aerial_count": indexes.get(year) or None,
            **_with_cv("harvest", taken),
            **_with_cv("spawners", direct),
        }
        fish = [
            sum(cell.value.estimate for cell in cells if cell) * all(inriver)
            for cells in zip(inriver, caught, strict=True)
        ]
        worth = stock.settings["effective_age_sample"] / (sum(fish) or 1)
        rows.append(row | {f"age_{age}_count": own * worth for age, own in zip(ages, fish, strict=True)})
    timed = [row["year"] for row in rows if row["harvest"] is not None and any(row[f"age_{age}_count"] for age in ages)]
    return [row for row in rows if timed and min(timed) <= row["year"] <= max(timed)]


def _with_cv(name: str, value: Quantity | None) -> Values:
    cv = value and math.sqrt(value.in_full().squared_cv)
    return {name: value and value.estimate, f"{name}_cv": _UNKNOWN_CV if cv and math.isnan(cv) else cv}


def fit_if_possible(rows: Sequence[Values], samples: int) -> Result:
    try:
        _arrays(rows)
    except FieldtoolError as too_thin:
        result = Posterior("state-space")
        result.refuse(note("too_little_for_model", too_thin.notice.text, too_thin.remedy))
        return result
    return fit_state_space(rows, samples=samples)


def fit_state_space(rows: Sequence[Values], *, samples: int = SAMPLES, seed: int = 1) -> Posterior:
    if not 100 <= samples <= MAX_SAMPLES:
        raise FieldtoolError(
            f"Each chain takes 100 to {MAX_SAMPLES:,} draws.",
            remedy=Remedy("Give a number between those.", Option("samples")),
        )
    years, ages, columns = _arrays(rows)
    try:
        from fieldtool.stats.state_space import Observations, sample_posterior
    except ImportError as error:
        raise FieldtoolError(
            'The Bayesian model needs fieldtool\'s bayes extra. Install it with: pip install ".[bayes]"'
        ) from error
    drawn = sample_posterior(Observations(ages, *columns), samples, seed)
    curves = Curves(drawn["ln_alpha"] + drawn["sigma"] ** 2 / (2 * (1 - drawn["phi"] ** 2)), drawn["beta"])
    result = Posterior("state-space")
    result.draws = {"s_msy": curves.s_msy, **{name: drawn[name] for name in ("ln_alpha", "beta", "sigma", "phi", "d")}}
    result.draws |= {"alpha": np.exp(drawn["ln_alpha"]), "s_max": 1 / curves.beta, "s_eq": curves.a / curves.beta}
    result.draws |= {"sigma_stationary": drawn["sigma"] / np.sqrt(1 - drawn["phi"] ** 2)}
    result.draws |= {f"pi_{age}": drawn["pi"][..., at] for at, age in enumerate(ages)}
    _summarise(result, int(drawn["diverged"].sum()))
    result.tables["yield_profile"] = profile_table(curves, 3 * result.figures["s_msy"])
    for name in ("spawners", "recruits"):
        by_year = np.percentile(drawn[name], list(_PERCENTILES.values()), axis=(0, 1)).T.tolist()
        result.tables[name] = [
            {"year": year, **dict(zip(_PERCENTILES, own, strict=True))}
            for year, own in zip(years, by_year, strict=False)
        ]
    result.add_for(
        (year for year, fish in zip(years, columns[0], strict=True) if math.isnan(fish)),
        note(
            "harvest_unknown",
            "Harvest is not known, so any rate is allowed",
            Remedy("Give those years' harvest, with 0 for none."),
        ),
    )
    result.method.append(
        f"Age-structured Ricker with autocorrelated residuals and measurement error (McPherson et al. 2010), on "
        f"{years[0]}-{years[-1]}: {len(curves.a)} NUTS chains of {samples:,}. Each draw's S_MSY is its exact optimum."
    )
    return result


def _arrays(rows: Sequence[Values]) -> tuple[range, range, list[Any]]:
    by_year = {year: own[0] for year, own in grouped(rows, lambda row: row["year"]).items()}
    counted_ages = sorted(
        {int(match[1]) for row in rows for name, n in row.items() if n and (match := AGE_COUNT.fullmatch(name))}
    )
    if len(counted_ages) < 2 or counted_ages[0] < 2:
        raise FieldtoolError(
            "The model needs fish at two ages or more, from age 2 up.",
            remedy=Remedy("Give them in columns such as age_4_count."),
        )
    years, ages = range(min(by_year), max(by_year) + 1), range(counted_ages[0], counted_ages[-1] + 1)
    if not ages[0] + FEWEST_BROODS <= len(years) <= MAX_YEARS:
        raise FieldtoolError(
            f"The model takes {ages[0] + FEWEST_BROODS} to {MAX_YEARS} years for these ages, and has {len(years)}.",
            remedy=Remedy("Give it that many years, or use the least-squares goal."),
        )

    def column(name: str) -> Any:
        return np.array([by_year.get(year, {}).get(name) for year in years], dtype=float)

    for name in ("harvest", "spawners"):
        if np.isnan(column(name)).all():
            raise FieldtoolError(
                f"The model needs {name} in at least one year, to set its scale.", remedy=Remedy("Fill in that column.")
            )
    if np.nanmax(np.append(column("aerial_count") / column("spawners"), 0)) > 2:
        raise FieldtoolError(
            "An aerial_count is over twice its spawners, but the model takes surveys to see only part of them.",
            remedy=Remedy("Check both columns."),
        )
    # A harvest of none is taken as about one fish, since it is modelled on a log scale.
    harvest_cv = np.where(column("harvest") < 1, 1, np.maximum(column("harvest_cv"), _LEAST_CV))
    columns = [
        np.maximum(column("harvest"), 1),
        harvest_cv,
        column("spawners"),
        np.maximum(column("spawners_cv"), _LEAST_CV),
    ]
    age_counts = np.nan_to_num(np.column_stack([column(f"age_{age}_count") for age in ages]))
    return years, ages, [*columns, column("aerial_count"), age_counts]


def _summarise(result: Posterior, divergences: int) -> None:
    parameters = result.tables["parameters"] = [
        {"name": name, **dict(zip(_PERCENTILES, np.percentile(own, list(_PERCENTILES.values())).tolist(), strict=True))}
        | {"r_hat": r_hat(own), "ess": bulk_ess(own)}
        for name, own in result.draws.items()
    ]
    best, (lower, upper) = parameters[0], np.percentile(result.draws["s_msy"], [2.5, 97.5])
    result.figures = plain(
        {"s_msy": best["median"], "p05": best["p05"], "p95": best["p95"], "lower": lower, "upper": upper}
    )
    result.figures |= plain({"r_hat": best["r_hat"], "ess": best["ess"], "divergences": divergences})
    result.headline.append(
        f"S_MSY {whole(best['median'])} (90% interval {whole(best['p05'])} to {whole(best['p95'])})."
    )
    result.headline.append(f"R-hat {best['r_hat']:.3f}; effective sample size {best['ess']:,.0f}.")
    if poor := [row["name"] for row in parameters if not (row["r_hat"] <= POOR_R_HAT and row["ess"] >= POOR_ESS)]:
        text = (
            f"The chains are not to be trusted yet: R-hat is over {POOR_R_HAT} or the effective sample size under "
            f"{POOR_ESS} for {', '.join(poor)}."
        )
        result.add(serious("chains_not_mixed", text, Remedy("Run again with more draws.", Option("samples"))))
    if divergences > MANY_DIVERGENCES * result.draws["s_msy"].size:
        text = f"{counted(divergences, 'draw')} diverged, so the tails may be wrong. The data may say little."
        result.add(serious("draws_diverged", text, Remedy("Compare the least-squares goal before using these limits.")))
