"""Ages as they are written, and as years since the brood year."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from fieldtool.forms.names import split_names
from fieldtool.forms.spec import Values

FEWEST_AGED = 20
_WHOLE = re.compile(r"\d(\.\d)?")
_LEAST_SHARE = 0.005
_OLDEST_YOUNG_OCEAN_AGE = 2


def is_whole(age: str | None) -> bool:
    return bool(age and _WHOLE.fullmatch(age))


def total_age(age: str) -> int:
    """A 1.3 fish is five: one winter in the gravel, one in the river and three at sea."""
    return sum(map(int, age.split("."))) + ("." in age)


def is_young(age: str, settings: Values) -> bool:
    """Whether fish of this age are left out of the spawners that the goal is for."""
    if settings["young_ages"]:
        return total_age(age) in map(total_age, split_names(settings["young_ages"]))
    return settings["spawners"] == "large" and "." in age and int(age[-1]) <= _OLDEST_YOUNG_OCEAN_AGE


@dataclass(frozen=True)
class BroodAges:
    """Each maps a total age to the name that it goes by."""

    counted: dict[int, str]
    harvested: dict[int, str]
    young: set[int]

    @classmethod
    def of(cls, settings: Values, fish_by_age: Mapping[str, float]) -> "BroodAges":
        counted = _named(settings["ages"]) or _usual(fish_by_age)
        young = {age for age, name in counted.items() if is_young(name, settings)}
        return cls(counted, dict(sorted((_named(settings["harvest_ages"]) | counted).items())), young)


def _named(text: str | None) -> dict[int, str]:
    return dict(sorted({total_age(age): age for age in reversed(split_names(text))}.items()))


def _usual(fish_by_age: Mapping[str, float]) -> dict[int, str]:
    fish: Counter[int] = Counter()
    for age, number in fish_by_age.items():
        fish[total_age(age)] += round(number)
    common = [age for age, number in fish.items() if number and number >= _LEAST_SHARE * fish.total()]
    names = {total_age(age): age for age in sorted(fish_by_age, key=lambda age: fish_by_age[age])}
    return {age: names.get(age, str(age)) for age in range(min(common, default=1), max(common, default=0) + 1)}
