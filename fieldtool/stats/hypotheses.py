"""Tests of a mark-recapture experiment's assumptions (Chapell 2013, Appendix A1)."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

ALPHA = 0.10
_SMALL_RECAPTURES, _SMALL_EVENT = 30, 100
_SUGGESTIVE, _REASSURING = 0.20, 0.30


class Test(NamedTuple):
    statistic: float
    df: int | None
    p: float


def chi_square_test(table: Sequence[Sequence[float]], *, yates: bool = False) -> Test | None:
    """Pearson's sum((O - E)^2 / E). Empty rows and columns are dropped; None if less than 2 x 2 remains."""
    rows = [row for row in table if sum(row) > 0]
    columns = [column for column in zip(*rows, strict=True) if sum(column) > 0]
    if min(len(rows), len(columns)) < 2:
        return None
    row_totals = [sum(row) for row in zip(*columns, strict=True)]
    freedom = (len(rows) - 1) * (len(columns) - 1)
    correction = 0.5 if yates and freedom == 1 else 0
    statistic, everything = 0.0, sum(row_totals)
    for column in columns:
        share = sum(column) / everything
        for observed, row_total in zip(column, row_totals, strict=True):
            expected = row_total * share
            statistic += max(abs(observed - expected) - correction, 0) ** 2 / expected
    return Test(statistic, freedom, chi_square_tail(statistic, freedom))


def chi_square_tail(statistic: float, freedom: int) -> float:
    """P(X > statistic), as the finite sum that whole degrees of freedom allow.

    This and `kolmogorov_tail` are in scipy.special, which takes longer to load than a brief may.
    """
    half = statistic / 2
    if half <= 0:
        return 1.0
    powers = (freedom / 2 - step for step in range(1, freedom // 2 + 1))
    tail = sum(math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    if freedom % 2:
        tail += math.erfc(math.sqrt(half))
    return min(tail, 1.0)


def kolmogorov_tail(x: float) -> float:
    """P(K > x) = 2 sum((-1)^(k - 1) exp(-2 k^2 x^2)). Below 0.15 the sum is slow, and is 1 to rounding error."""
    if x < 0.15:
        return 1.0
    return min(1.0, 2 * math.fsum(math.exp(-2 * (k * x) ** 2) * (1 if k % 2 else -1) for k in range(1, 40)))


def ks_test(one: Mapping[float, int], other: Mapping[float, int]) -> Test | None:
    """Kolmogorov-Smirnov on fish counted by length: D = max |F1 - F2| after ties, with its large-sample P."""
    sizes = sum(one.values()), sum(other.values())
    if not all(sizes):
        return None
    gap = widest = 0.0
    for length in sorted(one.keys() | other.keys()):
        gap += one.get(length, 0) / sizes[0] - other.get(length, 0) / sizes[1]
        widest = max(widest, abs(gap))
    return Test(widest, None, kolmogorov_tail(widest * math.sqrt(sizes[0] * sizes[1] / sum(sizes))))


def selectivity_case(p_values: Sequence[float], marked: int, examined: int, recaptured: int) -> str | None:
    """Case I to IV from the P of marked v recaptured, examined v recaptured, and marked v examined.

    I: neither event selects. II: the second does. III: the first does. IV: both do. None is a pattern
    that the protocol leaves to a person.
    """
    marked_p, examined_p, _ = p_values
    pattern = tuple(p < ALPHA for p in p_values)
    if pattern[0] and pattern[1]:  # Two events that favour the same fish both select, yet do not differ.
        return "IV"
    if pattern != (False, False, True):
        plain = {(False, False, False): "I", (True, False, True): "II", (False, True, True): "III"}
        return plain.get((pattern[0], pattern[1], pattern[2]))
    # The events differ, but the recaptures may be too few to show which one selects.
    marked_small, examined_small = (
        recaptured < _SMALL_RECAPTURES or size < _SMALL_EVENT for size in (marked, examined)
    )
    marked_hint, examined_hint = marked_small and marked_p <= _SUGGESTIVE, examined_small and examined_p <= _SUGGESTIVE
    if marked_hint and examined_hint:
        return "IV"
    if marked_hint and (not examined_small or examined_p >= _REASSURING):
        return "II"
    if examined_hint and (not marked_small or marked_p >= _REASSURING):
        return "III"
    return None if marked_small or examined_small else "I"


def pooled_for_test(hits: Sequence[float], totals: Sequence[float], least_expected: float = 5) -> list[list[float]]:
    """Rows of [hits, misses], with neighbours joined until each expects enough hits for a chi-square test."""
    rate = sum(hits) / sum(totals) if sum(totals) else 0
    rows: list[list[float]] = []
    for hit, total in zip(hits, totals, strict=True):
        if not rows or sum(rows[-1]) * rate >= least_expected:
            rows.append([0, 0])
        rows[-1] = [rows[-1][0] + hit, rows[-1][1] + max(total - hit, 0)]
    if len(rows) > 1 and sum(rows[-1]) * rate < least_expected:
        last = rows.pop()
        rows[-1] = [rows[-1][0] + last[0], rows[-1][1] + last[1]]
    return rows
