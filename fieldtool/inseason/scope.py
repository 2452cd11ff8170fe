"""Which species and site an estimate is about. Nothing is pooled because a choice was left out."""

from collections.abc import Sequence

from fieldtool.inseason.result import Estimate
from fieldtool.store.season import Season
from fieldtool.wording import listed


def logged(season: Season, forms: Sequence[str], column: str, through: str | None, **equal_to: str | None) -> list[str]:
    """The distinct values that a column has in any of the forms."""
    rows = (season.select(form, column, through=through, distinct=True, **equal_to) for form in forms)
    return sorted({value for found in rows for (value,) in found if value is not None})


def settle(season: Season, forms: Sequence[str], result: Estimate, *, one_site: bool) -> bool:
    """Fill in a species or site of which there is only one. If that fails, the result says why."""
    logs = " or ".join(season.form(form).title for form in forms)
    when = f" by {result.as_of}" if result.as_of else " yet"
    for column in ("species", "site"):
        narrowed = {"species": result.species} if column == "site" else {}
        present = logged(season, forms, column, result.as_of, **narrowed)
        chosen = getattr(result, column)
        if not present:
            result.refuse(f"No {logs} records{when}.")
        elif chosen is not None and chosen not in present:
            result.refuse(f"No {logs} records for {chosen}{when}. There are some for {listed(present)}.")
        elif chosen is None and len(present) > 1 and (column == "species" or one_site):
            result.refuse(f"{logs} has more than one {column}: {listed(present)}. Choose one with --{column}.")
        else:
            if len(present) == 1:
                setattr(result, column, present[0])
            continue
        return False
    return True
