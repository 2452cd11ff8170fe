"""The pooled Petersen estimate of adult abundance, today and day by day."""

import datetime as dt
from collections import Counter
from functools import lru_cache
from typing import Any

from fieldtool import stats
from fieldtool.inseason.marks.events import by_date
from fieldtool.inseason.marks.experiment import Counts, Experiment
from fieldtool.inseason.result import Estimate, as_limits, day_of
from fieldtool.stats.limits import Z

METHOD = "Chapman's form of the Petersen estimate, pooled; exact hypergeometric limits"


@lru_cache(maxsize=2048)
def chapman(counts: Counts) -> stats.Figure | None:
    return stats.chapman_figure(*counts[:3]) if 0 < counts.recaptured <= counts.marked else None


def chapman_step(counts: Counts, figure: stats.Figure) -> str:
    return (
        f"N = (M + 1)(C + 1)/(R + 1) - 1 = {counts.marked + 1:,} x {counts.examined + 1:,} / "
        f"{counts.recaptured + 1:,} - 1 = {figure.estimate:,.0f}, SE {figure.se:,.0f}"
    )


def add_pooled(experiment: Experiment, result: Estimate) -> None:
    counts = experiment.counts
    if not (figure := chapman(counts)):
        return
    result.take(experiment.corrected(figure, counts))
    result.explain(
        f"M = {counts.marked:,} marked, C = {counts.examined:,} examined, R = {counts.recaptured:,} of them marked",
        chapman_step(counts, figure),
        "SE^2 = (M + 1)(C + 1)(M - R)(C - R) / ((R + 1)^2 (R + 2))",
        f"Limits: every N under which {counts.recaptured:,} recaptures are in neither 2.5% tail, "
        f"{figure.lower:,.0f} to {figure.upper:,.0f}",
        *experiment.correction_steps(figure.estimate),
    )


def precision(experiment: Experiment, result: Estimate) -> dict[str, Any]:
    """`more_to_examine` is None where there is nothing to go on, or where no number of fish would do."""
    counts, objective = experiment.counts, experiment.assumed["precision_pct"] / 100
    found = {"precision_objective": objective, "precision": None, "more_to_examine": None}
    pooled = chapman(counts)
    if not pooled or not result.estimate or result.se is None:
        return found
    # Dropout and stratifying add error that the pooled formula does not have.
    other_cv = experiment.staying.se / experiment.staying.estimate if experiment.staying else 0
    reached, pooled_cv = result.se / result.estimate, pooled.se / pooled.estimate
    inflation = max(1, (reached**2 - other_cv**2) / pooled_cv**2) ** 0.5 if pooled_cv else 1
    share = counts.recaptured / counts.examined
    needed = stats.examined_for_precision(counts.marked, share, objective / inflation, other_cv / inflation)
    more = 0 if Z * reached <= objective else needed and max(1, needed - counts.examined)
    return found | {"precision": Z * reached, "more_to_examine": more}


def running(experiment: Experiment) -> list[dict[str, Any]]:
    """The counts and estimate as they stood on each day with a record."""
    events, lag = experiment.events, dt.timedelta(days=experiment.lag_days)
    marked, examined = by_date(events.marked), by_date(events.examined)
    recaptures: Counter[tuple[str, str]] = Counter()
    for fish in events.examined:
        if fish.recaptured:
            recaptures[fish.date, fish.as_marked.date if lag and fish.as_marked else ""] += fish.number
    series, days = [], sorted(marked.keys() | examined.keys())
    for day in days:
        recovery_days = [date for date in examined if date <= day]
        last_release = (day_of(max(recovery_days)) - lag).isoformat() if lag and recovery_days else day
        removed = experiment.removed_by(day)
        counts = Counts(
            max(0, sum(count for date, count in marked.items() if date <= last_release) - removed["marks"]),
            sum(examined[date] for date in recovery_days),
            sum(n for (date, on), n in recaptures.items() if date <= day and not last_release < on <= day),
            removed["upriver"],
        )
        counts = experiment.counts if day == days[-1] else counts
        figure = chapman(counts)
        tallies = {"marked": counts.marked, "examined": counts.examined, "recaptured": counts.recaptured}
        series.append({"date": day} | tallies | as_limits(figure and experiment.corrected(figure, counts)))
    return series
