"""The release file of the coastwide tag database, in the Pacific Salmon Commission's format 4.2 or 4.1."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from fieldtool import clock
from fieldtool.errors import FieldtoolError, InvalidRecordError, MissingDetailsError
from fieldtool.exchange.writing.safe_files import replacing, start_of
from fieldtool.exchange.writing.season_tables import as_list
from fieldtool.exchange.writing.tag_summary import Release, releases
from fieldtool.forms.catalog import read_schema, shared_form
from fieldtool.forms.names import fold_tag_code
from fieldtool.forms.spec import Values
from fieldtool.forms.values import as_text
from fieldtool.inseason.retention import is_possible
from fieldtool.notices import Definition, Remedy
from fieldtool.store.season import Season
from fieldtool.wording import listed, quoted, short_date

_LOCATION = r"\S[ -~]{0,18}"
# Each field in its order, with what the format allows in it.
FIELDS = {
    **{"record_code": "T", "format_version": r"4\.[12]", "submission_date": r"\d{8}"},
    **{"reporting_agency": "[A-Z0-9]{2,10}", "release_agency": "[A-Z0-9]{2,10}", "coordinator": "0[1-9]|1[0-8]"},
    **{"tag_code_or_release_id": r"\d{6}(\d{4})?(\*\d)?", "tag_type": r"\d|1[0-5]"},
    **{"first_sequential_number": r"\d{1,5}", "last_sequential_number": r"\d{1,5}"},
    **{"related_group_type": "", "related_group_id": "", "species": r"\d", "run": "[1-8]", "brood_year": r"\d{4}"},
    **{"first_release_date": r"\d{8}", "last_release_date": r"\d{8}", "release_location_code": _LOCATION},
    **{"hatchery_location_code": _LOCATION, "stock_location_code": _LOCATION, "release_stage": "[ZEFGVYPSAM]"},
    **{"rearing_type": "[HWMU]", "study_type": "[EPBOKI]", "release_strategy": ""},
    **{"avg_weight": r"\d{1,4}(\.\d\d?)?", "avg_length": r"\d{1,6}", "study_integrity": "N"},
    **{"cwt_1st_mark": r"[05]\d{3}", "cwt_1st_mark_count": r"\d{1,8}", "cwt_2nd_mark": "", "cwt_2nd_mark_count": ""},
    **{"non_cwt_1st_mark": r"[05]\d{3}", "non_cwt_1st_mark_count": r"\d{1,9}"},
    **{
        "non_cwt_2nd_mark": "",
        "non_cwt_2nd_mark_count": "",
        "counting_method": "",
        "tag_loss_rate": r"[01](\.\d{1,4})?",
    },
    **{"tag_loss_days": r"\d{1,3}", "tag_loss_sample_size": r"\d{1,5}", "tag_reused": "Y", "comments": "[ -~]{1,200}"},
}
_NEEDED = ("reporting_agency", "coordinator", "release_location_code", "brood_year")
_IN_CAPITALS = ("reporting_agency", "release_agency", "rearing_type", "study_type", "release_stage")
_SEQUENTIAL_TYPES = (10, 14)


def export_rmis(
    season: Season | Sequence[Season], path: str | os.PathLike[str], details: Mapping[str, Any] | None = None
) -> int:
    """Write a row for each tag code, and return how many. `details` overrides the season's release details."""
    seasons, path = as_list(season), Path(path)
    if "FULLSET" in path.name.upper() or " " in path.name:
        raise FieldtoolError(
            f"RMIS takes no space in a file's name, and FULLSET in it would delete the agency's other releases. "
            f"Choose another name than {quoted(path.name)}."
        )
    reading = seasons[-1].reader(shared_form("release")).read(details or {})
    if reading.problems:
        raise InvalidRecordError(reading.problems)
    for name in reading.entered.keys() & {"site", "tag_code"}:
        remedy = Remedy(f"For one {name}, keep it in the season's release details.", Definition("release"))
        raise FieldtoolError("A detail given with the export is for every code.", remedy=remedy, code="detail_for_one")
    rows = _rows(seasons, reading.entered)
    if missing := _lacking(rows):
        raise MissingDetailsError(missing)
    if problems := list(dict.fromkeys(_breaches(rows))):
        raise FieldtoolError(
            "\n  ".join(["No release file was written, as RMIS would refuse it.", *problems]),
            remedy=Remedy("Put these right in the tagging log or the release details.", Definition("release")),
            code="rmis_would_refuse",
        )
    # A value is always quoted and a blank never is, which Python 3.11's csv module cannot do.
    lines = [",".join(FIELDS), *(",".join(f'"{row[name]}"' if row[name] else "" for name in FIELDS) for row in rows)]
    with replacing(path, ours=start_of(path).startswith(lines[0][:200].encode())) as unfinished_file:
        unfinished_file.write_bytes("".join(f"{line}\n" for line in lines).encode("ascii"))
    return len(rows)


