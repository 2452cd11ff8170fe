"""How the projection would have done in a river's own earlier years."""

from statistics import fmean

from fieldtool import stats
from fieldtool.inseason.outlook.basis import basis_for, catch_timing, choose_form, no_history
from fieldtool.inseason.result import Estimate, Question, begun
from fieldtool.stats.projection import log_error
from fieldtool.store.season import Season
from fieldtool.wording import counted

METHOD = "Each year projected from those before it alone, on the dates when a quarter and a half had usually passed"
FEWEST_YEARS = 3


def backtest(season: Season, question: Question) -> Estimate:
    result = begun(question, METHOD)
    result.details = dict.fromkeys(("form", "error", "mean_share_error", "ratio", "coverage", "width")) | {"cases": []}
    if not (form := choose_form(season, question, result)):
        return result
    chosen = (result.species, result.site, question.as_of)
    basis = catch_timing(season, *chosen) if form == "marking" else basis_for(season, form, *chosen)
    earlier = basis.earlier
    result.details["form"] = form
    result.leave_out("Years that missed over 40% of their run", map(str, earlier.left_out))
    if not earlier.years:
        return result.refuse(f"No backtest: {no_history(season, result, basis.site)}")
    if len(earlier.years) <= FEWEST_YEARS:
        return result.refuse(f"No backtest: it needs {FEWEST_YEARS + 1} earlier years, and has {len(earlier.years)}.")
    cases = stats.backtest(earlier.years, earlier.runs, min(question.years, len(earlier.years) - FEWEST_YEARS))
    error, agency = (
        fmean(log_error(getattr(case, way), case.total) for case in cases) for way in ("projected", "mean_share")
    )
    result.details |= {
        **{"error": error, "mean_share_error": agency, "ratio": error / agency if agency > 1e-9 else None},
        "coverage": fmean(case.lower <= case.total <= case.upper for case in cases),
        "width": fmean(case.upper / max(case.lower, 1) for case in cases),
        "cases": [case._asdict() | {"day": earlier.days[case.day].strftime("%m-%d")} for case in cases],
    }
    if form == "marking":
        result.warnings.append("This tests the timing of the catch only, not the mark-recapture estimate.")
    result.explain(
        f"Error = mean of |ln(projected / total)| over {counted(len(cases), 'case')} = {error:.3f}",
        f"Mean-share method: count to date / the last ten years' mean share passed. Its error is {agency:.3f}",
    )
    return result
