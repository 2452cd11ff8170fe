"""How the projection would have done in a river's own earlier years."""

from statistics import fmean

from fieldtool import stats
from fieldtool.inseason.outlook.basis import basis_for, catch_timing, choose_form, no_history
from fieldtool.inseason.outlook.results import BacktestCase, BacktestEstimate
from fieldtool.inseason.result import Question
from fieldtool.notices import note
from fieldtool.stats.projection import log_error
from fieldtool.store.season import Season
from fieldtool.wording import counted

METHOD = "Each year projected from those before it alone, on the dates when a quarter and a half had usually passed"
FEWEST_YEARS = 3


def backtest(season: Season, question: Question) -> BacktestEstimate:
    result = BacktestEstimate.begun(question, METHOD)
    if not (form := choose_form(season, question, result)):
        return result
    chosen = (result.species, result.site, question.as_of)
    basis = catch_timing(season, *chosen) if form == "marking" else basis_for(season, form, *chosen)
    earlier, result.form = basis.earlier, form
    result.leave_out("Years that missed over 40% of their run", map(str, earlier.left_out))
    if not earlier.years:
        return result.refuse(no_history(season, result, basis.run.site))
    if len(earlier.years) <= FEWEST_YEARS:
        text = f"No backtest: it needs {FEWEST_YEARS + 1} earlier years, and has {len(earlier.years)}."
        return result.refuse(note("few_years", text))
    hindcasts = stats.backtest(earlier.years, earlier.runs, min(question.years, len(earlier.years) - FEWEST_YEARS))
    cases = result.cases = [
        BacktestCase(year, share, earlier.days[day].strftime("%m-%d"), *figures)
        for year, share, day, *figures in hindcasts
    ]
    error = result.error = fmean(log_error(case.projected, case.total) for case in cases)
    agency = result.mean_share_error = fmean(log_error(case.mean_share, case.total) for case in cases)
    result.ratio = error / agency if agency > 1e-9 else None
    result.coverage = fmean(case.is_held for case in cases)
    result.width = fmean(case.upper / max(case.lower, 1) for case in cases)
    if form == "marking":
        result.add(note("timing_only", "This tests the timing of the catch only, not the mark-recapture estimate."))
    result.explain(
        f"Error = mean of |ln(projected / total)| over {counted(len(cases), 'case')} = {error:.3f}",
        f"Mean-share method: count to date / the last ten years' mean share passed. Its error is {agency:.3f}",
    )
    return result
