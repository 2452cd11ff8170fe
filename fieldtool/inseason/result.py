"""What is asked of an estimator, and what it answers."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any

from fieldtool.stats import Figure
from fieldtool.wording import listed

LIMITS = ("estimate", "se", "lower", "upper")


@dataclass(frozen=True)
class Question:
    name: str
    species: str | None = None
    site: str | None = None
    as_of: str | None = None
    form: str | None = None
    lag_days: int | None = None
    by: str = "size"
    quantity: str = "kept"
    subset: tuple[str, ...] = ()
    cutoff: str | None = None
    multiplier: float | None = None
    stream_life: float | None = None
    observer_pct: float | None = None
    method: str = "trapezoid"
    stage: str | None = None
    years: int = 12
    headline_only: bool = False  # skip the day-by-day intervals, which cost most of the time


@dataclass
class Explanation:
    """`formula` has a line for each step, with this season's numbers in it."""

    formula: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    source: str = ""


@dataclass
class Estimate:
    """`estimate` is None when it cannot be had, and the first warning then says why.

    `lower` and `upper` are 95% limits. `details` holds the keys particular to this estimate.
    """

    name: str
    method: str
    species: str | None = None
    site: str | None = None
    as_of: str | None = None
    estimate: float | None = None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    warnings: list[str] = field(default_factory=list)
    goal: dict[str, Any] | None = None  # only one for the same species, size class and measure
    simulated: bool = False
    details: dict[str, Any] = field(default_factory=dict)
    explanation: Explanation = field(default_factory=Explanation)

    def to_json(self) -> dict[str, Any]:
        """The object that `fieldtool estimate --json` prints."""
        plain = {name: value for name, value in vars(self).items() if name != "details"}
        return plain | self.details | {"explanation": asdict(self.explanation)}

    def refuse(self, reason: str) -> "Estimate":
        self.warnings.insert(0, reason)
        return self

    def warn_first(self, *warnings: str) -> None:
        """Ahead of the others, except for the reason that there is no estimate."""
        at = int(self.estimate is None)
        self.warnings[at:at] = warnings

    def take(self, figure: Figure, at_least: float = 0) -> None:
        """`at_least` is the fish actually seen, which no limit may fall below."""
        self.estimate, self.se, self.lower, self.upper = floored(figure, at_least)

    def explain(self, *steps: str) -> None:
        self.explanation.formula += steps

    def leave_out(self, reason: str, records: Iterable[str]) -> None:
        if names := list(dict.fromkeys(records)):
            self.explanation.left_out.append(f"{reason}: {listed(names, 30)}")


def begun(question: Question, method: str) -> Estimate:
    return Estimate(question.name, method, question.species, question.site, question.as_of)


def floored(figure: Figure, at_least: float) -> Figure:
    estimate, se, lower, upper = figure
    return Figure(max(estimate, at_least), se, max(lower, at_least), max(upper, at_least))


def as_limits(figure: Figure | None) -> dict[str, float | None]:
    return figure._asdict() if figure else dict.fromkeys(LIMITS)


def figure_of(result: Estimate) -> Figure | None:
    if result.estimate is None or result.se is None or result.lower is None or result.upper is None:
        return None
    return Figure(result.estimate, result.se, result.lower, result.upper)


def day_of(date: str) -> dt.date:
    return dt.date.fromisoformat(date)
