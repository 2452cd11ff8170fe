"""Which species and site an estimate is about. Nothing is pooled because a choice was left out."""

from collections.abc import Sequence

from fieldtool.inseason.result import Estimate
from fieldtool.notices import Notice, Option, Remedy, note
from fieldtool.store.season import Season
from fieldtool.wording import listed


def logged(season: Season, forms: Sequence[str], column: str, through: str | None, **equal_to: str | None) -> list[str]:
    """The distinct values that a column has in any of the forms."""
    rows = (season.select(form, column, through=through, distinct=True, **equal_to) for form in forms)
    return sorted({value for found in rows for (value,) in found if value is not None})


def settle(season: Season, forms: Sequence[str], result: Estimate, *, one_site: bool) -> bool:
    """Fill in a species or site of which there is only one. If that fails, the result says why."""
    logs = " or ".join(season.form(form).title for form in forms)
    species = logged(season, forms, "species", result.as_of)
    if refusal := _no_choice(logs, "species", result.species, species, result.as_of, needs_one=True):
        result.refuse(refusal)
        return False
    result.species = result.species or species[0]
    sites = logged(season, forms, "site", result.as_of, species=result.species)
    if refusal := _no_choice(logs, "site", result.site, sites, result.as_of, needs_one=one_site):
        result.refuse(refusal)
        return False
    if len(sites) == 1:
        result.site = sites[0]
    return True


def _no_choice(
    logs: str, column: str, chosen: str | None, present: list[str], as_of: str | None, *, needs_one: bool
) -> Notice | None:
    when = f"by {as_of}" if as_of else "yet"
    if not present:
        return note("no_records", f"No {logs} records {when}.")
    if chosen is not None and chosen not in present:
        return note("no_records", f"No {logs} records for {chosen} {when}. There are some for {listed(present)}.")
    if chosen is None and len(present) > 1 and needs_one:
        text = f"{logs} has more than one {column}: {listed(present)}."
        return note(f"choose_{column}", text, Remedy("Choose one.", Option(column)))
    return None
