"""Marked and examined fish, and ways to count them."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from fieldtool import stats
from fieldtool.inseason.result import day_of

Key = TypeVar("Key", bound=Hashable)
Week = tuple[int, int]  # the year, and the statistical week


class Fish(NamedTuple):
    """Some fish, all alike."""

    number: int
    date: str
    site: str
    length_mm: float | None
    sex: str | None
    size_class: str | None
    age: str | None
    length_type: str | None
    recaptured: bool = False
    numbered: bool = False  # a tag's number was read, so the fish would be known again
    as_marked: "Fish | None" = None  # unknown for a lost tag, or one with no marking record


def total(fish: Iterable[Fish]) -> int:
    return sum(one.number for one in fish)


def tally(fish: Iterable[Fish], key: Callable[[Fish], Key | None]) -> Counter[Key]:
    """Fish whose key is None are left out."""
    counts: dict[Key, int] = {}
    for one in fish:
        if one.number and (name := key(one)) is not None:
            counts[name] = counts.get(name, 0) + one.number
    return Counter(counts)


def by_date(fish: Iterable[Fish]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for one in fish:
        counts[one.date] += one.number
    return counts


def merged(fish: Iterable[Fish]) -> list[Fish]:
    """Like fish as one, in the order first met. A large season has far fewer kinds than fish."""
    numbers: Counter[tuple[Any, ...]] = Counter()
    for one in fish:
        numbers[one[1:]] += one.number
    return [Fish(number, *kind) for kind, number in numbers.items()]


def known_sex(fish: Fish) -> str | None:
    return fish.sex if fish.sex in ("M", "F") else None


@lru_cache(maxsize=1024)
def week_of(date: str) -> Week:
    day = day_of(date)
    return day.year, stats.statistical_week(day)


def week_seen(fish: Fish) -> Week:
    return week_of(fish.date)


def week_released(fish: Fish) -> Week | None:
    return week_of(fish.as_marked.date) if fish.as_marked else None
