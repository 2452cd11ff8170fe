"""What the estimates from stream surveys hold."""

from dataclasses import dataclass, field

from fieldtool.inseason.result import INTERNAL, Estimate, day_of
from fieldtool.stats import Figure


@dataclass(frozen=True)
class Survey:
    date: str
    live: float
    dead: float
    used: bool
    poor_visibility: bool = field(default=False, metadata=INTERNAL)

    @property
    def day(self) -> int:
        return day_of(self.date).toordinal()


@dataclass
class SurveyEstimate(Estimate):
    series: list[Survey] = field(default_factory=list)
    unfinished: bool = field(default=False, metadata=INTERNAL)  # later surveys may well add to it

    @property
    def through(self) -> str | None:
        return max((survey.date for survey in self.series if survey.used), default=None)

    @property
    def most_seen(self) -> float:
        """On any one day, live and dead. There cannot have been fewer spawners."""
        return max((survey.live + survey.dead for survey in self.series), default=0)


@dataclass(frozen=True)
class BellShape:
    area: float
    peak_day: float  # days after the first survey used
    spread: float


@dataclass
class ByCurve:
    trapezoid: float | None = None
    gaussian: float | None = None


@dataclass
class SpawnersEstimate(SurveyEstimate):
    fish_days: float | None = None
    stream_life: float | None = None
    stream_life_from: str | None = None
    observer_efficiency: float | None = None
    curve: str = "trapezoid"
    by_curve: ByCurve = field(default_factory=ByCurve)
    bell: BellShape | None = None
    to_date: bool = False


@dataclass(frozen=True)
class PeakCount:
    date: str
    count: float


@dataclass(frozen=True)
class CalibrationYear:
    year: int
    index: float
    total: float
    factor: float


@dataclass
class IndexEstimate(SurveyEstimate):
    index: float | None = None
    factor: Figure | None = None
    peaks: list[PeakCount] = field(default_factory=list)
    calibration: list[CalibrationYear] = field(default_factory=list)
