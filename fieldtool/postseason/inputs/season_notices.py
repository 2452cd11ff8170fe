"""The notices on a season's estimate, handed to the stock that it feeds."""

from dataclasses import replace

from fieldtool.inseason.result import Estimate
from fieldtool.notices import Notice, Option, Remedy, Severity
from fieldtool.postseason.inputs.stock import Stock


def pass_on(result: Estimate, stock: Stock, year: int, *, is_used: bool, step: str = "escapement") -> None:
    """A serious notice stays serious, unless the stock's own files replace the figure that it is about."""
    if result.estimate is None:
        stock.add(*(_for_stock(reason, result, year) for reason in result.notices[:1]))
        return
    for notice in result.notices:
        severity = notice.severity if is_used else Severity.NOTE
        stock.add_from_season(step, replace(_for_stock(notice, result, year), severity=severity))


def pass_on_serious(result: Estimate, stock: Stock, year: int) -> None:
    """For an estimate of which only a part is used, so that its notes are mostly beside the point."""
    stock.add_from_season("escapement", *(_for_stock(notice, result, year) for notice in result.serious_notices))


def _for_stock(notice: Notice, result: Estimate, year: int) -> Notice:
    return replace(notice, text=f"{year} {result.name}: {notice.text}", remedy=_stocks_remedy(notice.remedy))


def _stocks_remedy(remedy: Remedy | None) -> Remedy | None:
    """A reconstruction takes none of an estimate's options. The site is among the stock's settings."""
    if remedy is None or not isinstance(remedy.means, Option):
        return remedy
    if remedy.means.name == "site":
        return Remedy("Set site in stock.toml.")
    return Remedy(remedy.advice)
