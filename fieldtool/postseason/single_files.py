"""Methods that take one table, for any stock. A table is a file's path, a DataFrame or a list of rows."""

import math
from dataclasses import replace
from typing import Any

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.options import ImportOptions
from fieldtool.forms.spec import Values
from fieldtool.notices import Option, Remedy, note, serious_if
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.inputs.tables import Source, read_table
from fieldtool.postseason.results import Result, figures, with_se
from fieldtool.postseason.steps import bayes
from fieldtool.postseason.steps.spawner_recruit import FitOptions, Pair, fit_goal
from fieldtool.postseason.steps.tag_expansion import OVER_INSPECTED, POOL_STRATA, is_much_unsampled, tag_sample
from fieldtool.stats import contributions
from fieldtool.stats.quantity import Quantity, measured, total
from fieldtool.wording import counted, listed, whole

_Z_90 = 1.645
_RANDOM = ("random", "1")


def contribution(table: Source, theta: float, theta_se: float = 0, *, options: ImportOptions | None = None) -> Result:
    """One brood's harvest from its tags. `se` adds the strata's variances; `se_full` has their shared theta too."""
    if not (0 < theta <= 1 and 0 <= theta_se < theta):
        raise FieldtoolError(
            "Theta is the share of the brood with a tag: above 0, at most 1, and above its standard error.",
            remedy=Remedy("Give it as a fraction.", Option("theta")),
        )
    rows, result = _read("contribution", table, options)
    if others := [row for row in rows if row["sample_type"].lower() not in _RANDOM]:
        kinds = listed(sorted({row["sample_type"] for row in others}))
        text = f"Left out, as not a random sample: {counted(len(others), 'row')} of type {kinds}."
        result.add(note("not_random_sample", text, Remedy("Check sample_type if they were sampled at random.")))
        rows = [row for row in rows if row["sample_type"].lower() in _RANDOM]
    parts = [contributions.contribution(tag_sample(row), row["tags"], measured(theta, theta_se)) for row in rows]
    result.figures = _total(parts)
    result.tables["strata"] = [
        {"stratum": number, "tags": row["tags"], "estimate": part.estimate, "se": part.se}
        for number, (row, part) in enumerate(zip(rows, parts, strict=True), start=1)
    ]
    fuller = f"; SE {whole(result.figures['se_full'])} with their shared theta" if theta_se and rows[1:] else ""
    result.headline.append(f"{with_se(total(parts))} fish in {counted(len(rows), 'stratum', 'strata')}{fuller}.")
    if unsampled := sum(row["harvest"] for row in rows if not row["inspected"]):
        text = f"Strata holding {whole(unsampled)} fish were not sampled. Their share is unknown, and is left out."
        result.add(serious_if(is_much_unsampled(rows), "stratum_not_sampled", text, POOL_STRATA))
    if any(row["inspected"] > row["harvest"] for row in rows):
        result.add(replace(OVER_INSPECTED, text=f"{OVER_INSPECTED.text}. It is used as it stands."))
    result.method.append("r = N m / (lambda n theta), with the large-sample variance of Bernard and Clark (1996).")
    return result


def plan_release(
    table: Source, tagged: float, smolts: float, examined: float, *, options: ImportOptions | None = None
) -> Result:
    """The precision of a brood's harvest if `tagged` of its `smolts` carry tags and `examined` adults give theta."""
    if not (0 < tagged <= smolts < math.inf and 1 <= examined < math.inf):
        raise FieldtoolError(
            "The smolts tagged must be above 0 and at most all the smolts, and the adults examined at least 1.",
            remedy=Remedy("Check the three numbers."),
        )
    rows, result = _read("plan", table, options)
    share = tagged / smolts
    theta = Quantity(share, share * (1 - share) / examined)
    parts = [
        contributions.planned_contribution(tagged * row["pi"], row["phi"], row["lambda"], row["g_harvest"], theta)
        for row in rows
    ]
    result.tables["strata"] = [
        {"stratum": row["stratum"], "age": row["age"], **figures("harvest", part)}
        | {"tags": tagged * row["pi"], "chance_of_a_tag": -math.expm1(-tagged * row["pi"])}
        for row, part in zip(rows, parts, strict=True)
    ]
    found = result.figures = _total(parts) | {"theta": share, "tags": tagged * sum(row["pi"] for row in rows)}
    found |= {
        name: _Z_90 * found[se] / found["estimate"] for name, se in (("precision", "se"), ("precision_full", "se_full"))
    }
    result.headline.append(f"Expect {whole(found['tags'])} decoded tags and a harvest of {whole(found['estimate'])}.")
    result.headline.append(
        f"90% of the time that will be within {found['precision_full']:.1%}; "
        f"{found['precision']:.1%} if strata were independent."
    )
    result.method.append(
        "Johnson (2013), Appendix A1. Every stratum divides by one theta, so plan on the wider figure."
    )
    return result


def ricker(table: Source, *, options: ImportOptions | None = None, **settings: Any) -> Result:
    """Keywords are stock settings: fit_broods, recruits, survival, young_per_spawner, goal_range and so on."""
    stock = Stock.of({"name": "ricker", "young_per_spawner": 0} | settings)
    rows, read = _read("ricker", table, options)
    chosen = stock.years_in("fit_broods")
    rows = sorted((row for row in rows if not chosen or row["brood_year"] in chosen), key=lambda row: row["brood_year"])
    for row in rows:
        if row["recruits"] and row["smolts"] and not row["survival"]:
            row["survival"] = row["recruits"] / row["smolts"]
    pairs = [Pair(**row) for row in rows if row["spawners"] is not None]
    result = fit_goal(pairs, FitOptions.of(stock.settings), "ricker")
    response = "smolts" if stock.settings["recruits"] == "smolts" else "recruits"
    result.add_for(
        (row["brood_year"] for row in rows if None in (row["spawners"], row[response])),
        note("blank_left_out", "Left out for a blank", Remedy("Fill in any that are known.")),
    )
    result.method += read.method
    return result


def state_space(
    table: Source, *, samples: int = bayes.SAMPLES, seed: int = 1, options: ImportOptions | None = None
) -> bayes.Posterior:
    """The Bayesian age-structured model. Its result also has `draws`: an array for each parameter, a row a chain."""
    rows, read = _read("state_space", table, options)
    result = bayes.fit_state_space(rows, samples=samples, seed=seed)
    result.method += read.method
    return result


def _read(name: str, table: Source, options: ImportOptions | None) -> tuple[list[Values], Result]:
    rows, notes = read_table(name, table, options)
    if not rows:
        raise FieldtoolError(
            "That table has no rows.", remedy=Remedy("Check the file, and any filter on its rows.", Option("where"))
        )
    return rows, Result(name, method=[str(notice) for notice in notes])


def _total(parts: list[Quantity]) -> Values:
    fish = total(parts)
    return {"estimate": fish.estimate, "se": fish.se, "se_full": math.sqrt(fish.full_variance)}
