"""The random fish of the Fish sample log."""

from collections import Counter
from collections.abc import Iterable

from fieldtool.forms.spec import Values
from fieldtool.inseason.result import Estimate
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed

_COLUMNS = ("date", "site", "period", "length_mm", "length_type", "weight_g", "sex", "age", "selection")


def random_fish(season: Season, result: Estimate, stage: str) -> list[Values]:
    rows = season.select(
        "sample", *_COLUMNS, species=result.species, site=result.site, stage=stage, through=result.as_of
    )
    fish = [dict(zip(_COLUMNS, row, strict=True), number=1) for row in rows]
    chosen = Counter(one["selection"] for one in fish if one["selection"] != "random")
    result.leave_out("Not sampled at random", (f"{number:,} {how}" for how, number in chosen.items()))
    return [one for one in fish if one["selection"] == "random"]


def number_of(fish: Iterable[Values]) -> int:
    return sum(one["number"] for one in fish)


def keep_one_length_type(fish: list[Values], result: Estimate) -> None:
    """Blanks the lengths that are not of the commonest type."""
    types: Counter[str | None] = Counter()
    for one in (one for one in fish if one["length_mm"]):
        types[one["length_type"]] += one["number"]
    kept = result.details["length_type"] = types.most_common(1)[0][0] if types else None
    for one in fish:
        if one["length_type"] != kept:
            one["length_mm"] = None
    if others := [f"{number:,} {name or 'with no type'}" for name, number in types.items() if name != kept]:
        kind = f"{kept} lengths" if kept else "lengths with no type"
        result.warnings.append(
            f"Only the {counted(types[kept], 'fish', 'fish')} with {kind} are averaged, not {listed(others)}."
        )
        result.leave_out("Lengths of another type", others)
