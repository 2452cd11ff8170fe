"""Coded-wire-tag retention and valid releases."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from fieldtool import stats
from fieldtool.forms.spec import Values
from fieldtool.inseason.result import Estimate, Limits, Question, day_of
from fieldtool.inseason.scope import settle
from fieldtool.inseason.severity import would_mislead
from fieldtool.notices import Log, Notice, Remedy, Task, note, serious, serious_if
from fieldtool.store import queries
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, short_date, whole

METHOD = "Valid tags / live tagged fish, over batches whose retention is known; exact binomial limits"
NO_CODE = "no code"
NOT_GIVEN = "not given"
# Fish are released within a day or two, after which they can no longer be tested.
DAYS_HELD = 2
# A crew that found so few tags would have rechecked the batch, so a slip of the keys is likelier.
LEAST_CREDIBLE_RETENTION = 0.7

_ADD_THE_TEST = Remedy("Add lines f, k and l.", Log("tagging"))


class BatchStatus(StrEnum):
    PENDING = "pending"
    PASSED = "passed"
    RECHECK = "recheck"  # is needed
    RECHECKED = "rechecked"


@dataclass
class BatchTotals:
    """`retention` and its limits are fractions. Only the last two fields count pending batches."""

    retention: float | None = None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    tagged: int = 0
    mortalities: int = 0
    live_tagged: int = 0
    valid_released: float = 0
    pending_batches: int = 0
    pending_tagged: int = 0


@dataclass(frozen=True)
class BatchRow:
    date: str
    site: str
    tag_code: str | None
    injector: str
    tagged: int
    live_tagged: int
    retention: float | None
    lower: float | None
    upper: float | None
    first_test: float | None
    valid_released: float | None
    code_total: float
    basis: str
    status: str


@dataclass
class RetentionEstimate(Estimate):
    tagged: int = 0
    mortalities: int = 0
    live_tagged: int = 0
    valid_released: float = 0
    pending_batches: int = 0
    pending_tagged: int = 0
    threshold: float = 0
    stage: str = "smolt"
    through: str | None = None  # the day of the last batch that counts
    by_code: dict[str, BatchTotals] = field(default_factory=dict)
    by_brood: dict[str, BatchTotals] = field(default_factory=dict)
    by_stage: dict[str, BatchTotals] = field(default_factory=dict)
    series: list[BatchRow] = field(default_factory=list)

    @property
    def valid_tags(self) -> Limits:
        """The estimate and its limits as numbers of fish."""
        if self.estimate is None:
            return Limits()
        if self.se is None or self.lower is None or self.upper is None:
            return Limits(self.valid_released)
        live = self.live_tagged
        return Limits(self.valid_released, self.se * live, self.lower * live, self.upper * live)


def retention(season: Season, question: Question) -> RetentionEstimate:
    result = RetentionEstimate.begun(question, METHOD)
    threshold_pct = season.settings.get("retention_threshold_pct")
    result.threshold = threshold_pct / 100
    if not settle(season, ["tagging"], result, one_site=False):
        return result
    rows = season.rows("tagging", species=result.species, site=question.site)
    logged = [row for row in rows if row["tagged"] and row["date"] <= (question.as_of or row["date"])]
    batches = list(filter(is_possible, logged))
    _add_up(result, batches)
    result.by_code = _grouped(
        batches, lambda batch: batch["tag_code"] or NO_CODE, with_interval=not question.headline_only
    )
    if not question.headline_only:
        result.by_brood = _grouped(batches, lambda batch: str(batch["brood_year"] or NOT_GIVEN))
        result.by_stage = _grouped(batches, lambda batch: batch["stage"] or NOT_GIVEN)
        result.series = _series(batches, threshold_pct)

    pending = list(filter(_is_pending, batches))
    result.add(*_impossible_notices(result, [batch for batch in logged if not is_possible(batch)]))
    result.add(*_low_retention_notices(result, batches, threshold_pct))
    if pending:
        result.add(*_pending_notices(result, pending, question.as_of or queries.last_logged_day(season)))
    result.add(*_blank_line_notices(batches))
    result.leave_out("Batches pending", (short_date(batch["date"]) for batch in pending))
    if result.estimate is None:
        text = "No batch with live tagged fish has its retention yet."
        return result.refuse(note("no_retention_yet", text, _ADD_THE_TEST))
    result.explain(
        f"Live = {result.tagged:,} tagged - {result.mortalities:,} deaths = {result.live_tagged:,}",
        f"Valid = sum of each batch's live fish x its retention = {result.valid_released:,.1f}",
        f"Retention = {result.valid_released:,.1f} / {result.live_tagged:,} = {result.estimate:.4f}",
    )
    return result


def first_test_pct(batch: Values) -> float | None:
    """Retention before any recheck."""
    if batch.get("retention_pct") is not None:
        return float(batch["retention_pct"])
    if batch.get("shed_tags") is not None and batch.get("live_tagged"):
        return float(100 * (batch["live_tagged"] - batch["shed_tags"]) / batch["live_tagged"])
    return None


def needs_recheck(batch: Values, threshold_pct: float) -> bool:
    tested = first_test_pct(batch)
    return batch.get("retention_basis") != "recheck" and tested is not None and round(tested, 9) < threshold_pct


def batch_status(batch: Values, threshold_pct: float) -> BatchStatus:
    if _is_pending(batch):
        return BatchStatus.PENDING
    if batch["retention_basis"] == "recheck":
        return BatchStatus.RECHECKED
    return BatchStatus.RECHECK if needs_recheck(batch, threshold_pct) else BatchStatus.PASSED


def is_possible(batch: Values) -> bool:
    return bool(0 <= (batch["valid_released"] or 0) <= batch["live_tagged"] + 1e-6)


def batch_totals(batches: Sequence[Values], *, with_interval: bool = True) -> BatchTotals:
    known = [batch for batch in batches if not _is_pending(batch)]
    pending = list(filter(_is_pending, batches))
    live = sum(batch["live_tagged"] for batch in known)
    valid = sum(batch["valid_released"] for batch in known)
    totals = BatchTotals(
        retention=valid / live if live else None,
        tagged=sum(batch["tagged"] for batch in known),
        mortalities=sum(batch["mortalities"] or 0 for batch in known),
        live_tagged=live,
        valid_released=round(valid, 6),
        pending_batches=len(pending),
        pending_tagged=sum(batch["tagged"] for batch in pending),
    )
    living = [batch for batch in known if batch["live_tagged"]]
    tested = [size for batch in living if (size := _sample_size(batch))]
    if with_interval and living and len(tested) == len(living):
        sizes = [batch["live_tagged"] for batch in living]
        shares = [batch["valid_released"] / batch["live_tagged"] for batch in living]
        totals.se = math.sqrt(stats.retention_variance(sizes, tested, shares))
        totals.lower, totals.upper = stats.retention_interval(sizes, tested, shares)
    return totals


def _is_pending(batch: Values) -> bool:
    return batch.get("valid_released") is None


def _sample_size(batch: Values) -> int | None:
    """How many fish stand behind the retention that was used, if that is on record."""
    if batch["retention_basis"] == "recheck":
        return int(batch["rechecked"])
    return batch["retention_tested"] or None


def _add_up(result: RetentionEstimate, batches: Sequence[Values]) -> None:
    totals = batch_totals(batches)
    result.estimate, result.se = totals.retention, totals.se
    result.lower, result.upper = totals.lower, totals.upper
    result.tagged, result.mortalities = totals.tagged, totals.mortalities
    result.live_tagged, result.valid_released = totals.live_tagged, totals.valid_released
    result.pending_batches, result.pending_tagged = totals.pending_batches, totals.pending_tagged
    result.through = max((batch["date"] for batch in batches if not _is_pending(batch)), default=None)
    stages = {batch["stage"] for batch in batches if batch["stage"]}
    if len(stages) == 1:
        result.stage = stages.pop()
    elif stages:
        result.stage = "juvenile"


def _grouped(
    batches: Sequence[Values], group_of: Callable[[Values], str], *, with_interval: bool = True
) -> dict[str, BatchTotals]:
    groups = defaultdict(list)
    for batch in batches:
        groups[group_of(batch)].append(batch)
    return {name: batch_totals(members, with_interval=with_interval) for name, members in groups.items()}


def _series(batches: Sequence[Values], threshold_pct: float) -> list[BatchRow]:
    series = []
    code_totals: dict[str | None, float] = defaultdict(float)
    for batch in batches:
        totals, first_test = batch_totals([batch]), first_test_pct(batch)
        code_totals[batch["tag_code"]] += totals.valid_released
        series.append(
            BatchRow(
                date=batch["date"],
                site=batch["site"],
                tag_code=batch["tag_code"],
                injector=batch["injector"],
                tagged=batch["tagged"],
                live_tagged=batch["live_tagged"],
                retention=totals.retention,
                lower=totals.lower,
                upper=totals.upper,
                first_test=None if first_test is None else first_test / 100,
                valid_released=batch["valid_released"],
                code_total=round(code_totals[batch["tag_code"]], 6),
                basis=batch["retention_basis"],
                status=batch_status(batch, threshold_pct).value,
            )
        )
    return series


def _impossible_notices(result: RetentionEstimate, impossible: Sequence[Values]) -> Iterator[Notice]:
    if not impossible:
        return
    fish = sum(batch["tagged"] for batch in impossible)
    finding = f"of {fish:,} fish left out, as the merged lines cannot all be true"
    remedy = Remedy("Correct them.", Task.REVIEW_CHECKS)
    yield serious_if(_matters(result, fish), "impossible_batch", _about(impossible, finding), remedy)


def _pending_notices(result: RetentionEstimate, pending: Sequence[Values], latest_day: str) -> Iterator[Notice]:
    """The season's latest record, and not the clock, says how long a batch has waited."""
    overdue = [batch for batch in pending if (day_of(latest_day) - day_of(batch["date"])).days > DAYS_HELD]
    # One that comes before a counted batch leaves a hole in the total through that day.
    overdue += [batch for batch in pending if batch not in overdue and batch["date"] < (result.through or "")]
    fish = sum(batch["live_tagged"] for batch in overdue)
    if overdue and _matters(result, fish):
        finding = f"never tested, so up to {fish:,} tags are not counted"
        yield serious("batches_overdue", _about(overdue, finding), _ADD_THE_TEST)
        pending = [batch for batch in pending if batch not in overdue]
    if pending:
        yield note("batches_pending", _about(pending, "pending, and not yet counted"), _ADD_THE_TEST)


