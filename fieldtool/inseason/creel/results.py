"""What a creel estimate holds."""

from dataclasses import dataclass, field

from fieldtool.inseason.result import INTERNAL, Estimate


@dataclass(frozen=True, kw_only=True)
class StratumTotal:
    estimate: float | None = None
    se: float | None = None
    periods: int | None
    sampled: int
    problem: str | None = None  # why it has no estimate
    periods_to_date: int | None = None  # those that the estimate covers: fewer than all while it is under way


@dataclass
class CreelEstimate(Estimate):
    quantity: str = "kept"
    subset: list[str] = field(default_factory=list)
    by_stratum: dict[str, StratumTotal] = field(default_factory=dict)
    observed: float = 0  # reported by the boats interviewed
    boats_interviewed: int = 0
    through: str | None = None  # the last day that it covers
    boats_blank: int = field(default=0, metadata=INTERNAL)  # interviewed, but with no answer
    has_zeros: bool = field(default=False, metadata=INTERNAL)  # whether any boat's answer is 0
