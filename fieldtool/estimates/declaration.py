"""What an estimate declares. The commands, screens, brief, radio lines, report and exports all follow from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from fieldtool.inseason.result import Estimate, HasLimits, Question
from fieldtool.inseason.scope import logged
from fieldtool.store.season import Season
from fieldtool.views.parts import View

Result = TypeVar("Result", bound=Estimate)
# A `BriefLine` of this rank or more counts a share of a run, and not the run itself.
INDEX_RANK = 90


@dataclass(frozen=True)
class Amount:
    """A number of fish, as the brief and the radio say it: "25,169 through the weir"."""

    counts: str  # the words after the number
    estimate: float
    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    through: str | None = None  # the last day that it covers
    that_day: float | None = None  # the fish of that day alone, if it was counted in full


@dataclass(frozen=True)
class BriefLine(Generic[Result]):
    """An estimate's line in the brief, and so on Home, at the foot of a form and on the radio.

    Of the estimates of one run, that with the lowest `rank` is its answer, and the rest are comparisons. One with no
    rank measures something else, such as tags or harvest, and stands beside the answer. A rank that depends on the
    result gives way to any fixed rank on the same log, though an index stands in for an estimate that is refused.
    """

    amount: Callable[[Result], Amount | None]
    rank: int | Callable[[Result], int] | None
    stage: Callable[[Result], str] = lambda _: "adult"

    def rank_of(self, result: Result) -> int | None:
        return self.rank(result) if callable(self.rank) else self.rank


@dataclass(frozen=True)
class Offer:
    """What an estimate is given to decide which of its questions a season's records allow."""

    season: Season
    as_of: str | None
    every_way: bool  # also each site, subset and method, for a list to choose from
    usual: list[Question]  # one for each log and species, and for each site that cannot be pooled

    def has(self, form: str, column: str = "date", /, **equal_to: str | None) -> bool:
        return bool(logged(self.season, [form], column, self.as_of, **equal_to))


@dataclass(frozen=True, kw_only=True)
class Estimator(Generic[Result]):
    name: str
    title: str
    tab: str  # of the estimates screen
    compute: Callable[[Season, Question], Result]
    source: str
    view: Callable[[Result], View]
    headline: Callable[[Result], str]  # the result in a few words, with or without an estimate
    brief: BriefLine[Result] | None  # None for an estimate that is only ever a comparison
    # With the option `form`, the logs to choose from. Otherwise all are read, and the last has the sites.
    logs: Sequence[str] | Callable[[Season], Sequence[str]]
    title_by_log: str = ""  # such as "{log} rate", for an estimate that is best known by the log that it is of
    pools_sites: bool = False
    options: tuple[str, ...] = ()
    also_reads: Sequence[str] = ()
    settings: tuple[str, ...] = ()  # the starts of the names of those that it uses
    offers: Callable[[Offer], list[Question]] = lambda offer: offer.usual
    way: Callable[[Question], str] = lambda _: ""  # names a question's options, in a list of its kind
    # The numbers that open flags and conflicts are weighed against: by default its brief's, or else its estimate.
    figures: Callable[[Result], Sequence[Amount | None]] | None = None
    on_request: bool = False  # looked at now and then, so left out of a list of all the estimates

    def figures_of(self, result: Result) -> Sequence[Amount | None]:
        if self.figures:
            return self.figures(result)
        return [self.brief.amount(result) if self.brief else amount_of(result, "", None)]

    def logs_in(self, season: Season) -> Sequence[str]:
        return self.logs(season) if callable(self.logs) else self.logs


def amount_of(result: HasLimits, counts: str, through: str | None) -> Amount | None:
    """For a result whose own estimate is the number of fish."""
    if result.estimate is None:
        return None
    return Amount(counts, result.estimate, result.se, result.lower, result.upper, through)
