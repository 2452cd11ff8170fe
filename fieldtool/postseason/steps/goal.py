"""The escapement goal, from the brood table."""

import math
from dataclasses import replace

from fieldtool.notices import Remedy, note
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.results import Result
from fieldtool.postseason.steps.broods import BroodTable
from fieldtool.postseason.steps.escapement import Escapement
from fieldtool.postseason.steps.spawner_recruit import FitOptions, Pair, fit_goal
from fieldtool.wording import whole


def goal(stock: Stock, escapement: Escapement, table: BroodTable) -> Result:
    chosen = stock.years_in("fit_broods")
    pairs = [
        Pair(
            brood.year,
            brood.spawners.estimate,
            brood.recruits.estimate if brood.recruits else None,
            None if math.isnan(brood.spawners.variance) else brood.spawners.se,
            brood.smolts.estimate if brood.smolts else None,
            brood.survival.estimate if brood.survival else None,
        )
        for brood in table.broods
        if brood.spawners and (not chosen or brood.year in chosen)
    ]
    options = FitOptions.of(stock.settings)
    if stock.settings["young_per_spawner"] is None:
        options = replace(options, young_per_spawner=_young_per_spawner(escapement, table))
    result = fit_goal(pairs, options, "goal")
    fitted = {row["brood_year"] for row in result.tables.get("fit", ())}
    remedy = Remedy("The brood table's remarks say what each lacks.")
    if chosen and fitted:
        result.add_for(chosen - fitted, note("broods_not_fitted", "Asked for in fit_broods, but not complete", remedy))
    result.add_for(
        (brood.year for brood in table.broods if brood.year in fitted and brood.remarks),
        note("fit_uses_imputed", "Fitted broods rest partly on imputed figures", remedy),
    )
    factor = escapement.result.figures.get("expansion_factor")
    if factor and result.figures["s_msy"]:
        counts = {f"index_{end}": result.figures[f"goal_{end}"] / factor for end in ("lower", "upper")}
        result.figures |= counts
        result.headline.insert(2, "In survey counts that is {} to {}.".format(*map(whole, counts.values())))
    return result


def _young_per_spawner(escapement: Escapement, table: BroodTable) -> float:
    """tau = f / (1 - f), where f is the young ages' share of the complete broods' fish in the river."""
    ages = escapement.ages
    cells = [
        item for brood in table.broods if len(brood.inriver) == len(ages.counted) for item in brood.inriver.items()
    ]
    young, grown = (
        sum(cell.value.estimate for age, cell in cells if (age in ages.young) == kind) for kind in (True, False)
    )
    return young / grown if grown else 0
