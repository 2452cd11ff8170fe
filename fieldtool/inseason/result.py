"""What is asked of an estimator, and what it answers."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, Protocol, Self

from fieldtool.notices import Notice, note
from fieldtool.stats import Figure
from fieldtool.wording import listed

# The `metadata` of a result's field that serves other estimators or the views, and is no key of its JSON.
INTERNAL = {"internal": True}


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


class HasLimits(Protocol):
    @property
    def estimate(self) -> float | None: ...
    @property
    def se(self) -> float | None: ...
    @property
    def lower(self) -> float | None: ...
    @property
    def upper(self) -> float | None: ...


@dataclass(frozen=True)
class Limits:
    """A figure of which any part may be unknown."""

    estimate: float | None = None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None


@dataclass
class Explanation:
    """`formula` has a line for each step, with this season's numbers in it."""

    formula: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    source: str = ""


@dataclass
class Estimate:
    """`estimate` is None when it cannot be had, and the first notice then says why. Limits are 95%.

    Each estimator has a subclass, whose fields are its further JSON keys. For scripts, `warnings` holds the notices'
    texts, and `fieldtool.estimate` puts those further keys in `details`. Fieldtool's own code reads neither.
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
    details: dict[str, Any] = field(default_factory=dict, metadata=INTERNAL)
    explanation: Explanation = field(default_factory=Explanation)
    notices: list[Notice] = field(default_factory=list)  # the refusal, then the serious ones, then the notes
    refusal: Notice | None = field(default=None, metadata=INTERNAL)
    log_title: str = field(default="", metadata=INTERNAL)  # where there was a choice of logs

    @classmethod
    def begun(cls, question: Question, method: str) -> Self:
        return cls(question.name, method, question.species, question.site, question.as_of)

    @property
    def serious_notices(self) -> list[Notice]:
        return [notice for notice in self.notices if notice.is_serious]

    def to_json(self) -> dict[str, Any]:
        """The object that `fieldtool estimate --json` prints."""
        return _plain_fields(self) | self.details

    def further_keys(self) -> dict[str, Any]:
        """The part of the JSON that is particular to this estimator."""
        common = {spec.name for spec in fields(Estimate)}
        return {name: value for name, value in _plain_fields(self).items() if name not in common}

    def add(self, *notices: Notice) -> None:
        for notice in notices:
            if notice in self.notices:
                continue
            place = len(self.notices)
            if notice.is_serious:
                place = sum(other.is_serious or other == self.refusal for other in self.notices)
            self._insert(place, notice)

    def add_first(self, *notices: Notice) -> None:
        """The serious ones go ahead of the others, as a mistake in the records is often the cause of those."""
        for notice in reversed(notices):
            if notice.is_serious and notice not in self.notices:
                self._insert(int(self.refusal is not None), notice)
        self.add(*notices)

    def refuse(self, reason: Notice | str) -> Self:
        """Say why there is no estimate."""
        self.refusal = note("no_estimate", reason) if isinstance(reason, str) else reason
        self._insert(0, self.refusal)
        return self

    def warn_first(self, *warnings: str) -> None:
        """For scripts: notes that go ahead of the others, except for the reason that there is no estimate."""
        for warning in reversed(warnings):
            self._insert(int(self.estimate is None), note("added_by_script", warning))

    def take(self, figure: Figure, at_least: float = 0) -> None:
        """`at_least` is the fish actually seen, which no limit may fall below."""
        self.estimate, self.se, self.lower, self.upper = floored(figure, at_least)

    def take_limits(self, found: HasLimits) -> None:
        self.estimate, self.se, self.lower, self.upper = found.estimate, found.se, found.lower, found.upper

    def inherit(self, basis: "Estimate") -> None:
        """Take on the notices of an estimate that this one rests on, and its refusal if it has one."""
        if basis.refusal:
            self.refuse(basis.refusal)
        self.add(*basis.notices)

    def explain(self, *steps: str) -> None:
        self.explanation.formula += steps

    def leave_out(self, reason: str, records: Iterable[str]) -> None:
        if names := list(dict.fromkeys(records)):
            self.explanation.left_out.append(f"{reason}: {listed(names, 30)}")

    def _insert(self, place: int, notice: Notice) -> None:
        self.notices.insert(place, notice)
        self.warnings.insert(place, notice.text)


@dataclass
class ChosenLogEstimate(Estimate):
    """An estimate that can be had from any of several logs."""

    form: str | None = None


def plain(value: Any) -> Any:
    """As JSON holds it. Dataclasses and named tuples become objects, and dates become text."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Notice):
        return value.to_json()
    if isinstance(value, dt.date):
        return value.isoformat()
    if is_dataclass(value):
        return _plain_fields(value)
    if hasattr(value, "_asdict"):
        return plain(value._asdict())
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, tuple):
        return tuple(map(plain, value))
    return [plain(item) for item in value]


def _plain_fields(value: Any) -> dict[str, Any]:
    return {spec.name: plain(getattr(value, spec.name)) for spec in fields(value) if spec.metadata != INTERNAL}


def floored(figure: Figure, at_least: float) -> Figure:
    estimate, se, lower, upper = figure
    return Figure(max(estimate, at_least), se, max(lower, at_least), max(upper, at_least))


def limits_of(found: HasLimits | None) -> Limits:
    return Limits(found.estimate, found.se, found.lower, found.upper) if found else Limits()


def figure_of(found: HasLimits) -> Figure | None:
    if found.estimate is None or found.se is None or found.lower is None or found.upper is None:
        return None
    return Figure(found.estimate, found.se, found.lower, found.upper)


def day_of(date: str) -> dt.date:
    return dt.date.fromisoformat(date)
