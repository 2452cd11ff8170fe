"""Which of a season's sites are fisheries, and which count another stock."""

from fieldtool.forms.names import fold_name
from fieldtool.inseason.scope import logged
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.store.season import Season


def own_site(stock: Stock, season: Season) -> str | None:
    """The stock's site setting, as this season spells it."""
    site: str | None = stock.settings["site"]
    return site and season.settings.items.get(f"site/{fold_name(site)}", site)


def fished_sites(stock: Stock, season: Season) -> set[str]:
    """Fish sampled at these are a catch. Where fish are also counted, they are the escapement."""
    counted = logged(season, ["weir", "survey"], "site", None, species=stock.settings["species"])
    return set(logged(season, ["harvest", "creel_count"], "site", None)) - set(counted)


def other_stocks_sites(stock: Stock, season: Season) -> set[str]:
    """The other weirs; and the other streams, unless the stock has a weir whose index they may be."""
    species, site = stock.settings["species"], own_site(stock, season)
    weirs, streams = (set(logged(season, [log], "site", None, species=species)) for log in ("weir", "survey"))
    return (weirs if site in weirs else weirs | streams) - {site} if site else set()
