"""A season's sites: where each is named, and renaming one.

A rename is ordinary changes to records and settings, so any release that syncs gets it, and one undo takes it back.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from fieldtool.errors import FieldtoolError, InvalidRecordError
from fieldtool.forms.catalog import DEFINITION_KINDS, shared_form
from fieldtool.forms.names import fold_name, split_names
from fieldtool.forms.spec import Form, Values
from fieldtool.forms.values import parse_name
from fieldtool.notices import Definition, Notice, Remedy, Setting, Task, note, serious
from fieldtool.store import proofing, queries
from fieldtool.store.log import Edit
from fieldtool.store.season import Season
from fieldtool.store.settings import PER_SPECIES_AND_SITE, Settings
from fieldtool.store.versions import states
from fieldtool.wording import counted, listed, quoted, suggestion

RENAMED = "renamed/"  # by the old name, folded: its spelling `from`, and the name that it went `to`


@dataclass(frozen=True)
class Renamed:
    old: str
    new: str
    is_merge: bool
    records: int
    shared: int  # daily logs that both sites had

    def notices(self) -> list[Notice]:
        verb = f"Merged {self.old} into" if self.is_merge else f"Renamed {self.old} to"
        said = [note("site_renamed", f"{verb} {self.new}: {counted(self.records, 'record')}, and its settings.")]
        if self.shared:
            text = (
                f"Both had {counted(self.shared, 'daily log')} for the same day. Those that agree now count once; "
                "those that differ are conflicts, and only one version counts meanwhile."
            )
            remedy = Remedy("Look them over.", Task.REVIEW_CHECKS, Remedy("If they are two sites, undo.", Task.UNDO))
            said.append(serious("logs_shared", text, remedy))
        return said


def site_names(settings: Settings) -> dict[str, str]:
    """By its folded name, each site that has been used, listed or named in a definition."""
    defined = [definition["site"] for _, definition in _definitions(settings)]
    return {fold_name(name): name for name in (*defined, *settings.sites, *settings.bounds.known_sites)}


def renames(settings: Settings) -> dict[str, tuple[str, str]]:
    """By the folded old name: its spelling and the new name. A correction of capitals is not among them."""
    found = {}
    for folded, item in settings.under(RENAMED).items():
        old, new = (item.get("from"), item.get("to")) if isinstance(item, dict) else (None, None)
        if isinstance(old, str) and isinstance(new, str) and fold_name(new) != folded:
            found[folded] = (old, new)
    return found


def records_at(season: Season, site: str) -> dict[str, int]:
    """How many each form has, for those that have any."""
    found = {}
    for form in _forms_with_sites(season):
        if number := sum(queries.count(season, form, site=name) for name in spellings_in(season, form, site)):
            found[form.name] = number
    return found


def has_records(season: Season, site: str) -> bool:
    forms = _forms_with_sites(season)
    return any(
        queries.latest(season, form, 1, site=name) for form in forms for name in spellings_in(season, form, site)
    )


def is_in_use(season: Season, site: str) -> bool:
    """A name stays among the season's spellings after its last record has been corrected."""
    settings = season.settings
    named = [*settings.sites, *(definition["site"] for _, definition in _definitions(settings))]
    return fold_name(site) in map(fold_name, named) or has_records(season, site)


def spellings_in(season: Season, form: Form, site: str) -> list[str]:
    """There is one, unless records have come under a name that the season no longer keeps."""
    if spelling := season.settings.items.get(f"site/{fold_name(site)}"):
        return [spelling]
    return sorted(name for name in season.shelf.sites_in(form) if fold_name(name) == fold_name(site))


def shared_logs(season: Season, old: str, new: str) -> int:
    """How many of one site's daily logs the other has too."""
    shared = 0
    for form in _forms_with_sites(season):
        if "site" in form.key and fold_name(old) != fold_name(new):
            ours, theirs = (_keys_at(season, form, site) for site in (old, new))
            shared += len(ours & theirs)
    return shared


def rename_site(season: Season, old: str, new: str) -> Renamed:
    """Give a site another name or other capitals. Given another site's name, it is merged into that."""
    old, new = _checked_name("old", old), _checked_name("new", new)
    with season.action():
        names = site_names(season.settings)
        if fold_name(old) not in names and not has_records(season, old):
            known = sorted(names.values())
            raise FieldtoolError(
                f"{quoted(old)} is not a site of this season.{suggestion(old, known)}",
                remedy=Remedy(f"Choose from: {listed(known, 12)}.") if known else None,
                code="no_such_site",
            )
        old = names.get(fold_name(old), old)
        if old == new:
            raise FieldtoolError(f"That site is already called {new}.", code="same_site_name")
        is_merge = fold_name(new) != fold_name(old) and fold_name(new) in names and is_in_use(season, new)
        new = names[fold_name(new)] if is_merge else new
        records, shared = sum(records_at(season, old).values()), shared_logs(season, old, new)
        proofs = _proofs(season, old, new)
        season.write_settings(_renamed_settings(season.settings, old, new))
        for form in _forms_with_sites(season):
            if edits := _renamed_records(season, form, old, new):
                season.log_edits(form, edits, season.author)
        _move_proofs(season, proofs, old, new)
    return Renamed(old, new, is_merge, records, shared)