def missing_details(seasons: Sequence[Season]) -> dict[str, str]:
    """The release details that an export would lack, each with what it is."""
    return _lacking(_rows(seasons, {}))


def _rows(seasons: Sequence[Season], details: Values) -> list[dict[str, str]]:
    found = releases(seasons)
    if unfinished := list(_unfinished(found)):
        raise FieldtoolError(
            "\n  ".join(["No release file was written, as the tagging log is not finished.", *unfinished])
        )
    return [_row(release, _details(release) | details) for release in found]


def _unfinished(found: Sequence[Release]) -> Iterator[str]:
    species = defaultdict(list)
    for release in found:
        species[release.tag_code].append(release.species)
        for cure, batches in (
            ("No tag code. Add it", release.batches if release.tag_code is None else []),
            ("No retention. Add lines f, k and l", [b for b in release.batches if b["valid_released"] is None]),
            ("Lines that cannot all be true. Correct them", [b for b in release.batches if not is_possible(b)]),
        ):
            if batches:
                days = dict.fromkeys(short_date(batch["date"]) for batch in batches)
                yield f"{cure} for {release.species} on {listed(days)}."
    for code, names in species.items():
        if code and len(names) > 1:
            yield f"Code {code} is logged on {' and '.join(names)}, but RMIS allows it one species. Correct the log."
    for season in dict.fromkeys(season for release in found for season in release.seasons):
        if any(form == "tagging" for form, _ in season.shelf.conflicted()):
            yield f"Laptops disagree about tagging records of {season.year}. Settle those conflicts in the checks."


def _details(release: Release) -> Values:
    """Those for its code override those for its main site, which override the project's."""
    site, code = release.by_fish("site")[0], fold_tag_code(release.tag_code or "")
    fitting = [
        own
        for season in release.seasons
        for own in season.settings.defined("release")
        if own.get("site") in (None, site) and fold_tag_code(own.get("tag_code") or code) == code
    ]
    ordered = sorted(fitting, key=lambda own: ("tag_code" in own, "site" in own))
    return {name: value for own in ordered for name, value in own.items()}


