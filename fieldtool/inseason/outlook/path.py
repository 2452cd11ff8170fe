"""How a projection was reached, and the path by which the rest of the run usually comes."""

import datetime as dt

from fieldtool import stats
from fieldtool.inseason.outlook.basis import Basis
from fieldtool.inseason.outlook.results import Lateness, PathDay, ProjectionEstimate
from fieldtool.stats.projection import RECENT_DAYS, usual_shares
from fieldtool.wording import counted, whole

USUAL_WITHIN_DAYS = 2


def describe(basis: Basis, projected: stats.Projection, factor: float, result: ProjectionEstimate) -> None:
    """`projected` is in the log's own fish, and `factor` turns those into the run's."""
    middle = projected.quantile(0.5)
    last = max(basis.counts, default=basis.earlier.days[0] - dt.timedelta(days=1))
    usual, unseen = basis.usual_share(last), basis.unseen_share
    result.usual_share = usual
    if usual > unseen:
        result.mean_share_estimate = factor * basis.total / (usual - unseen)
    shares = dict(zip(basis.earlier.days, usual_shares(basis.earlier.runs).tolist(), strict=True))
    if basis.total > 0 and 0.05 <= usual <= 0.95:
        like = next((day for day, share in shares.items() if share - unseen >= basis.total / middle), max(shares))
        result.timing = _lateness((last - like).days)
    result.series = _so_far(basis, factor)
    if projected.quantile(0.975) > basis.total:
        result.series += _to_come(basis, shares)
    recent, fit = sum(list(basis.counts.values())[-RECENT_DAYS:]), projected.fit
    result.explain(
        f"Count to the last whole day C = {whole(basis.total)}; in its last {RECENT_DAYS} days W = {whole(recent)}",
        f"Fitted to {counted(len(basis.earlier.years), 'earlier year')}, with k = {fit['offset']:,.1f}: "
        f"ln(to come + k) = {fit['level']:.3f} {fit['to_date']:+.3f} ln(C + k) {fit['last_week']:+.3f} ln(W + k) "
        f"= {fit['mean']:.3f} +/- {fit['sd']:.2f}",
        f"Total = {whole(basis.total)} + {whole(middle - basis.total)} to come = {whole(middle)} "
        f"({whole(projected.quantile(0.025))} to {whole(projected.quantile(0.975))})",
    )


def _lateness(days: int) -> Lateness:
    if abs(days) <= USUAL_WITHIN_DAYS:
        return Lateness(days, "usual")
    return Lateness(days, "late" if days > 0 else "early")


def _so_far(basis: Basis, factor: float) -> list[PathDay]:
    series, so_far = [], 0.0
    for day in basis.shown.days:
        so_far += day.fish * factor
        series.append(PathDay(day.date.isoformat(), so_far, None))
    return series


def _to_come(basis: Basis, shares: dict[dt.date, float]) -> list[PathDay]:
    last = basis.run.days[-1].date if basis.run.days else dt.date.min
    passed = basis.usual_share(last)
    if passed >= 1:
        return []
    later = {day: share for day, share in shares.items() if day > last}
    return [PathDay(day.isoformat(), None, (share - passed) / (1 - passed)) for day, share in later.items()]
