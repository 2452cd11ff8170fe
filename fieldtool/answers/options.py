"""Reading an estimate's name and options, as a user gave them."""

from collections.abc import Collection
from typing import Any

from fieldtool.errors import FieldtoolError
from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.forms.names import fold_name, split_names
from fieldtool.forms.values import as_text
from fieldtool.inseason.creel.interviews import QUANTITIES, SUBSETS, subset_problem
from fieldtool.inseason.result import Question
from fieldtool.inseason.surveys.spawners import METHODS
from fieldtool.notices import Option, Remedy
from fieldtool.store.season import Season
from fieldtool.wording import quoted, suggestion

_RANGES = {
    "lag_days": (0, 365),
    "multiplier": (1, 100),
    "stream_life": (0.5, 365),
    "observer_pct": (1, 200),
    "years": (1, 200),
}
_CHOICES: dict[str, Collection[str]] = {
    "quantity": QUANTITIES,
    "by": ("size", "sex"),
    "method": METHODS,
    "subset": SUBSETS,
}


def question(season: Season, name: str, **given: Any) -> Question:
    """A question as a user put it, with its names and dates in their stored spelling."""
    name = name.replace("-", "_")
    if name not in ESTIMATORS:
        raise FieldtoolError(
            f"There is no estimate {quoted(name)}.{suggestion(name, ESTIMATORS)} Choose from: {', '.join(ESTIMATORS)}."
        )
    given = {option: value for option, value in given.items() if value is not None}
    for option in given.keys() - {"species", "site", "as_of", *ESTIMATORS[name].options}:
        raise FieldtoolError(
            f"The option {option} does not apply to {name}.", remedy=Remedy("Leave it out.", Option(option))
        )
    asked = Question(name, **{option: read_option(season, option, value) for option, value in given.items()})
    if asked.form and asked.form not in (forms := ESTIMATORS[name].logs_in(season)):
        raise FieldtoolError(
            f"{name} cannot be had from {asked.form}.",
            remedy=Remedy(f"Choose from: {', '.join(forms)}.", Option("form")),
        )
    if problem := subset_problem(asked):
        raise FieldtoolError(problem, remedy=Remedy("Change the subset.", Option("subset")))
    return asked


def read_option(season: Season, option: str, value: Any) -> Any:
    try:
        if option in _RANGES and not _RANGES[option][0] <= value <= _RANGES[option][1]:
            raise ValueError("Give a number from {} to {}.".format(*_RANGES[option]))
        if option in _CHOICES:
            words = tuple(split_names(value.lower().replace(" ", ",")) if isinstance(value, str) else value)
            if not set(words) <= set(_CHOICES[option]) or (option != "subset" and len(words) != 1):
                raise ValueError(f"Choose from: {', '.join(_CHOICES[option])}.")
            return words if option == "subset" else words[0]
        match option:
            case "species" | "stage":
                return season.reader(season.form("sample")).parse(option, value)
            case "site":
                return season.settings.items.get(f"site/{fold_name(value)}", value)
            case "as_of" | "cutoff":
                return season.reader(season.form("history")).parse("date", as_text(value))
            case "form":
                return season.form(value).name
    except ValueError as problem:
        raise FieldtoolError(f"{option}: {problem}", remedy=Remedy("Correct that option.", Option(option))) from None
    return value