def _checked_name(field: str, text: str) -> str:
    try:
        name = parse_name(text.strip())
    except ValueError as problem:
        raise InvalidRecordError({field: str(problem)}) from None
    if not name:
        raise InvalidRecordError({field: "The site's name is blank. Fill it in."})
    return name


def _forms_with_sites(season: Season) -> list[Form]:
    return [form for form in season.settings.catalog.forms.values() if "site" in form.fields]


def _keys_at(season: Season, form: Form, site: str) -> set[tuple[str, ...]]:
    rows = (row for name in spellings_in(season, form, site) for row in season.rows(form.name, site=name))
    return {form.key_of(row | {"site": None}) for row in rows}


def _definitions(settings: Settings) -> list[tuple[str, Values]]:
    """Those that name a site, each with its name in the settings."""
    return [
        (f"{kind}/{key}", definition)
        for kind in DEFINITION_KINDS
        for key, definition in settings.under(f"{kind}/").items()
        if definition.get("site")
    ]


def _renamed_records(season: Season, form: Form, old: str, new: str) -> list[Edit]:
    """From the log, since the table hides a daily log that was typed twice. No conflict is settled in passing."""
    if fold_name(old) == fold_name(new):
        return []  # The tables take their spelling from the settings.
    return [
        Edit(record, {"site": new}, state.heads_to_edit)
        for record, state in states(season.log.of_form(form.name)).items()
        if not state.deleted
        and "site" not in state.disputed
        and fold_name(str(state.entered.get("site"))) == fold_name(old)
    ]


def _renamed_settings(settings: Settings, old: str, new: str) -> dict[str, Any]:
    was, now = fold_name(old), fold_name(new)
    items: dict[str, Any] = {RENAMED + now: None, RENAMED + was: {"from": old, "to": new}}
    for folded, (earlier, target) in renames(settings).items():
        if fold_name(target) == was and folded != now:
            items[RENAMED + folded] = {"from": earlier, "to": new}
    items |= {f"site/{was}": None, f"site/{now}": new}
    if entry := settings.items.get(f"listed/sites/{was}"):
        place, _ = settings.items.get(f"listed/sites/{now}", entry)
        items |= {f"listed/sites/{was}": None, f"listed/sites/{now}": [place, new]}
    experiment = split_names(settings.get("petersen_sites"))
    if was in map(fold_name, experiment):
        if "," in new:
            raise InvalidRecordError({"new": "A site of the Petersen experiment cannot have a comma. Leave it out."})
        renamed = (new if fold_name(name) in (was, now) else name for name in experiment)
        items["petersen_sites"] = ", ".join(dict.fromkeys(renamed))
    for name, target, value, means in _keyed_by_site(settings, was, new):
        if target != name and settings.items.get(target, value) != value:
            what = means.kind if isinstance(means, Definition) else f"{means.name} setting"
            raise FieldtoolError(
                f"{old} and {new} each have their own {what}, and they differ. Nothing was renamed.",
                remedy=Remedy("Remove the wrong one first.", means),
                code="sites_differ",
            )
        items |= {name: None, target: value}
    return items


def _keyed_by_site(settings: Settings, was: str, new: str) -> list[tuple[str, str, Any, Definition | Setting]]:
    """Each item's name, its name and value under the new site, and where a leader changes it."""
    found: list[tuple[str, str, Any, Definition | Setting]] = []
    for name, definition in _definitions(settings):
        if fold_name(definition["site"]) == was:
            form, moved = shared_form(name.partition("/")[0]), definition | {"site": new}
            found.append((name, "/".join([form.name, *form.key_of(moved)]), moved, Definition(form.name)))
    for setting in PER_SPECIES_AND_SITE:
        for scope, value in settings.under(f"{setting}/").items():
            species, _, site = scope.partition("/")
            if site == was:
                found.append((f"{setting}/{scope}", f"{setting}/{species}/{fold_name(new)}", value, Setting(setting)))
    return found


def _proofs(season: Season, old: str, new: str) -> dict[tuple[str, str], bool]:
    """The forms and days proofed at either site, and whether every record that the two have that day is covered."""
    sites = {fold_name(old), fold_name(new)}
    digests: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for name, proof in season.settings.under("proofed/").items():
        form, date, site = [*name.split("/", 2), "", ""][:3]
        if site in sites and form in season.settings.catalog.forms:
            digests[form, date][site] = proof["digest"]
    return {
        (form, date): proofed
        == {site: digest for site, digest in _digests(season, form, date).items() if site in sites}
        for (form, date), proofed in digests.items()
    }


def _move_proofs(season: Season, proofs: dict[tuple[str, str], bool], old: str, new: str) -> None:
    """A new name is no change to what was read against the paper sheet. A proof that had lapsed stays so."""
    items: dict[str, Any] = {}
    for (form, date), is_whole in proofs.items():
        was, now = (f"proofed/{form}/{date}/{fold_name(site)}" for site in (old, new))
        proof = season.settings.items.get(now) or season.settings.items[was]
        if is_whole:
            proof = proof | {"digest": _digests(season, form, date).get(fold_name(new), "")}
        items |= {was: None, now: proof}
    season.write_settings(items)


def _digests(season: Season, form_name: str, date: str) -> dict[str, str]:
    form = season.form(form_name)
    return {
        site: proofing.sheet_digest(form, rows) for site, rows in proofing.sheets_of_day(season, form, date).items()
    }
