"""Darroch's estimate, stratified by statistical week of release and of recovery."""

from collections import Counter
from typing import Any

from fieldtool import stats
from fieldtool.inseason.marks.events import total
from fieldtool.inseason.marks.experiment import Experiment
from fieldtool.inseason.marks.petersen import chapman
from fieldtool.inseason.marks.selectivity import tally, week_of
from fieldtool.inseason.result import Estimate
from fieldtool.stats.darroch import FEWEST_RECAPTURES
from fieldtool.wording import counted

METHOD = "Darroch's estimate by statistical week of release and recovery, pooled only where it must be"

Week = tuple[int, int]


def add_darroch(experiment: Experiment, result: Estimate) -> None:
    result.details |= {"strata": [], "recaptures": [], "pooled": False}
    if not chapman(experiment.counts):
        return
    released, examined = (
        tally(fish, lambda one: week_of(one.date)) for fish in (experiment.marked, experiment.examined)
    )
    rows, columns = (sorted(weeks) for weeks in (released, examined))
    if not (table := _recapture_table(experiment, rows, columns, result)):
        result.refuse("No estimate: Darroch needs numbered tags, to tell in which week each recapture was released.")
        return
    arriving = experiment.counts.marked / total(experiment.marked)
    solution, pooling = stats.pooled_darroch(
        [released[w] * arriving for w in rows], [examined[w] for w in columns], table
    )
    strata: list[dict[str, Any]] = [
        {
            "release_weeks": [rows[at][1] for at in pooling.rows[place]],
            "recovery_weeks": [columns[at][1] for at in pooling.columns[place]],
            "released": round(pooling.released[place]),
            "examined": round(pooling.examined[place]),
            "passing": solution and solution.by_release[place],
        }
        for place in range(len(pooling.rows))
    ]
    pooled = len(strata) < max(len(rows), len(columns))
    result.details |= {"strata": strata, "recaptures": pooling.recaptures, "pooled": pooled}
    result.leave_out("Solutions refused", pooling.rejected)
    if not solution:
        why = pooling.rejected[-1] if pooling.rejected else f"each needs {FEWEST_RECAPTURES} recaptures"
        result.refuse(f"No estimate: no two strata give an admissible solution ({why}). Use petersen.")
        return
    result.take(experiment.corrected(solution.figure, experiment.counts), experiment.counts.examined)
    result.lower = max(result.lower or 0, min(result.estimate or 0, experiment.counts.handled))
    if pooled:
        refused = f" Refused: {pooling.rejected[-1]}." if pooling.rejected else ""
        spans = ["; ".join(week_span(s[key]) for s in strata) for key in ("release_weeks", "recovery_weeks")]
        result.warnings.append(
            f"Pooled to {len(strata)} strata: release weeks {spans[0]}, recovery {spans[1]}.{refused}"
        )
    terms = " + ".join(
        f"{catch:,.0f} x {fish / catch:.2f}" for catch, fish in zip(pooling.examined, solution.by_recovery, strict=True)
    )
    result.explain(
        f"m = {[[round(cell, 1) for cell in row] for row in pooling.recaptures]}, recaptures by release and recovery",
        f"r solves m r = a, the marks released: {[round(fish) for fish in pooling.released]}",
        f"N = sum of examined x r = {terms} = {solution.estimate:,.0f}, SE {solution.se:,.0f}",
        *experiment.correction_steps(solution.estimate),
    )


def week_span(weeks: list[int]) -> str:
    return f"{weeks[0]}-{weeks[-1]}" if len(weeks) > 1 else str(weeks[0])


def _recapture_table(
    experiment: Experiment, rows: list[Week], columns: list[Week], result: Estimate
) -> list[list[float]]:
    """A recapture with no release date is shared among the weeks as the tagged ones of its week were."""
    known = tally(experiment.recaptured, lambda f: f.as_marked and (week_of(f.as_marked.date), week_of(f.date)))
    unknown = tally(experiment.recaptured, lambda fish: None if fish.as_marked else week_of(fish.date))
    if not known:
        return []
    table = [[float(known[row, column]) for column in columns] for row in rows]
    overall = Counter({row: sum(line) for row, line in zip(rows, table, strict=True)})
    for at, column in enumerate(columns):
        like = [known[row, column] for row in rows]
        like = like if any(like) else [overall[row] * (row <= column) for row in rows]
        like = like if any(like) else [overall[row] for row in rows]
        for line, share in zip(table, like, strict=True):
            line[at] += unknown[column] * share / max(sum(like), 1)
    if unknown.total():
        result.warnings.append(
            f"{counted(unknown.total(), 'recapture')} with no release date, shared among weeks like the rest."
        )
    return table
