"""The random fish of the Fish sample log."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from fieldtool.inseason.ages.results import SampleEstimate
from fieldtool.inseason.result import Estimate
from fieldtool.notices import note
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed

_COLUMNS = ("length_mm", "length_type", "sex", "age", "weight_g", "date", "period")


@dataclass(slots=True)
class SampledFish:
    """Some fish, all alike."""

    number: int
    length_mm: float | None
    length_type: str | None
    sex: str | None
    age: str | None
    weight_g: float | None = None
    date: str = ""
    period: str | None = None


def random_fish(season: Season, result: Estimate, stage: str) -> list[SampledFish]:
    rows = season.select(
        "sample", "selection", *_COLUMNS, species=result.species, site=result.site, stage=stage, through=result.as_of
    )
    chosen = Counter(row[0] for row in rows if row[0] != "random")
    result.leave_out("Not sampled at random", (f"{number:,} {how}" for how, number in chosen.items()))
    return [SampledFish(1, *row[1:]) for row in rows if row[0] == "random"]


def number_of(fish: Iterable[SampledFish]) -> int:
    return sum(one.number for one in fish)


def keep_one_length_type(fish: list[SampledFish], result: SampleEstimate) -> None:
    """Blanks the lengths that are not of the commonest type."""
    types: Counter[str | None] = Counter()
    for one in fish:
        if one.length_mm:
            types[one.length_type] += one.number
    kept = result.length_type = types.most_common(1)[0][0] if types else None
    for one in fish:
        if one.length_type != kept:
            one.length_mm = None
    if others := [f"{number:,} {name or 'with no type'}" for name, number in types.items() if name != kept]:
        kind = f"{kept} lengths" if kept else "lengths with no type"
        text = f"Only the {counted(types[kept], 'fish', 'fish')} with {kind} are averaged, not {listed(others)}."
        result.add(note("mixed_length_types", text))
        result.leave_out("Lengths of another type", others)
