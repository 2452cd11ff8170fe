"""Whether a weir may come out: enough quiet days in a row, late enough in the season."""

import datetime as dt

from fieldtool import stats
from fieldtool.days.observed import Status
from fieldtool.forms.spec import Values
from fieldtool.inseason.daily.results import PullRule
from fieldtool.inseason.daily.run import DailyRun
from fieldtool.stats.partial_runs import NEGLIGIBLE_END
from fieldtool.wording import counted, short_date

QUIET_SHARE = 0.01


def pull_rule(run: DailyRun, assumed: Values) -> PullRule:
    quiet, needed = _quiet_days(run), assumed["pull_days"]
    after = assumed["pull_after"] or _usual_end(run)
    days = f"{counted(quiet, 'day')} in a row under 1% ({needed} needed)"
    may_pull = quiet >= needed and after is not None and run.days[-1].date.isoformat() >= after
    if may_pull:
        advice = f"The weir may be pulled: {days}."
    elif after:
        advice = f"Keep the weir in: {days}; not before {short_date(after)}."
    else:
        advice = f"Keep the weir in: {days}; set its earliest date under Assumptions."
    return PullRule(may_pull, quiet, needed, after, advice)


def _quiet_days(run: DailyRun) -> int:
    quiet, so_far = 0, run.filled.total
    for day in reversed(run.days):
        if day.observed.status is not Status.COUNTED or abs(day.fish) >= QUIET_SHARE * so_far:
            break
        quiet += 1
        so_far -= day.fish
    return quiet


def _usual_end(run: DailyRun) -> str | None:
    if not (usual := run.earlier.shares):
        return None
    day = stats.quantile_day([day.toordinal() for day in usual], list(usual.values()), 1 - NEGLIGIBLE_END)
    return dt.date.fromordinal(day).isoformat()
