"""What a single fish is called: its species, and its place on a scale card."""

from collections.abc import Iterator, Sequence

from fieldtool.checks.flag import Flag, Records, flag
from fieldtool.forms.spec import Form, Values


def scales_shared(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    parts = ("scale_card", "scale_number", "species", "site")
    for label in dict.fromkeys(
        tuple(row[part] for part in parts) for row in rows if row["scale_card"] and row["scale_number"]
    ):
        fish = [
            row
            for row in records.having(form.name, "scale_card", label[0])
            if tuple(row[part] for part in parts) == label
        ]
        if len(fish) > 1:
            problem = f"Scale card {label[0]}, fish {label[1]}, is on {len(fish)} records, so its age will fit none."
            yield flag("scales_shared", form, fish[::-1], problem, label[:2])


def unlisted_species(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    listed = records.settings.species
    for row in rows if listed else ():
        if row["species"] not in listed:
            problem = f"{row['species']} is not one of this season's species. Correct it, or have a leader list it."
            yield flag("unlisted_species", form, [row], problem, row["species"])
