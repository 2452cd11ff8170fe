"""A recovered tag against its marking records. The checks flag each mismatch, and the estimates wait on some."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from fieldtool.forms.spec import Values
from fieldtool.forms.values import as_display
from fieldtool.store.acceptance import flag_id, is_accepted
from fieldtool.store.season import Season

NEVER_APPLIED, RECOVERED_EARLY, DISAGREES = "tag_never_applied", "tag_recovered_early", "tag_disagrees"
_COMPARED = ("id", "tag", "date", "site", "species", "sex", "length_mm", "length_type")


class Sighting(NamedTuple):
    tag: str
    site: str
    date: str


class Mismatch(NamedTuple):
    check: str
    problem: str
    evidence: str  # part of the flag's id, so rewording it reopens accepted flags
    doubts_recapture: bool  # the fish may not be one of this species' marks at all


def mismatches(found: Values, marks: Sequence[Values], tolerance: float) -> Iterator[Mismatch]:
    """`marks` are the tag's releases, earliest first. A second mark shows a recapture, whatever the tag was read as."""
    tag, only_by_tag = found["tag"], not found["secondary_mark"]
    if not marks:
        yield Mismatch(NEVER_APPLIED, f"Tag {tag} was never applied to a released fish.", tag, only_by_tag)
        return
    if found["date"] < marks[0]["date"]:
        problem = f"Tag {tag} was recovered on {found['date']}, before it was applied on {marks[0]['date']}."
        yield Mismatch(RECOVERED_EARLY, problem, problem, only_by_tag)
    if differences := min((disagreements(mark, found, tolerance) for mark in marks), key=len):
        problem = f"Tag {tag} disagrees with its marking record: {'; '.join(differences)}."
        yield Mismatch(DISAGREES, problem, problem, all(mark["species"] != found["species"] for mark in marks))


def disagreements(mark: Values, found: Values, tolerance: float) -> list[str]:
    def differs(name: str) -> bool:
        one, other = mark[name], found[name]
        if name == "length_mm":
            comparable = len({mark["length_type"], found["length_type"]} - {None}) < 2
            return bool(comparable and one and other and abs(one - other) > tolerance * one)
        return len({one, other} - {None, "U"}) == 2

    return [
        f"{name} was {as_display(mark[name])}, now {as_display(found[name])}"
        for name in ("species", "sex", "length_mm")
        if differs(name)
    ]


def unconfirmed(season: Season, species: str | None, tags: Collection[str]) -> dict[Sighting, str]:
    """The sightings of these tags that may be no recaptures, each with the check whose flag is still open."""
    if not tags:
        return {}
    marks = defaultdict(list)
    for mark in _with_tags(season, "marking", _COMPARED, tags, fate="marked"):
        marks[mark["tag"]].append(mark)
    tolerance = season.settings.get("length_tolerance_pct") / 100
    waiting = {}
    for found in _with_tags(season, "recovery", (*_COMPARED, "secondary_mark"), tags, species=species):
        for mismatch in mismatches(found, marks[found["tag"]], tolerance):
            flag = flag_id(mismatch.check, "recovery", [found["id"]], (mismatch.evidence,))
            if mismatch.doubts_recapture and not is_accepted(season.settings, flag):
                waiting[Sighting(found["tag"], found["site"], found["date"])] = mismatch.check
    return waiting


def _with_tags(
    season: Season, form: str, columns: Sequence[str], tags: Collection[str], **equal_to: str | None
) -> list[Values]:
    at = columns.index("tag")
    rows = season.select(form, *columns, through=None, distinct=False, **equal_to)
    return [dict(zip(columns, row, strict=True)) for row in rows if row[at] in tags]
