"""All the fry that left: a net's catch, expanded by its efficiency trials."""

from fieldtool import stats
from fieldtool.inseason.daily.fry import fry
from fieldtool.inseason.daily.results import OutmigrationEstimate, Trial
from fieldtool.inseason.marks.cautions import FEW_RECAPTURES
from fieldtool.inseason.result import Question, figure_of
from fieldtool.notices import Log, Notice, Remedy, note, serious
from fieldtool.store.season import Season
from fieldtool.wording import counted, short_date

METHOD = "Area under the nightly catch, divided by the net's efficiency in all its valid trials"
FEW_TRIALS = 5


def outmigration(season: Season, question: Question) -> OutmigrationEstimate:
    catch = fry(season, question)
    result = OutmigrationEstimate.begun(question, METHOD)
    result.species, result.site, result.explanation = catch.species, catch.site, catch.explanation
    result.catch, result.through = catch.estimate, catch.through
    result.inherit(catch)
    if catch.estimate is None:
        return result
    result.trials = _trials(season, result)
    used = [trial for trial in result.trials if trial.used]
    result.leave_out("Trials unfinished or not valid", (short_date(t.date) for t in result.trials if not t.used))
    released, recaptured = [trial.released for trial in used], [trial.recaptured or 0 for trial in used]
    marks, found = result.released, result.recaptured = sum(released), sum(recaptured)
    if not found:
        text = f"No estimate: no Trap efficiency trial at {result.site} has a recapture yet."
        return result.refuse(note("no_recaptures", text))
    factor = stats.efficiency_expansion(released, recaptured)
    result.efficiency, result.estimate = 1 / factor.estimate, catch.estimate * factor.estimate
    if figure := figure_of(catch):
        result.take(stats.figure_product(figure, factor))
    result.add(*_thin_trials(len(used), found))
    result.explain(
        f"Fry for each one caught = (M + 1)/(R + 1) = {marks + 1:,} / {found + 1:,} = {factor.estimate:.2f} "
        f"({factor.lower:.2f} to {factor.upper:.2f})",
        f"Outmigration = {catch.estimate:,.0f} x {factor.estimate:.2f} = {result.estimate:,.0f}",
    )
    return result


def _trials(season: Season, result: OutmigrationEstimate) -> list[Trial]:
    columns = ("date", "released", "recaptured", "valid")
    rows = season.select("efficiency", *columns, species=result.species, site=result.site, through=result.as_of)
    return [
        Trial(
            date, released, found, found and found / released, bool(valid) and found is not None and found <= released
        )
        for date, released, found, valid in rows
    ]


def _thin_trials(trials: int, recaptured: int) -> list[Notice]:
    notices = []
    remedy = Remedy("Run more trials.", Log("efficiency"))
    if trials == 1:
        text = "One trial stands for the whole season. The interval omits changes with flow."
        notices.append(serious("one_trial", text, remedy))
    elif trials < FEW_TRIALS:
        notices.append(note("few_trials", f"Only {trials} trials, so the interval is wide.", remedy))
    if recaptured < FEW_RECAPTURES:
        text = f"Only {counted(recaptured, 'recapture')} in the trials; go by the interval."
        notices.append(note("few_recaptures", text))
    return notices