def _row(release: Release, details: Values) -> dict[str, str]:
    codes, summary, code = read_schema("shared/agency_codes.toml")["rmis"], release.summary(), release.tag_code or ""
    broods, stages, mark = release.by_fish("brood_year"), release.by_fish("stage"), details.get("mark", "5000")
    half_length, sequenced = len(code.partition("*")[0]) == 10, summary["sequence_start"] is not None
    tag_type = details.get("tag_type", 15 if half_length else 14 if sequenced else 12)
    mixtures = [
        f"{what} {', '.join(map(str, values))}."
        for what, values in (("Broods", broods), ("Stages", stages))
        if values[1:]
    ]
    if any(season.settings.get("simulated") for season in release.seasons):
        mixtures.insert(0, "SIMULATED DATA.")
    tested = summary["retention_tested"] or 0
    row = {
        **{"record_code": "T", "format_version": "4.2", "submission_date": clock.now().date().isoformat()},
        **{"release_agency": details.get("reporting_agency"), "tag_code_or_release_id": code, "tag_type": tag_type},
        "first_sequential_number": summary["sequence_start"] if tag_type in _SEQUENTIAL_TYPES else None,
        "last_sequential_number": summary["sequence_end"] if tag_type in _SEQUENTIAL_TYPES else None,
        "species": codes["species"].get(release.species, release.species),
        **{"rearing_type": "W", "study_integrity": "N"},
        **{"first_release_date": summary["first_date"], "last_release_date": summary["last_date"]},
        "release_stage": "M" if stages[1:] else codes["stage"].get(next(iter(stages), None)),
        "avg_weight": summary["mean_weight_g"],
        "avg_length": summary["mean_length_mm"] and int(summary["mean_length_mm"] + 0.5),
        **{"cwt_1st_mark": mark, "cwt_1st_mark_count": summary["valid_released"]},
        **{
            "non_cwt_1st_mark": mark if summary["shed_tags"] else None,
            "non_cwt_1st_mark_count": summary["shed_tags"] or None,
        },
        "tag_loss_rate": None if summary["retention_pct"] is None else f"{1 - summary['retention_pct'] / 100:.4f}",
        "tag_loss_sample_size": tested if 0 < tested <= 99999 else None,
        "tag_reused": "Y" if "*" in code else None,
        **details,
        "brood_year": next(iter(broods), details.get("brood_year")),
        "comments": " ".join([*mixtures, details.get("comments", "")]).strip(),
    }
    texts = {name: as_text(row.get(name)) for name in FIELDS}
    texts["coordinator"] = texts["coordinator"] and texts["coordinator"].zfill(2)
    return {
        name: text.upper() if name in _IN_CAPITALS else text.replace("-", "") if name.endswith("_date") else text
        for name, text in texts.items()
    }


def _lacking(rows: Sequence[Mapping[str, str]]) -> dict[str, str]:
    lacking = defaultdict(list)
    for row in rows:
        for name in (*_NEEDED, *["hatchery_location_code"] * (row["rearing_type"] == "H")):
            if not row[name]:
                lacking[name].append(row["tag_code_or_release_id"])
    fields = shared_form("release").fields
    return {
        name: fields[name].help + f" Lacking for {listed(codes)}." * (len(codes) < len(rows))
        for name, codes in lacking.items()
    }


def _breaches(rows: Sequence[Mapping[str, str]]) -> Iterator[str]:
    for name in ("reporting_agency", "format_version"):
        if len({row[name] for row in rows}) > 1:
            yield f"A file has one {name}, but these releases have several. Export each project by itself."
    for row in rows:
        code = row["tag_code_or_release_id"]
        for name, text in row.items():
            if text and ('"' in text or not re.fullmatch(FIELDS[name], text, re.ASCII)):
                spec = shared_form("release").fields.get(name)
                yield f"{name} cannot be {quoted(text)}. {spec.help if spec else ''}".strip()
        if not row["first_release_date"] <= row["last_release_date"] <= row["submission_date"]:
            yield f"Code {code}: its release dates are out of order, or after today. Check this computer's date."
        if row["brood_year"] > row["last_release_date"][:4]:
            yield f"Code {code}: its brood year is after its release."
        if row["hatchery_location_code"] and row["rearing_type"] in "WM":
            yield f"Code {code}: wild or mixed fish have no hatchery. Clear it, or make the rearing H."
        if row["release_stage"] == "M" and not row["comments"]:
            yield f"Code {code}: stage M needs a comment that names the stages."
        if row["format_version"] == "4.1" and len(row["comments"]) > 80:
            yield f"Code {code}: format 4.1 takes 80 characters of comments."
