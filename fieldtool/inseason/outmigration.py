"""All the fry that left: a net's catch, expanded by its efficiency trials."""

from dataclasses import replace

from fieldtool import stats
from fieldtool.inseason.fry import fry
from fieldtool.inseason.marks.cautions import FEW_RECAPTURES
from fieldtool.inseason.result import Estimate, Question, figure_of
from fieldtool.store.season import Season
from fieldtool.wording import counted, short_date

METHOD = "Area under the nightly catch, divided by the net's efficiency in all its valid trials"
FEW_TRIALS = 5


def outmigration(season: Season, question: Question) -> Estimate:
    catch = fry(season, question)
    result = replace(catch, method=METHOD, estimate=None, se=None, lower=None, upper=None)
    result.details = {"catch": catch.estimate, "efficiency": None, "released": 0, "recaptured": 0, "trials": []}
    if catch.estimate is None:
        return result
    columns = ("date", "released", "recaptured", "valid")
    rows = season.select("efficiency", *columns, species=result.species, site=result.site, through=question.as_of)
    trials = result.details["trials"] = [
        {"date": date, "released": released, "recaptured": found, "efficiency": found and found / released}
        | {"used": bool(valid) and found is not None and found <= released}
        for date, released, found, valid in rows
    ]
    result.leave_out(
        "Trials unfinished or not valid", (short_date(trial["date"]) for trial in trials if not trial["used"])
    )
    released, recaptured = ([trial[part] for trial in trials if trial["used"]] for part in ("released", "recaptured"))
    marks, found = sum(released), sum(recaptured)
    result.details |= {"released": marks, "recaptured": found}
    if not found:
        return result.refuse(f"No estimate: no Trap efficiency trial at {result.site} has a recapture yet.")
    factor = stats.efficiency_expansion(released, recaptured)
    result.details["efficiency"] = 1 / factor.estimate
    result.estimate = catch.estimate * factor.estimate
    if figure := figure_of(catch):
        result.take(stats.figure_product(figure, factor))
    if found < FEW_RECAPTURES:
        result.warnings.insert(0, f"Only {counted(found, 'recapture')} in the trials; go by the interval.")
    if len(released) == 1:
        result.warnings.insert(0, "One trial stands for the whole season. The interval omits changes with flow.")
    elif len(released) < FEW_TRIALS:
        result.warnings.insert(0, f"Only {len(released)} trials, so the interval is wide. More will narrow it.")
    result.explain(
        f"Fry for each one caught = (M + 1)/(R + 1) = {marks + 1:,} / {found + 1:,} = {factor.estimate:.2f} "
        f"({factor.lower:.2f} to {factor.upper:.2f})",
        f"Outmigration = {catch.estimate:,.0f} x {factor.estimate:.2f} = {result.estimate:,.0f}",
    )
    return result
