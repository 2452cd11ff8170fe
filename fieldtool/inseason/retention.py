"""Coded-wire-tag retention and valid releases."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from fieldtool import stats
from fieldtool.forms.spec import Values
from fieldtool.inseason.result import Estimate, Question, begun
from fieldtool.inseason.scope import settle
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, short_date

METHOD = "Valid tags / live tagged fish, over batches whose retention is known; exact binomial limits"
NO_CODE = "no code"
NOT_GIVEN = "not given"


def retention(season: Season, question: Question) -> Estimate:
    result = begun(question, METHOD)
    threshold = season.settings.get("retention_threshold_pct")
    batches = []
    if settle(season, ["tagging"], result, one_site=False):
        rows = season.rows("tagging", species=result.species, site=question.site)
        batches = [row for row in rows if row["tagged"] and row["date"] <= (question.as_of or row["date"])]
        if impossible := [short_date(batch["date"]) for batch in batches if not is_possible(batch)]:
            result.warnings.append(f"Left out, as their merged lines cannot all be true: {listed(impossible)}.")
            batches = list(filter(is_possible, batches))
    totals = batch_totals(batches, with_interval=not question.headline_only)
    result.estimate, result.se = totals.pop("retention"), totals.pop("se")
    result.lower, result.upper = totals.pop("lower"), totals.pop("upper")
    by_code = _grouped(batches, lambda batch: batch["tag_code"] or NO_CODE, with_interval=not question.headline_only)
    result.details = {**totals, "threshold": threshold / 100, "by_code": by_code}
    if not question.headline_only:
        result.details |= {
            "by_brood": _grouped(batches, lambda batch: str(batch["brood_year"] or NOT_GIVEN)),
            "by_stage": _grouped(batches, lambda batch: batch["stage"] or NOT_GIVEN),
            "series": _series(batches, threshold),
        }
    result.warnings += _warnings(batches, threshold)
    result.leave_out("Batches pending", (short_date(b["date"]) for b in batches if b["valid_released"] is None))
    if result.estimate is not None:
        result.explain(
            f"Live = {totals['tagged']:,} tagged - {totals['mortalities']:,} deaths = {totals['live_tagged']:,}",
            f"Valid = sum of each batch's live fish x its retention = {totals['valid_released']:,.1f}",
            f"Retention = {totals['valid_released']:,.1f} / {totals['live_tagged']:,} = {result.estimate:.4f}",
        )
    if result.estimate is None and (batches or not result.warnings):
        result.refuse("No batch with live tagged fish has its retention yet. Add lines f, k and l.")
    return result


def first_test_pct(batch: Values) -> float | None:
    """Retention before any recheck."""
    if batch.get("retention_pct") is not None:
        return float(batch["retention_pct"])
    if batch.get("shed_tags") is not None and batch.get("live_tagged"):
        return float(100 * (batch["live_tagged"] - batch["shed_tags"]) / batch["live_tagged"])
    return None


def batch_status(batch: Values, threshold_pct: float) -> str:
    """One of pending, passed, recheck (needed) and rechecked."""
    if batch.get("valid_released") is None:
        return "pending"
    if batch["retention_basis"] == "recheck":
        return "rechecked"
    tested = first_test_pct(batch)
    return "recheck" if tested is not None and round(tested, 9) < threshold_pct else "passed"


def advice(batch: Values, threshold_pct: float) -> str | None:
    """What the crew must still do for a batch, as soon as its lines show it."""
    tested = first_test_pct(batch)
    if batch.get("retention_basis") != "recheck" and tested is not None and round(tested, 9) < threshold_pct:
        return (
            f"RECHECK: {tested:.1f}% is under {threshold_pct:g}%. Pass the whole batch through the detector, "
            "retag the negatives, and fill in the Recheck row."
        )
    if batch.get("tagged") and batch.get("valid_released") is None:
        return "Pending until next morning: then reopen this record and add lines f, k and l."
    return None


def is_possible(batch: Values) -> bool:
    return bool(0 <= (batch["valid_released"] or 0) <= batch["live_tagged"] + 1e-6)


def _sample_size(batch: Values) -> int | None:
    """How many fish stand behind the retention that was used, if that is on record."""
    if batch["retention_basis"] == "recheck":
        return int(batch["rechecked"])
    return batch["retention_tested"] or None


def batch_totals(batches: Sequence[Values], *, with_interval: bool = True) -> dict[str, Any]:
    known = [batch for batch in batches if batch["valid_released"] is not None]
    pending = [batch for batch in batches if batch["valid_released"] is None]
    live, valid = (
        sum(batch["live_tagged"] for batch in known),
        sum(batch["valid_released"] for batch in known),
    )
    totals = {
        "retention": valid / live if live else None,
        "se": None,
        "lower": None,
        "upper": None,
        "tagged": sum(batch["tagged"] for batch in known),
        "mortalities": sum(batch["mortalities"] or 0 for batch in known),
        "live_tagged": live,
        "valid_released": round(valid, 6),
        "pending_batches": len(pending),
        "pending_tagged": sum(batch["tagged"] for batch in pending),
    }
    living = [batch for batch in known if batch["live_tagged"]]
    tested = [size for batch in living if (size := _sample_size(batch))]
    if with_interval and living and len(tested) == len(living):
        sizes = [batch["live_tagged"] for batch in living]
        shares = [batch["valid_released"] / batch["live_tagged"] for batch in living]
        totals["se"] = math.sqrt(stats.retention_variance(sizes, tested, shares))
        totals["lower"], totals["upper"] = stats.retention_interval(sizes, tested, shares)
    return totals


def _grouped(
    batches: Sequence[Values], group_of: Callable[[Values], str], *, with_interval: bool = True
) -> dict[str, dict[str, Any]]:
    groups = defaultdict(list)
    for batch in batches:
        groups[group_of(batch)].append(batch)
    return {name: batch_totals(members, with_interval=with_interval) for name, members in groups.items()}


def _series(batches: Sequence[Values], threshold_pct: float) -> list[dict[str, Any]]:
    series = []
    code_totals: dict[str | None, float] = defaultdict(float)
    for batch in batches:
        totals, first_test = batch_totals([batch]), first_test_pct(batch)
        code_totals[batch["tag_code"]] += totals["valid_released"]
        series.append(
            {name: batch[name] for name in ("date", "site", "tag_code", "injector", "tagged", "live_tagged")}
            | {name: totals[name] for name in ("retention", "lower", "upper")}
            | {
                "first_test": None if first_test is None else first_test / 100,
                "valid_released": batch["valid_released"],
                "code_total": round(code_totals[batch["tag_code"]], 6),
                "basis": batch["retention_basis"],
                "status": batch_status(batch, threshold_pct),
            }
        )
    return series


def _warnings(batches: Sequence[Values], threshold_pct: float) -> list[str]:
    known = [batch for batch in batches if batch["valid_released"] is not None]
    findings = {
        f"under {threshold_pct:g}% retention with no recheck on record; counted as tested": [
            batch for batch in known if batch_status(batch, threshold_pct) == "recheck"
        ],
        f"still under {threshold_pct:g}% after the recheck; counted as rechecked": [
            batch
            for batch in known
            if batch["retention_basis"] == "recheck"
            and round(100 * batch["valid_released"] - threshold_pct * batch["live_tagged"], 6) < 0
        ],
        "pending, and not counted until lines f, k and l are added": [
            batch for batch in batches if batch["valid_released"] is None
        ],
        "with mortalities left blank, counted as none": [batch for batch in known if batch["mortalities"] is None],
        "with no tag code": [batch for batch in batches if batch["tag_code"] is None],
        "with no record of how many fish were tested, so there is no interval": [
            batch for batch in known if batch["live_tagged"] and not _sample_size(batch)
        ],
    }
    return [
        f"{counted(len(found), 'batch', 'batches')} {finding}: "
        f"{listed(dict.fromkeys(short_date(batch['date']) for batch in found), 4)}."
        for finding, found in findings.items()
        if found
    ]
