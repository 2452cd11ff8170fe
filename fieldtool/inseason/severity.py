"""When a doubt about a number is serious: one rule for every estimator."""

from fieldtool.inseason.result import HasLimits

# An exact count has no room between its limits, yet nobody would act on a doubt of a few fish in thousands.
NEGLIGIBLE_SHARE = 0.02
# A shift this large matters once it has used up half of the room that the limits leave for chance.
LARGE_SHARE = 0.1


def would_mislead(shown: HasLimits, other: float | None) -> bool:
    """Whether a reader of `shown` would be misled if `other` were the right estimate. None means no estimate."""
    if shown.estimate is None or other is None:
        return (shown.estimate is None) != (other is None)
    limit = shown.upper if other > shown.estimate else shown.lower
    room = 0 if limit is None else abs(limit - shown.estimate)
    shift, size = abs(other - shown.estimate), min(abs(shown.estimate), abs(other))
    if shift > room:
        return shift > NEGLIGIBLE_SHARE * size
    return shift > room / 2 and shift > LARGE_SHARE * size


def is_biased(shown: HasLimits, other: float) -> bool:
    """The same, for a fault that leans one way. The limits make no room for that, however wide they are."""
    estimate = shown.estimate or 0
    return would_mislead(shown, other) or abs(other - estimate) > LARGE_SHARE * estimate
