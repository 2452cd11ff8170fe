"""Reads the estimators that have no typed result yet. To be deleted when they have."""

from dataclasses import dataclass
from typing import Any

from fieldtool.answers.run_brief import Chances
from fieldtool.estimates.declaration import BriefLine, Estimator, amount_of
from fieldtool.inseason.result import Estimate, Limits

_LINES: dict[str, BriefLine[Estimate]] = {
    "weir": BriefLine(lambda result: amount_of(result, "through the weir", result.details.get("through")), 10),
    "outmigration": BriefLine(lambda result: amount_of(result, "left the stream", None), 50, lambda _: "fry"),
    "fry": BriefLine(lambda result: amount_of(result, "at the net", None), 60, lambda _: "fry"),
    "timing": BriefLine(
        lambda result: amount_of(result, "caught", result.details.get("through")),
        90,
        lambda result: "fry" if result.details.get("form") == "fyke" else "adult",
    ),
}


def line_of(estimator: Estimator[Any]) -> BriefLine[Any] | None:
    return estimator.brief or _LINES.get(estimator.name)


@dataclass
class Outlook:
    measure: str | None
    size_class: str | None
    so_far: Limits
    through: str | None
    chances: Chances | None
    harvest_above: float


def outlook_of(result: Estimate) -> Outlook:
    details = result.details
    return Outlook(
        details["measure"],
        details["size_class"],
        getattr(result, "so_far", Limits(details["to_date"])),
        details["through"],
        Chances(**details["chances"]) if details["chances"] else None,
        details["harvest_above"],
    )
