"""Each estimate's facts, tables and charts, and its explanation."""

from collections.abc import Callable

from fieldtool.inseason.result import Estimate
from fieldtool.views import composition, creel, fry, marks, projection, surveys, tagging, timing
from fieldtool.views.parts import View

_VIEWS: dict[str, Callable[[Estimate], View]] = {
    "projection": projection.projection,
    "backtest": projection.backtest,
    "abundance": marks.abundance,
    "petersen": marks.petersen,
    "selectivity": marks.selectivity,
    "stratified": marks.stratified,
    "darroch": marks.darroch,
    "weir": timing.weir,
    "timing": timing.timing,
    "cpue": timing.cpue,
    "fry": fry.fry,
    "outmigration": fry.outmigration,
    "retention": tagging.retention,
    "spawners": surveys.spawners,
    "peak": surveys.expanded_index,
    "foot_to_weir": surveys.expanded_index,
    "creel": creel.creel,
    "schedule": creel.schedule,
    "composition": composition.composition,
    "juveniles": fry.juveniles,
}


def view(result: Estimate) -> View:
    return _VIEWS[result.name](result)


def explanation(result: Estimate) -> dict[str, list[str]]:
    """Lines under their headings."""
    explained = result.explanation
    return {
        "Formula": explained.formula or ["There is nothing to put in it yet."],
        "Left out": explained.left_out or ["No record."],
        "Source": [explained.source],
    }