def _low_retention_notices(
    result: RetentionEstimate, batches: Sequence[Values], threshold_pct: float
) -> Iterator[Notice]:
    failed = [batch for batch in batches if batch_status(batch, threshold_pct) is BatchStatus.RECHECK]
    incredible = [batch for batch in failed if _is_under(batch, 100 * LEAST_CREDIBLE_RETENTION)]
    shed = sum(batch["live_tagged"] - batch["valid_released"] for batch in incredible)
    if incredible and _matters(result, shed):
        finding = f"under {LEAST_CREDIBLE_RETENTION:.0%} retention, which takes off {whole(shed)} tags"
        remedy = Remedy("Check the figures, or add the recheck.", Log("tagging"))
        yield serious("retention_far_too_low", _about(incredible, finding), remedy)
    if failed:
        finding = f"under {threshold_pct:g}% retention with no recheck on record; counted as tested"
        yield note("batches_not_rechecked", _about(failed, finding))
    rechecked = [batch for batch in batches if batch_status(batch, threshold_pct) is BatchStatus.RECHECKED]
    if still_low := [batch for batch in rechecked if _is_under(batch, threshold_pct)]:
        finding = f"still under {threshold_pct:g}% after the recheck; counted as rechecked"
        yield note("low_after_recheck", _about(still_low, finding))


def _blank_line_notices(batches: Sequence[Values]) -> Iterator[Notice]:
    known = [batch for batch in batches if not _is_pending(batch)]
    if no_deaths := [batch for batch in known if batch["mortalities"] is None]:
        yield note("mortalities_blank", _about(no_deaths, "with mortalities left blank, counted as none"))
    if no_code := [batch for batch in batches if batch["tag_code"] is None]:
        yield note("no_tag_code", _about(no_code, "with no tag code"))
    if no_sample := [batch for batch in known if batch["live_tagged"] and not _sample_size(batch)]:
        finding = "with no record of how many fish were tested, so there is no interval"
        yield note("no_sample_size", _about(no_sample, finding))


def _is_under(batch: Values, retention_pct: float) -> bool:
    return bool(round(100 * batch["valid_released"] - retention_pct * batch["live_tagged"], 6) < 0)


def _matters(result: RetentionEstimate, more_tags: float) -> bool:
    return would_mislead(result.valid_tags, result.valid_released + more_tags)


def _about(batches: Sequence[Values], finding: str) -> str:
    days = dict.fromkeys(short_date(batch["date"]) for batch in batches)
    return f"{counted(len(batches), 'batch', 'batches')} {finding}: {listed(days, 4)}."
