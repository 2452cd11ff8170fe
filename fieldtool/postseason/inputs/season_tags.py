"""The seasons' coded wire tags: juveniles released, and adults examined for clips."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from fieldtool.forms.names import fold_tag_code
from fieldtool.forms.spec import Values
from fieldtool.postseason.ages import is_whole, total_age
from fieldtool.postseason.inputs.season_sites import fished_sites, other_stocks_sites
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.store.season import Season
from fieldtool.wording import listed


def releases(stock: Stock, season: Season) -> Iterator[Values]:
    batches = [row for row in season.rows("tagging", species=stock.settings["species"]) if row["tagged"]]
    lacking = [row for row in batches if None in (row["brood_year"], row["stage"], row["valid_released"])]
    if lacking:
        fish = sum(row["tagged"] for row in lacking)
        stock.warnings.append(
            f"{season.year}: {fish:,} tagged fish lack a brood year, stage or retention, and are left out. Smolt "
            "estimates will be too low until the tagging log is completed."
        )
    for row in batches:
        if row not in lacking:
            counts = {"tagged": row["live_tagged"], "valid": row["valid_released"]}
            yield {name: row[name] for name in ("brood_year", "stage", "tag_code")} | counts


def adult_samples(stock: Stock, seasons: Sequence[Season]) -> list[Values]:
    """Aged fish whose adipose fin was looked at, each once. A head counts as read once its year's lab file is in."""
    stages = {fold_tag_code(row["tag_code"]): row["stage"] for row in stock.tables["releases"] if row["tag_code"]}
    tallies: dict[tuple[int, str, str], Counter[str]] = defaultdict(Counter)
    strangers = set()
    for season in seasons if stock.tables["releases"] else ():
        fish = [one for one in _adults(stock, season) if is_whole(one["age"])]
        lab_has_reported = any(one["tag_code"] for one in fish)
        if not any(one["adipose_clipped"] is False for one in fish):
            if any(one["adipose_clipped"] for one in fish):
                stock.warnings.append(
                    f"{season.year} gives no marked fraction: only clipped fish have Adipose clip filled in, so the "
                    "number examined is not known. Give it in the tag_samples table."
                )
            continue
        for one in (one for one in fish if one["adipose_clipped"] is not None):
            tally, count = tallies[season.year - total_age(one["age"]), one["age"], one["site"]], one.get("count", 1)
            tally.update(examined=count, clipped=count * one["adipose_clipped"])
            if one["adipose_clipped"] and (one["tag_code"] or (one["head_number"] and lab_has_reported)):
                tally["heads"] += count
                if (code := fold_tag_code(one["tag_code"] or "")) in stages:
                    tally["fall_tags" if stages[code] == "parr" else "spring_tags"] += count
                elif code:
                    strangers.add(one["tag_code"])
            elif one["adipose_clipped"] and one["head_wand"] and one["dorsal_wand"] is not None:
                tally["wand_spring" if one["dorsal_wand"] else "wand_fall"] += count
    if strangers:
        stock.warnings.append(
            f"Adults carried codes that are not among the releases: {listed(sorted(strangers))}. They are taken for "
            "strays. If they are this stock's, add them to the releases, or the marked fraction is too low."
        )
    return [{"brood_year": brood, "age": age, "site": site, **tally} for (brood, age, site), tally in tallies.items()]


def _adults(stock: Stock, season: Season) -> list[Values]:
    species, elsewhere = stock.settings["species"], fished_sites(stock, season) | other_stocks_sites(stock, season)
    sampled = season.rows("sample", species=species, stage="adult", selection="random")
    inspected = season.rows("recovery", species=species, seen_before=False, secondary_mark=False)
    marked = season.rows("marking", species=species)
    return [
        *(one for one in sampled if one["site"] not in elsewhere),
        *(one for one in marked if one["fate"] != "void"),
        *(one for one in inspected if not one["tag"]),
    ]
