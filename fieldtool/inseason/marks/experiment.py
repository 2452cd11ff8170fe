"""A mark-recapture experiment as it stands on a day, and the corrections that all its estimates share."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from fieldtool import stats
from fieldtool.forms.spec import Values
from fieldtool.inseason.defined import assumptions, target
from fieldtool.inseason.marks.events import Fish, MarkEvents, mark_events, total
from fieldtool.inseason.result import Estimate, Question, begun, day_of, floored
from fieldtool.inseason.scope import settle
from fieldtool.stats.limits import exact
from fieldtool.store.season import Season


class Removal(NamedTuple):
    """A catch taken between marking and recovery. `upriver` is its fish, if they had passed the marking site."""

    date: str
    size_class: str
    marks: int
    upriver: int


class Counts(NamedTuple):
    marked: int  # that could reach the recovery area
    examined: int
    recaptured: int
    taken_between: float = 0

    @property
    def handled(self) -> int:
        return self.marked + self.examined - self.recaptured


@dataclass
class Experiment:
    events: MarkEvents
    assumed: Values
    lag_days: int
    removals: list[Removal]

    @cached_property
    def last_release(self) -> str:
        """Marks released after this day have not had time to arrive."""
        if not (self.lag_days and self.events.examined):
            return dt.date.max.isoformat()
        return (day_of(self.events.examined[-1].date) - dt.timedelta(days=self.lag_days)).isoformat()

    @cached_property
    def marked(self) -> list[Fish]:
        return [fish for fish in self.events.marked if fish.date <= self.last_release]

    @cached_property
    def examined(self) -> list[Fish]:
        """A fish whose mark is left out of M is an unmarked fish in C."""
        last_day = max(self.events.recovery_through.values(), default="")
        return [
            fish._replace(recaptured=False, as_marked=None)
            if fish.as_marked and self.last_release < fish.as_marked.date <= last_day
            else fish
            for fish in self.events.examined
        ]

    @cached_property
    def recaptured(self) -> list[Fish]:
        return [fish for fish in self.examined if fish.recaptured]

    @cached_property
    def counts(self) -> Counts:
        removed = self.removed_by(dt.date.max.isoformat())
        marked = max(0, total(self.marked) - removed["marks"])
        return Counts(marked, total(self.examined), total(self.recaptured), removed["upriver"])

    @cached_property
    def staying(self) -> stats.Figure | None:
        dropouts, followed = self.assumed["dropouts"], self.assumed["followed"]
        return stats.staying_share(dropouts, followed) if followed else None

    def removed_by(self, day: str) -> Counter[str]:
        taken = [removal for removal in self.removals if removal.date <= day]
        return Counter(marks=sum(one.marks for one in taken), upriver=sum(one.upriver for one in taken))

    def corrected(self, figure: stats.Figure, counts: Counts) -> stats.Figure:
        """Less dropout, plus the fish taken on the way: the run past the marking site."""
        if self.staying:
            figure = floored(stats.figure_product(figure, self.staying), counts.examined)
        return stats.figure_sum([figure, exact(counts.taken_between)]) if counts.taken_between else figure

    def correction_steps(self, before: float) -> list[str]:
        steps = []
        if self.staying:
            dropped = f"{self.assumed['dropouts']}/{self.assumed['followed']}"
            after = before * self.staying.estimate
            steps.append(
                f"Less dropout: N (1 - d) = {before:,.0f} x (1 - {dropped}) = {after:,.0f}, with variance "
                f"V (1 - d)^2 + N^2 s^2 + V s^2, where s^2 = d (1 - d)/n = {self.staying.se**2:.5f}"
            )
        if self.counts.taken_between:
            steps.append(f"Plus {self.counts.taken_between:,.0f} fish caught between the marking and recovery sites")
        return steps

    def details(self) -> dict[str, Any]:
        marked, examined, recaptured, _ = self.counts
        return {
            **{"marked": marked, "examined": examined, "recaptured": recaptured},
            **{"marks_removed": sum(removal.marks for removal in self.removals), "lag_days": self.lag_days},
            "dropout": self.staying and 1 - self.staying.estimate,
        }


def start(season: Season, question: Question, method: str) -> tuple[Estimate, Experiment]:
    """With no records to go on, the experiment is empty and the result says why."""
    result = begun(question, method)
    result.site = None
    has_records = settle(season, ["marking", "recovery"], result, one_site=False)
    result.site = question.site
    events = mark_events(season, result.species, question.site, question.as_of) if has_records else MarkEvents()
    sites = [*events.marking_through, *events.recovery_through]
    assumed = assumptions(season, result.species, sites)
    lag_days = (assumed["lag_days"] or 0) if question.lag_days is None else question.lag_days
    columns = ("date", "size_class", "marks_removed", "count", "position")
    catches = season.select("harvest", *columns, species=result.species, through=question.as_of) if has_records else []
    removals = [
        Removal(date, size_class, marks, count if position == "above" else 0)
        for date, size_class, marks, count, position in catches
        if marks is not None
    ]
    result.goal = target(season, "goal", result.species, sites, "inriver run")
    return result, Experiment(events, assumed, lag_days, removals)
