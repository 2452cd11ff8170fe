"""What is asked of an estimator, and what it answers."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Question:
    name: str
    species: str | None = None
    site: str | None = None
    as_of: str | None = None
    form: str | None = None
    lag_days: int = 0
    quantity: str = "kept"
    cutoff: str | None = None
    multiplier: float | None = None
    headline_only: bool = False  # skip the day-by-day intervals, which cost most of the time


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

    def to_json(self) -> dict[str, Any]:
        """The object that `fieldtool estimate --json` prints."""
        return {name: value for name, value in vars(self).items() if name != "details"} | self.details

    def refuse(self, reason: str) -> "Estimate":
        self.warnings.insert(0, reason)
        return self


def day_of(date: str) -> dt.date:
    return dt.date.fromisoformat(date)
