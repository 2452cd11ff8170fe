"""What the estimators of age, sex and size answer."""

from dataclasses import dataclass, field

from fieldtool.inseason.result import Estimate


@dataclass(frozen=True)
class ClassShare:
    """The fish of one age or sex. `se`, `lower` and `upper` are those of its proportion."""

    sampled: int
    proportion: float
    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    mean_length_mm: float | None = None
    length_se: float | None = None
    abundance: float | None = None
    abundance_se: float | None = None


@dataclass(frozen=True)
class AgedStratum:
    stratum: str
    fish: float | None
    aged: int


@dataclass(frozen=True)
class Mean:
    sampled: int
    mean: float | None = None
    sd: float | None = None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None


@dataclass
class SampleEstimate(Estimate):
    length_type: str | None = None  # that of all the lengths that were averaged


@dataclass
class CompositionEstimate(SampleEstimate):
    form: str = "sample"
    stage: str = "adult"
    sampled: int = 0
    aged: int = 0
    strata: list[AgedStratum] = field(default_factory=list)
    by_age: dict[str, ClassShare] = field(default_factory=dict)
    by_sex: dict[str, ClassShare] = field(default_factory=dict)
    by_sex_and_age: dict[str, ClassShare] = field(default_factory=dict)
    weighted_by: str | None = None
    taken_from: str | None = None  # which event of a mark-recapture experiment
    total: float | None = None
    total_se: float | None = None


@dataclass
class JuvenilesEstimate(SampleEstimate):
    stage: str | None = None
    length: Mean | None = None
    weight: Mean | None = None
    needed: int | None = None
    sample_goal: int | None = None
    within_mm: float | None = None
    lengths: list[tuple[float, int]] = field(default_factory=list)  # the fish at each length
