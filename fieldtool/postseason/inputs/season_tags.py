"""The seasons' coded wire tags: juveniles released, and adults examined for clips."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from fieldtool.forms.names import fold_tag_code
from fieldtool.forms.spec import Values
from fieldtool.notices import Log, Remedy, note, serious_if
from fieldtool.postseason.ages import is_whole, total_age
from fieldtool.postseason.inputs.season_sites import fished_sites, other_stocks_sites
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.noticed import SERIOUS_SHARE
from fieldtool.store.season import Season
from fieldtool.wording import listed


def releases(stock: Stock, season: Season) -> Iterator[Values]:
    batches = [row for row in season.rows("tagging", species=stock.settings["species"]) if row["tagged"]]
    lacking = [row for row in batches if None in (row["brood_year"], row["stage"], row["valid_released"])]
    if lacking:
        fish = sum(row["tagged"] for row in lacking)
        text = (
            f"{season.year}: {fish:,} tagged fish lack a brood year, stage or retention, and are left out, so smolt "
            "estimates are too low."
        )
        is_many = fish > SERIOUS_SHARE * sum(row["tagged"] for row in batches)
        stock.add(serious_if(is_many, "releases_incomplete", text, Remedy("Complete the tagging log.", Log("tagging"))))
    for row in batches:
        if row not in lacking:
            counts = {"tagged": row["live_tagged"], "valid": row["valid_released"]}
            yield {name: row[name] for name in ("brood_year", "stage", "tag_code")} | counts


def adult_samples(stock: Stock, seasons: Sequence[Season]) -> list[Values]:
    """Aged fish whose adipose fin was looked at, each once. A head counts as read once its year's lab file is in."""
    stages = {fold_tag_code(row["tag_code"]): row["stage"] for row in stock.tables["releases"] if row["tag_code"]}
    tallies: dict[tuple[int, str, str], Counter[str]] = defaultdict(Counter)
    strangers: Counter[str] = Counter()
    for season in seasons if stock.tables["releases"] else ():
        fish = [one for one in _adults(stock, season) if is_whole(one["age"])]
        lab_has_reported = any(one["tag_code"] for one in fish)
        if not any(one["adipose_clipped"] is False for one in fish):
            if any(one["adipose_clipped"] for one in fish):
                text = (
                    f"{season.year} gives no marked fraction: only clipped fish have Adipose clip filled in, so the "
                    "number examined is not known."
                )
                stock.add(note("examined_unknown", text, Remedy("Give it in the tag_samples table.")))
            continue
        for one in (one for one in fish if one["adipose_clipped"] is not None):
            tally, count = tallies[season.year - total_age(one["age"]), one["age"], one["site"]], one.get("count", 1)
            tally.update(examined=count, clipped=count * one["adipose_clipped"])
            if one["adipose_clipped"] and (one["tag_code"] or (one["head_number"] and lab_has_reported)):
                tally["heads"] += count
                if (code := fold_tag_code(one["tag_code"] or "")) in stages:
                    tally["fall_tags" if stages[code] == "parr" else "spring_tags"] += count
                elif code:
                    strangers[one["tag_code"]] += count
            elif one["adipose_clipped"] and one["head_wand"] and one["dorsal_wand"] is not None:
                tally["wand_spring" if one["dorsal_wand"] else "wand_fall"] += count
    if strangers:
        text = (
            f"Adults carried codes that are not among the releases: {listed(sorted(strangers))}. They are taken for "
            "strays."
        )
        remedy = Remedy("If they are this stock's, add them to the releases, or the marked fraction is too low.")
        heads = sum(tally["heads"] for tally in tallies.values())
        stock.add(serious_if(strangers.total() > SERIOUS_SHARE * heads, "codes_not_released", text, remedy))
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
