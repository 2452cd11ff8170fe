"""What the projection and its backtest answer."""

from dataclasses import dataclass, field

from fieldtool.forms.daily_count import DailyCount
from fieldtool.forms.spec import Values
from fieldtool.inseason.result import INTERNAL, ChosenLogEstimate, Limits


@dataclass(frozen=True)
class Chances:
    """That the season ends below, within and above its goal."""

    below: float
    within: float
    above: float


@dataclass(frozen=True)
class Lateness:
    days_late: int
    looks: str  # early, usual or late


@dataclass(frozen=True)
class PathDay:
    date: str
    to_date: float | None
    share_of_rest: float | None  # of what is still to come, the share that has usually arrived by this day


@dataclass
class ProjectionEstimate(ChosenLogEstimate):
    measure: str | None = None
    size_class: str | None = None
    to_date: float | None = None
    through: str | None = None
    chances: Chances | None = None
    timing: Lateness | None = None
    usual_share: float | None = None
    mean_share_estimate: float | None = None
    forecast: Values | None = None
    harvest_above: int = 0
    years: list[int] = field(default_factory=list)
    series: list[PathDay] = field(default_factory=list)
    so_far: Limits = field(default_factory=Limits, metadata=INTERNAL)  # `to_date`, with its limits
    declared: DailyCount | None = field(default=None, metadata=INTERNAL)


@dataclass(frozen=True)
class BacktestCase:
    year: int
    share: float
    day: str  # MM-DD
    total: float
    projected: float
    lower: float
    upper: float
    mean_share: float

    @property
    def limits(self) -> Limits:
        return Limits(self.projected, None, self.lower, self.upper)

    @property
    def is_held(self) -> bool:
        return self.lower <= self.total <= self.upper


@dataclass
class BacktestEstimate(ChosenLogEstimate):
    error: float | None = None
    mean_share_error: float | None = None
    ratio: float | None = None
    coverage: float | None = None
    width: float | None = None
    cases: list[BacktestCase] = field(default_factory=list)
