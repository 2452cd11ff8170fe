"""Tag retention and valid releases."""

from fieldtool.estimates.declaration import Amount, BriefLine, Estimator
from fieldtool.estimates.sources import JOHNSON
from fieldtool.inseason.result import Limits
from fieldtool.inseason.retention import BatchRow, BatchStatus, BatchTotals, RetentionEstimate, retention
from fieldtool.views.parts import Band, Chart, Table, Trace, View, date, dated, limit_words, percent
from fieldtool.views.words import NO_ESTIMATE
from fieldtool.wording import whole


def _retention_view(result: RetentionEstimate) -> View:
    if not result.series:
        return View()
    fact = (
        f"{whole(result.live_tagged)} live tagged fish; 95% limits {limit_words(result, percent)}; "
        f"recheck under {100 * result.threshold:g}%"
    )
    tables = [
        _batch_table(result.series),
        _group_table("Code", result.by_code),
        _group_table("Brood", result.by_brood),
        _group_table("Stage", result.by_stage),
    ]
    return View([fact], tables, [_chart(result.series, result.threshold)])


def _batch_table(series: list[BatchRow]) -> Table:
    rows = [
        [
            date(batch.date),
            batch.tag_code or "-",
            whole(batch.live_tagged),
            percent(batch.retention),
            "-" if batch.lower is None else f"{percent(batch.lower).removesuffix('%')}-{percent(batch.upper)}",
            whole(batch.valid_released),
            whole(batch.code_total),
            batch.status.upper() if batch.status == BatchStatus.RECHECK else batch.status,
        ]
        for batch in series
    ]
    return Table("By day", ["Date", "Code", "Live", "Retention", "95% limits", "Valid", "Code total", "Status"], rows)


def _group_table(label: str, groups: dict[str, BatchTotals]) -> Table:
    rows = [
        [
            name,
            whole(totals.live_tagged),
            percent(totals.retention),
            limit_words(Limits(lower=totals.lower, upper=totals.upper), percent),
            whole(totals.valid_released),
            whole(totals.pending_tagged),
        ]
        for name, totals in groups.items()
    ]
    return Table(f"By {label.lower()}", [label, "Live", "Retention", "95% limits", "Valid", "Pending fish"], rows)


def _chart(series: list[BatchRow], threshold: float) -> Chart:
    failed = [batch for batch in series if batch.status in (BatchStatus.RECHECK, BatchStatus.RECHECKED)]
    traces = [
        Trace("threshold", "reference", dated([(series[0].date, threshold), (series[-1].date, threshold)], 100)),
        Trace("released", "points", dated(((batch.date, batch.retention) for batch in series), 100)),
        Trace("failed test", "left_out", dated(((batch.date, batch.first_test) for batch in failed), 100)),
    ]
    lower = dated(((batch.date, batch.lower) for batch in series), 100)
    upper = dated(((batch.date, batch.upper) for batch in series), 100)
    return Chart("Tag retention by day, % of fish", traces, Band("95% limits", lower, upper), y_range=(None, 100))


def _headline(result: RetentionEstimate) -> str:
    if result.estimate is not None:
        pending = f", {result.pending_batches} pending" if result.pending_batches else ""
        return f"{percent(result.estimate)}, {whole(result.valid_released)} valid tags{pending}"
    if result.pending_batches:
        return f"{NO_ESTIMATE} ({whole(result.pending_tagged)} tagged fish pending)"
    return NO_ESTIMATE


def _valid_tags(result: RetentionEstimate) -> Amount | None:
    tags = result.valid_tags
    if tags.estimate is None:
        return None
    return Amount("valid tags", tags.estimate, tags.se, tags.lower, tags.upper, result.through)


ESTIMATORS = (
    Estimator(
        name="retention",
        title="Tag retention",
        tab="CWT",
        compute=retention,
        source=JOHNSON,
        view=_retention_view,
        headline=_headline,
        brief=BriefLine(_valid_tags, rank=None, stage=lambda result: result.stage),
        logs=("tagging",),
        pools_sites=True,
        settings=("retention_",),
    ),
)
