"""What the leader has defined for a species and site: goals, forecasts and assumptions."""

from collections.abc import Sequence

from fieldtool.forms.catalog import shared_form
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.store.season import Season

LARGE_CHINOOK_MM = 660


Sites = str | Sequence[str] | None


def defined_for(season: Season, kind: str, species: str | None, site: Sites, **equal_to: str) -> list[Values]:
    """Those that name no site come first, then those that name this one, or any of these."""
    here = {fold_name(name) for name in ([site] if isinstance(site, str) else site or [])}
    found = [
        item
        for item in season.settings.defined(kind)
        if item["species"] == species
        and ("site" not in item or fold_name(item["site"]) in here)
        and all(item[name] == value for name, value in equal_to.items())
    ]
    return sorted(found, key=lambda item: "site" in item)


def target(
    season: Season, kind: str, species: str | None, site: Sites, measure: str, size_class: str = "all"
) -> Values | None:
    """The goal or forecast for just this measure and size class."""
    found = defined_for(season, kind, species, site, measure=measure, size_class=size_class)
    return found[-1] if found else None


def assumptions(season: Season, species: str | None, site: Sites) -> Values:
    assumed = {name: spec.default for name, spec in shared_form("assumption").fields.items()}
    defaults = dict(assumed)
    for item in defined_for(season, "assumption", species, site):
        assumed |= {name: value for name, value in item.items() if value != defaults.get(name)}
    if species == "chinook":
        assumed["large_from_mm"] = assumed["large_from_mm"] or LARGE_CHINOOK_MM
    return assumed
