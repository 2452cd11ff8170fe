"""RMIS recovery and catch/sample files, turned into the stock's tag strata."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.reading.files import read_grid
from fieldtool.exchange.reading.repairs import looks_like_date
from fieldtool.exchange.reading.table import ROWS_ABOVE_HEADER
from fieldtool.forms.names import fold_code, fold_tag_code, split_names
from fieldtool.forms.spec import Values
from fieldtool.notices import Remedy, serious, serious_if
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.inputs.tables import full_row, read_table
from fieldtool.postseason.noticed import SERIOUS_SHARE
from fieldtool.postseason.results import grouped
from fieldtool.wording import counted, listed

_KEYS = {"rmis_recovery": ("run_year", "recovery_id"), "rmis_catch_sample": ("catch_year", "catch_sample_id")}
_FISHERIES = {1: "troll", 2: "net", 3: "aboriginal", 4: "sport", 6: "test", 8: "high seas", 9: "other"}
_ESCAPEMENT, _JUVENILE = 5, 7
_SUBSISTENCE = 56  # numbered among the escapements, but a harvest
_DECODED, _KNOWN_CATCH, _NEVER_EXPANDED = 1, 1, (5, 7)
_NOT_EXPANDABLE = "with no catch/sample row and no expansion of the agency's, so the harvest is too low"


def add_rmis_files(stock: Stock, paths: Sequence[Path]) -> None:
    """Downloads overlap, so rows are merged by their keys, a later file's over an earlier one's."""
    found: dict[str, dict[tuple[object, ...], Values]] = {kind: {} for kind in _KEYS}
    for path in paths:
        kind = _kind(path)
        for row in read_table(kind, path)[0]:
            key = [row[name] for name in ("reporting_agency", *_KEYS[kind])]
            # Several ids can have become one date.
            found[kind][*key, row["tag_code"] if kind == "rmis_recovery" and looks_like_date(key[-1]) else None] = row
    codes = {fold_tag_code(row["tag_code"]): row for row in stock.tables["releases"] if row["tag_code"]}
    recoveries = [row for row in found["rmis_recovery"].values() if row["tag_status"] == _DECODED]
    ours: list[Values] = [
        row | {"release": codes[code]} for row in recoveries if (code := fold_tag_code(row["tag_code"] or "")) in codes
    ]
    if paths and not ours:
        stock.add(
            serious(
                "rmis_no_matching_code",
                "No RMIS recovery has one of this stock's tag codes.",
                Remedy("Check the releases' tag_code column."),
            )
        )
    if dated := [row["recovery_id"] for row in ours if looks_like_date(row["recovery_id"])]:
        text = f"A spreadsheet has turned RMIS ids into dates, such as {listed(dated, 3)}."
        stock.add(serious("rmis_ids_damaged", text, Remedy("Download it again.")))
    _add_strata(stock, ours, found["rmis_catch_sample"])


def _kind(path: Path) -> str:
    headers = {fold_code(cell) for _, cells in read_grid(path).rows[:ROWS_ABOVE_HEADER] for cell in cells}
    for kind, key in _KEYS.items():
        if set(map(fold_code, key)) <= headers:
            return kind
    raise FieldtoolError(
        f"{path} is neither an RMIS recovery file nor a catch/sample file. Take it out of that folder."
    )


def _add_strata(stock: Stock, recoveries: Sequence[Values], samples: dict[tuple[object, ...], Values]) -> None:
    left_out: Counter[str] = Counter()
    harvested = []
    for row in recoveries:
        release, group = row["release"], int(str(row["fishery"])[0])
        if group in (_ESCAPEMENT, _JUVENILE) and row["fishery"] != _SUBSISTENCE:
            left_out["from escapements or juvenile surveys"] += 1
            continue
        season = "fall_tags" if release["stage"] == "parr" else "spring_tags"
        tag = {"brood_year": release["brood_year"], season: 1}
        stock.tables["tag_samples"].append(full_row("tag_samples", tag))
        sample = samples.get((row["reporting_agency"], row["run_year"], row["catch_sample_id"], None))
        stratum = stratum_of(row, sample)
        if row["sample_type"] in _NEVER_EXPANDED:
            left_out["select or passed through"] += 1
        elif row["run_year"] <= release["brood_year"] + 1:
            left_out["dated before the fish could have gone to sea"] += 1
        elif stratum is None:
            left_out[_NOT_EXPANDABLE] += 1
        else:
            place = {"year": row["run_year"], "fishery": _FISHERIES.get(group, "subsistence")}
            harvested.append(place | {"age": _age(stock, row["run_year"] - release["brood_year"])} | stratum)
    for alike in grouped(harvested, lambda stratum: tuple(stratum.values())).values():
        stock.tables["tag_strata"].append(full_row("tag_strata", alike[0] | {"tags": len(alike)}))
    stock.notes.append(f"RMIS: {counted(len(harvested), 'recovery', 'recoveries')} of this stock expanded.")
    for reason, number in left_out.items():
        said = f"RMIS: left out {counted(number, 'recovery', 'recoveries')} {reason}."
        if reason == _NOT_EXPANDABLE:
            remedy = Remedy("Add those years' catch/sample file to the rmis folder.")
            is_many = number > SERIOUS_SHARE * (number + len(harvested))
            stock.add(serious_if(is_many, "rmis_not_expandable", said, remedy))
        else:
            stock.notes.append(said)


def stratum_of(recovery: Values, sample: Values | None) -> Values | None:
    name = f"{recovery['reporting_agency']} {recovery['catch_sample_id'] or ''}".strip()
    if sample and recovery["sample_type"] == _KNOWN_CATCH and sample["number_caught"] and sample["number_sampled"]:
        status = {own.removeprefix("number_recovered_"): n for own, n in sample.items() if "recovered" in own}
        decoded = status["decoded"] + status["pseudotags"]
        detected = decoded + status["lost_cwts"] + status["unreadable"] + status["unresolved"]
        heads = detected + status["no_cwts"]
        if decoded:
            counts = {"clipped": heads + status["not_processed"], "heads_received": heads, "tags_detected": detected}
            sizes = {"harvest": sample["number_caught"], "inspected": sample["number_sampled"]}
            return {"stratum": name, **sizes, **counts, "tags_decoded": decoded}
    if recovery["estimated_number"]:
        return {"stratum": name, "sample_type": "expanded", "awareness": recovery["estimated_number"]}
    return None


def _age(stock: Stock, years: int) -> str:
    """RMIS gives only years since the brood year. The stock's ages lend it a freshwater age."""
    freshwater = next((int(age[0]) for age in split_names(stock.settings["ages"]) if "." in age), years)
    return f"{freshwater}.{years - freshwater - 1}" if freshwater < years <= freshwater + 10 else str(years)
