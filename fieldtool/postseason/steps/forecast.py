"""Next season's run, from siblings: past the counting site for the camps, and the terminal run for the fisheries."""

import math
from statistics import fmean

from fieldtool.forms.names import fold_name, split_names
from fieldtool.notices import Remedy, note, serious
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.results import Result
from fieldtool.postseason.steps.allowable import allowable_catch, escapement_target
from fieldtool.postseason.steps.escapement import Escapement
from fieldtool.postseason.steps.harvest import Harvest
from fieldtool.stats import siblings
from fieldtool.wording import whole

INRIVER_RUN = "inriver run"


def forecast(stock: Stock, escapement: Escapement, harvest: Harvest, goal: Result) -> Result:
    result = Result("forecast", tables={"forecast": [], "forecast_by_age": [], "backtest": []})
    counted = {year for year, _ in escapement.inriver} | escapement.spawners.keys()
    if not counted:
        result.figures["year"] = None
        result.refuse(
            note(
                "no_forecast",
                "No forecast: there is no escapement.",
                Remedy("Give the stock a store, or a totals table."),
            )
        )
        return result
    year = result.figures["year"] = max(counted) + 1
    inriver = {key: cell.value.estimate for key, cell in escapement.inriver.items()}
    outside = {fold_name(name) for name in split_names(stock.settings["outside_fisheries"])}
    for name in outside - {fold_name(catch.fishery) for catch in harvest.catches}:
        text = f"outside_fisheries names {name}, but no fishery goes by that name."
        result.add(serious("unknown_outside_fishery", text, Remedy("Check its spelling in stock.toml.")))
    terminal = {key: fish + cell.value.estimate for key, fish in inriver.items() if (cell := harvest.at(*key, outside))}
    for measure, runs in ((INRIVER_RUN, inriver), ("terminal run" if outside else "total run", terminal)):
        _forecast_one(measure, runs, year, escapement, result)
    run = next((row["fish"] for row in result.tables["forecast"] if row["measure"] != INRIVER_RUN), None)
    target = escapement_target(stock, lambda: goal)
    if run is not None and target is not None:
        allowed = allowable_catch(stock, run, target)
        result.headline += allowed.headline
        result.add(*allowed.notices)
        result.figures |= allowed.figures
        result.tables |= allowed.tables
    result.method.append(
        "Each age is regressed, on logs, on its brood's fish of a year younger; an age with no such siblings takes its "
        "recent mean. The limits are as wide as the backtest's misses."
    )
    return result


def _forecast_one(measure: str, runs: siblings.Runs, year: int, escapement: Escapement, result: Result) -> None:
    ages = [age for age in escapement.ages.counted if age not in escapement.ages.young]
    is_current = all((year - 1, age) in runs for age in ages)
    by_age = siblings.forecast_ages(runs, ages, year) if is_current else None
    fish = sum(own.fish for own in (by_age or {}).values())
    if not (by_age and fish and (figure := siblings.with_limits(fish, runs, ages, year))):
        text = f"No forecast of the {measure}: it needs every age for the last year and two others."
        result.add(note("no_forecast", text, Remedy("Complete the latest years' ages and harvest.")))
        return
    trials = siblings.backtest(runs, ages, year)
    errors = {
        f"{name}_error": fmean(abs(math.log(getattr(trial, name) / trial.run)) for trial in trials) if trials else None
        for name in ("forecast", "recent_mean")
    }
    row = {"measure": measure, "fish": fish, "se": figure.se, "lower": figure.lower, "upper": figure.upper}
    result.tables["forecast"].append(row | {"trials": len(trials)} | errors)
    result.tables["forecast_by_age"] += [
        {"measure": measure, "age": escapement.ages.counted[age], **own._asdict()} for age, own in by_age.items()
    ]
    result.tables["backtest"] += [{"measure": measure, **trial._asdict()} for trial in trials]
    result.headline.append(
        f"{year} {measure}: {whole(fish)} (95% limits {whole(figure.lower)} to {whole(figure.upper)})."
    )
    if len(trials) < siblings.FEWEST_TRIALS:
        text = f"The {measure} has too few years to backtest; its limits are the spread of the runs themselves."
        result.add(note("no_backtest", text, Remedy("Add earlier years if they are known.")))
    elif (errors["forecast_error"] or 0) > (errors["recent_mean_error"] or 0):
        text = f"In the backtest, the recent mean forecast the {measure} better than siblings did."
        result.add(note("recent_mean_better", text, Remedy("Weigh the recent mean too.")))
