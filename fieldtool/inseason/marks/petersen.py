"""The pooled Petersen estimate of adult abundance, today and day by day."""

import datetime as dt
import math
from collections import Counter
from functools import lru_cache

from fieldtool import stats
from fieldtool.inseason.marks.experiment import Counts, Experiment
from fieldtool.inseason.marks.fish import by_date
from fieldtool.inseason.marks.results import EstimateWithPrecision, RunningDay
from fieldtool.inseason.result import Estimate, day_of
from fieldtool.stats.limits import Z

METHOD = "Chapman's form of the Petersen estimate, pooled; exact hypergeometric limits"


@lru_cache(maxsize=2048)
def chapman(counts: Counts) -> stats.Figure | None:
    if not 0 < counts.recaptured <= counts.marked:
        return None
    return stats.chapman_figure(counts.marked, counts.examined, counts.recaptured)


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


def widen_for_repeats(each_fish_once: Experiment, result: Estimate) -> None:
    """Untagged fish that count twice raise an estimate, so its lower limit must reach that of counting them once."""
    counts = each_fish_once.counts
    if each_fish_once.repeats.new_share and result.lower is not None and (figure := chapman(counts)):
        result.lower = min(result.lower, each_fish_once.corrected(figure, counts).lower)
        result.explain(f"Lower limit with each untagged fish counted once: {result.lower:,.0f}")


def add_precision(experiment: Experiment, result: EstimateWithPrecision) -> None:
    counts = experiment.counts
    objective = result.precision_objective = experiment.assumed["precision_pct"] / 100
    pooled = chapman(counts)
    if not pooled or not result.estimate or result.se is None:
        return
    cv = result.se / result.estimate
    result.precision = Z * cv
    if result.precision <= objective:
        result.more_to_examine = 0
        return
    # Dropout and stratifying add error that the pooled formula does not have.
    dropout_cv = experiment.staying.se / experiment.staying.estimate if experiment.staying else 0
    inflation = 1.0
    if pooled.se:
        inflation = math.sqrt(max(1, (cv**2 - dropout_cv**2) / (pooled.se / pooled.estimate) ** 2))
    share = counts.recaptured / counts.examined
    if needed := stats.examined_for_precision(counts.marked, share, objective / inflation, dropout_cv / inflation):
        result.more_to_examine = max(1, needed - counts.examined)


def running(experiment: Experiment) -> list[RunningDay]:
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
        marks_removed, taken_between = experiment.removed_by(day)
        counts = Counts(
            max(0, sum(count for date, count in marked.items() if date <= last_release) - marks_removed),
            sum(examined[date] for date in recovery_days),
            sum(n for (date, on), n in recaptures.items() if date <= day and not last_release < on <= day),
            taken_between,
        )
        counts = experiment.counts if day == days[-1] else counts
        figure = chapman(counts)
        limits = experiment.corrected(figure, counts) if figure else ()
        series.append(RunningDay(counts.marked, counts.examined, counts.recaptured, *limits, date=day))
    return series
