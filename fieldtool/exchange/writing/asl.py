"""Age-sex-length rows in the column layout of ADF&G's own export."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.options import Recoding
from fieldtool.exchange.writing.safe_files import replace_csv
from fieldtool.exchange.writing.season_tables import as_list
from fieldtool.forms.catalog import read_schema
from fieldtool.forms.spec import Values
from fieldtool.store.season import Season
from fieldtool.wording import listed, quoted

COLUMNS = (
    *("SAMPLE_DATE", "SAMPLE_YEAR", "REGION_ID", "GEAR", "LENGTH_TYPE", "MANAGEMENT_AREA", "PROJECT_NAME", "LOCATION"),
    *("LOCATION_DESCRIPTION", "DISTRICT", "SUBDISTRICT", "PROJECT", "MESH", "SPECIES", "SEX", "GENDER_DETERMINATION"),
    *("LENGTH_MM", "FW_AGE", "SW_AGE", "AGE_EUROPEAN", "AGE_ERROR_CODE", "WEIGHT"),
)
LOGS = ("sample", "marking", "recovery")
_REGENERATED = "3"


def export_asl(
    season: Season | Sequence[Season],
    path: str | os.PathLike[str],
    *,
    forms: Sequence[str] = LOGS,
    fill: Mapping[str, str] | None = None,
    recode: Sequence[Recoding] = (),
) -> tuple[int, dict[str, int]]:
    """Write a row for each measured adult. Returns how many, and how many records were left out for each reason.

    `fill` gives columns, such as DISTRICT, a value where they have none. `recode` changes a value's code.
    """
    fill = {name.upper(): value for name, value in (fill or {}).items()}
    codes = {name: dict(listed_codes) for name, listed_codes in read_schema("shared/agency_codes.toml")["adfg"].items()}
    for given, choices in ((fill, COLUMNS), (forms, LOGS), ([name.lower() for name, _, _ in recode], codes)):
        for name in set(given) - set(choices):
            raise FieldtoolError(f"The ASL export has no {quoted(name)}. Choose from: {listed(choices, 30)}.")
    seasons, rows, left_out = as_list(season), [], Counter[str]()
    for name, old, new in recode:
        codes[name.lower()][seasons[-1].settings.catalog.codes(name.lower()).find(old) or old] = new
    for own in seasons:
        for form in forms:
            for fish in own.rows(form):
                if reason := _reason_to_leave_out(fish):
                    left_out[reason] += 1
                else:
                    row = fill | {
                        name: value for name, value in _row(own, form, fish, codes).items() if value is not None
                    }
                    rows += [[*map(row.get, COLUMNS)]] * fish.get("count", 1)
    replace_csv(Path(path), COLUMNS, rows)
    return len(rows), dict(left_out)


def _reason_to_leave_out(fish: Values) -> str | None:
    """The layout has no column to tell these from a random sample of adults."""
    reasons = {
        "with no age, sex or length": all(fish[name] is None for name in ("age", "sex", "length_mm")),
        "of juveniles": fish.get("stage", "adult") != "adult",
        "not chosen at random": fish.get("selection", "random") != "random",
        "of fish seen before": fish.get("seen_before"),
        "of void tags": fish.get("fate") == "void",
    }
    return next((reason for reason, holds in reasons.items() if holds), None)


def _row(season: Season, form: str, fish: Values, codes: Mapping[str, Mapping[str, str]]) -> Values:
    freshwater, _, ocean = (fish["age"] or "").partition(".")
    return {
        **{name.upper(): own.get(fish[name], fish[name]) for name, own in codes.items()},
        **{"SAMPLE_DATE": fish["date"], "SAMPLE_YEAR": fish["date"][:4], "LOCATION": fish["site"]},
        "PROJECT_NAME": season.project + " (simulated)" * bool(season.settings.get("simulated")),
        **{"LOCATION_DESCRIPTION": f"{form} log", "MESH": fish.get("mesh_in"), "LENGTH_MM": fish["length_mm"]},
        **{"FW_AGE": freshwater if freshwater.isdigit() else None, "SW_AGE": ocean if ocean.isdigit() else None},
        **{"AGE_EUROPEAN": fish["age"], "AGE_ERROR_CODE": _REGENERATED if "R" in (freshwater, ocean) else None},
        "WEIGHT": fish.get("weight_g") and round(fish["weight_g"] / 1000, 5),
    }
