"""Values that are possible but unusual."""

from collections.abc import Iterator, Sequence
from functools import cache

from fieldtool.checks.flag import Flag, Records, flag
from fieldtool.forms.catalog import read_schema
from fieldtool.forms.spec import Form, Values
from fieldtool.forms.values import as_display
from fieldtool.wording import range_words


def outside_usual_range(_records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    for name, spec in form.fields.items():
        for row in rows if spec.usual else ():
            if spec.usual and row[name] is not None and not spec.usual[0] <= row[name] <= spec.usual[1]:
                problem = f"{spec.label} {as_display(row[name])} is unusual; usual is {range_words(*spec.usual)}."
                yield flag("unusual_value", form, [row], problem, name, float(row[name]))


def unusual_size(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    own = {
        (item["measure"], item["species"], item["stage"], str(item.get("ocean_age", ""))): (item["low"], item["high"])
        for item in records.settings.defined("range")
    }

    @cache
    def usual(measure: str, species: str, stage: str, ocean_age: str) -> tuple[Sequence[float] | None, bool]:
        """The range, and whether it is particular to the age. The project's own ranges come first."""
        shipped = read_schema("shared/sizes.toml")[measure]
        of_species = shipped["any"] | shipped.get(species, {})
        choices = (
            (own.get((measure, species, stage, ocean_age)), bool(ocean_age)),
            (own.get((measure, species, stage, "")), False),
            (of_species.get("ocean_age", {}).get(ocean_age) if stage == "adult" else None, True),
            (of_species.get(stage), False),
        )
        return next((choice for choice in choices if choice[0]), (None, False))

    for row in rows:
        stage, age = row.get("stage") or "adult", row["age"] or ""
        flags = []
        for measure in ("length_mm", "weight_g"):
            limits, by_age = usual(measure, row["species"], stage, age[2:])
            if limits and (size := row.get(measure)) is not None and not limits[0] <= size <= limits[1]:
                whom = f"{row['species']} of age {age}" if by_age else f"{row['species']} {stage}"
                value = f"{form.fields[measure].label} {as_display(size)}"
                problem = f"{value} is unusual for a {whom}; usual is {range_words(*limits)}."
                flags.append(flag("unusual_size", form, [row], problem, measure, float(size), whom))
        yield from flags or _odd_weight_for_length(form, row)


def _odd_weight_for_length(form: Form, row: Values) -> Iterator[Flag]:
    length, weight = row["length_mm"], row.get("weight_g")
    low, high = read_schema("shared/sizes.toml")["condition"]
    if length and weight and not low <= 1e5 * weight / length**3 <= high:
        problem = f"Weight g {as_display(weight)} is unusual for a length of {as_display(length)} mm. Check both."
        yield flag("unusual_size", form, [row], problem, float(length), float(weight))
