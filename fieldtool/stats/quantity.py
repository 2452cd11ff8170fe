"""An estimate with its variance, carried through sums, products and ratios.

The reports add variances as if the parts were independent, and `variance` follows them. Parts often share an error,
such as a marked fraction or an expansion factor; `full_variance` allows for that. An unknown variance is NaN.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Quantity:
    estimate: float
    variance: float = 0
    extra: float = 0  # what the full variance adds
    shared: Mapping[Hashable, float] = field(default_factory=dict)  # how far one SD of each shared error moves it

    @property
    def se(self) -> float:
        return math.sqrt(self.variance)

    @property
    def full_variance(self) -> float:
        return abs(self.variance + self.extra)

    @property
    def squared_cv(self) -> float:
        return self.variance / self.estimate**2 if self.estimate else 0

    def scaled(self, by: float) -> "Quantity":
        return Quantity(self.estimate * by, self.variance * by**2, self.extra * by**2, _mixed((by, self)))

    def as_source(self, name: Hashable) -> "Quantity":
        """With all of its own error shared, under this name, by whatever is worked out from it."""
        own = self.full_variance - sum(move**2 for move in self.shared.values())
        return replace(self, shared={**self.shared, name: math.sqrt(own)}) if own > 0 else self

    def in_full(self) -> "Quantity":
        return replace(self, variance=self.full_variance, extra=0)


def measured(estimate: float, se: float | None) -> Quantity:
    return Quantity(estimate, math.nan if se is None else se**2)


def total(parts: Iterable[Quantity]) -> Quantity:
    parts = list(parts)
    shared = _mixed(*((1, part) for part in parts))
    together = sum(move**2 for move in shared.values()) - sum(m**2 for part in parts for m in part.shared.values())
    return Quantity(
        sum(part.estimate for part in parts),
        sum(part.variance for part in parts),
        sum(part.extra for part in parts) + together,
        shared,
    )


def product(x: Quantity, y: Quantity) -> Quantity:
    """V = X^2 V(y) + Y^2 V(x) - V(x) V(y) (Goodman 1960), but never less than either of its first two terms."""
    terms = (x.estimate**2 * y.variance, y.estimate**2 * x.variance)
    variance = max(sum(terms) - x.variance * y.variance, *terms)
    return replace(_linear(x.estimate * y.estimate, (y.estimate, x), (x.estimate, y)), variance=variance)


def ratio(x: Quantity, y: Quantity) -> Quantity:
    """Squared CVs add."""
    value = x.estimate / y.estimate
    return _linear(value, (1 / y.estimate, x), (-value / y.estimate, y))


def share(part: Quantity, rest: Quantity) -> Quantity:
    """U = H / (H + N), with V = (V(H) N^2 + V(N) H^2) / (H + N)^4."""
    whole = part.estimate + rest.estimate
    return _linear(part.estimate / whole, (rest.estimate / whole**2, part), (-part.estimate / whole**2, rest))


def sample_shares(counts: Mapping[str, float], source: Hashable) -> dict[str, Quantity]:
    """p = k / n and V = p (1 - p) / (n - 1). The shares of one sample covary, and add up with no error."""
    sampled = sum(counts.values())
    shares = {name: count / sampled for name, count in counts.items()}
    if sampled < 2:
        return {name: Quantity(p, math.nan) for name, p in shares.items()}
    spreads = {name: math.sqrt(p / (sampled - 1)) for name, p in shares.items()}
    return {
        name: Quantity(
            p,
            p * (1 - p) / (sampled - 1),
            shared={(source, other): ((other == name) - p) * spread for other, spread in spreads.items()},
        )
        for name, p in shares.items()
    }


def _linear(value: float, *slopes: tuple[float, Quantity]) -> Quantity:
    return replace(total(part.scaled(slope) for slope, part in slopes), estimate=value)


def _mixed(*weighted: tuple[float, Quantity]) -> dict[Hashable, float]:
    moves: dict[Hashable, float] = defaultdict(float)
    for weight, part in weighted:
        for source, move in part.shared.items():
            moves[source] += weight * move
    return dict(moves)
