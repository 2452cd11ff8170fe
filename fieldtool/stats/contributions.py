"""A stock's share of a harvest, from its coded wire tags (Bernard and Clark 1996, as the ADF&G reports apply it)."""

import math
from collections.abc import Hashable
from typing import NamedTuple

from .quantity import Quantity


class TagSample(NamedTuple):
    """One stratum: a fishery's catch in one time and place, or an escapement."""

    size: float
    inspected: float
    clipped: float
    heads_received: float
    tags_detected: float
    tags_decoded: float
    size_variance: float = 0

    @property
    def decoded_share(self) -> float:
        """lambda = (heads received / clipped) (decoded / detected). A ratio of none to none is 1."""
        heads = self.heads_received / self.clipped if self.clipped else 1
        return heads * (self.tags_decoded / self.tags_detected if self.tags_detected else 1)

    @property
    def effective_sample(self) -> float:
        return self.inspected * self.decoded_share


def marked_fraction(examined: int, clipped: int, heads: int, valid_tags: int) -> Quantity:
    """theta = (clipped / examined) (valid tags / heads read). Needs a head, unless no fish was clipped.

    G(theta) = (1 - a/n) n / (a (n - 1)) + (1 - s/a) (1 - v/s) / v, where G is the squared CV.
    """
    if not clipped or not valid_tags:
        return Quantity(0)
    theta = clipped / examined * valid_tags / heads
    of_clips = (1 - clipped / examined) * examined / (clipped * max(examined - 1, 1))
    return Quantity(theta, theta**2 * (of_clips + (1 - heads / clipped) * (1 - valid_tags / heads) / valid_tags))


def contribution(sample: TagSample, tags: float, theta: Quantity, brood: Hashable = None) -> Quantity:
    """r = N m / (lambda n theta), for m of the stock's tags. Strata of one `brood` share theta's error."""
    if not tags:
        return Quantity(0)
    seen_share = sample.effective_sample / sample.size
    return _expanded(tags, seen_share, sample.size_variance / sample.size**2, theta, brood)


def voluntary_contribution(tags: float, awareness: float, theta: Quantity, brood: Hashable = None) -> Quantity:
    """Each head that an angler sent in stands for `awareness` tags. The SE is taken as the estimate itself."""
    fish = awareness * tags / theta.estimate
    return Quantity(fish, fish**2, shared={("theta", brood): fish * math.sqrt(theta.squared_cv)})


def planned_contribution(
    expected_tags: float, sampled_share: float, decoded_share: float, harvest_squared_cv: float, theta: Quantity
) -> Quantity:
    """What a stratum will give if it yields its expected number of decoded tags (Johnson 2013, Appendix A1)."""
    return _expanded(expected_tags, sampled_share * decoded_share, harvest_squared_cv, theta, None)


def _expanded(tags: float, seen_share: float, of_size: float, theta: Quantity, brood: Hashable) -> Quantity:
    """V = r^2 (1 - (1 - Gp) (1 - GN) (1 - Gt)), with Gp = (1 - lambda phi theta) / m, GN and Gt the squared CVs."""
    fish = tags / (seen_share * theta.estimate)
    parts = (max(0, 1 - seen_share * theta.estimate) / tags, of_size, theta.squared_cv)
    # Two squared CVs over 1 would otherwise cancel.
    squared_cv = max(1 - math.prod(1 - part for part in parts), *(part for part in parts if part <= 1), 0)
    return Quantity(fish, fish**2 * squared_cv, shared={("theta", brood): fish * math.sqrt(theta.squared_cv)})
