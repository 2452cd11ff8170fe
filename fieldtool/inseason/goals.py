"""Which goal, if any, an estimate may be held against."""

from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.inseason.result import Estimate
from fieldtool.store.season import Season

_MEASURES = {("timing", "weir"): "escapement", ("timing", "fish_wheel"): "index", ("petersen", None): "inriver run"}


def goal_for(season: Season, result: Estimate) -> Values | None:
    """These estimates count fish of every size, so a goal for one size class does not apply."""
    measure = _MEASURES.get((result.name, result.details.get("form")))
    goals = [
        goal
        for goal in season.settings.defined("goal")
        if (goal["species"], goal["size_class"], goal["measure"]) == (result.species, "all", measure)
        and ("site" not in goal or fold_name(goal["site"]) == fold_name(result.site or ""))
    ]
    return max(goals, key=lambda goal: "site" in goal, default=None)
