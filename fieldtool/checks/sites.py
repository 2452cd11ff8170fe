"""One site under two names, which splits its run in two."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from fieldtool.checks import daily_logs
from fieldtool.checks.flag import Flag, FlagChoice, Records
from fieldtool.forms.names import fold_name
from fieldtool.forms.similar_names import are_near_twins, near_twins
from fieldtool.store import sites
from fieldtool.store.acceptance import flag_id, is_accepted
from fieldtool.store.season import Season
from fieldtool.store.settings import SETTINGS
from fieldtool.wording import counted

SIMILAR_SITES, RENAMED_SITE = "similar_sites", "renamed_site"


@dataclass(frozen=True)
class Split:
    check: str
    stray: str  # the name that is likelier to be wrong
    usual: str

    @property
    def id(self) -> str:
        """It rests on the names alone, so sites that are accepted as two stay so."""
        return flag_id(self.check, "", (), tuple(sorted(map(fold_name, (self.stray, self.usual)))))

    @property
    def problem(self) -> str:
        if self.check == RENAMED_SITE:
            return f"{self.stray} was renamed {self.usual}, but the old name is in use again."
        return f"The site {self.stray} is very like {self.usual}. Did you mean {self.usual}?"


def splits(season: Season, *, include_accepted: bool = False) -> list[Split]:
    """The tables are read only if the names give cause."""
    settings = season.settings
    names, renamed = sites.site_names(settings), sites.renames(settings)

    def is_wanted(split: Split) -> bool:
        return include_accepted or not is_accepted(settings, split.id)

    old_names = (Split(RENAMED_SITE, old, new) for old, new in renamed.values())
    found = [split for split in old_names if is_wanted(split) and sites.is_in_use(season, split.stray)]
    for pair in near_twins(tuple(name for folded, name in names.items() if folded not in renamed)):
        if not is_wanted(Split(SIMILAR_SITES, *pair)) or _were_listed_together(season, pair):
            continue
        if all(sites.is_in_use(season, name) for name in pair):
            found.append(Split(SIMILAR_SITES, *sorted(pair, key=partial(_standing, season))))
    return found


def site_flags(season: Season) -> Iterator[Flag]:
    for split in splits(season, include_accepted=True):
        form = next(iter(sites.records_at(season, split.stray)), "")
        spellings = sites.spellings_in(season, season.form(form), split.stray) if form else []
        records = [record for name in spellings for (record,) in season.select(form, "id", site=name)]
        choices = [_merging(season, split.stray, split.usual)]
        if split.check == SIMILAR_SITES:
            choices.append(_merging(season, split.usual, split.stray))
        problem = f"{split.problem} Until they are merged, they count as two sites."
        yield Flag(split.id, split.check, form, None, records, problem, f"sites: {problem}", choices=choices)


def likely_meant(season: Season, typed: str) -> str | None:
    """For a name about to be saved: the site that it is probably a slip for, or a former name of."""
    settings, folded = season.settings, fold_name(typed)
    if renamed := sites.renames(settings).get(folded):
        return None if is_accepted(settings, Split(RENAMED_SITE, *renamed).id) else renamed[1]
    if folded in map(fold_name, settings.sites):
        return None
    for other, name in sites.site_names(settings).items():
        if other != folded and are_near_twins(typed, name):
            if sites.has_records(season, typed):
                return None
            if sites.is_in_use(season, name):
                return name
    return None


def rename_site(season: Season, old: str, new: str) -> sites.Renamed:
    """Rename a site, merge it into another, or correct its capitals: in every form and setting, with one undo."""
    with season.action():
        items = season.settings.items
        accepted = {gap: items.get(f"accepted/{name}") for gap, name in _missed_days(season).items()}
        renamed = sites.rename_site(season, old, new)
        # These flags are known by their site's name, and the days are as missed as they were.
        season.write_settings(
            {f"accepted/{name}": accepted[gap] for gap, name in _missed_days(season).items() if accepted.get(gap)}
        )
    return renamed


def _missed_days(season: Season) -> dict[tuple[object, ...], str]:
    records = Records(season)
    daily = (form for form in season.settings.catalog.forms.values() if form.daily)
    flags = (flag for form in daily for flag in daily_logs.missed_days(records, form, ()))
    return {(flag.form, flag.date, *sorted(flag.records)): flag.id for flag in flags}


def _merging(season: Season, old: str, new: str) -> FlagChoice:
    label = f"It is {new}: rename {old} everywhere ({counted(sum(sites.records_at(season, old).values()), 'record')})"
    if shared := sites.shared_logs(season, old, new):
        label += f". Both have {counted(shared, 'daily log')} for the same day, to count once or be a conflict"
    return FlagChoice(label, partial(rename_site, old=old, new=new))


def _standing(season: Season, site: str) -> tuple[bool, int, int]:
    """A listed name is likelier to be right, then a commoner one, then the one that came first."""
    first_used = season.log.of_record(SETTINGS, f"site/{fold_name(site)}")[:1]
    position = sum(season.log.position_of(change.writer, change.counter) for change in first_used)
    is_listed = fold_name(site) in map(fold_name, season.settings.sites)
    return is_listed, sum(sites.records_at(season, site).values()), -position


def _were_listed_together(season: Season, pair: tuple[str, str]) -> bool:
    """One leader who lists both means two sites. Two laptops that each list one may well not."""
    if not set(map(fold_name, pair)) <= set(map(fold_name, season.settings.sites)):
        return False
    one, other = (
        set(map(season.log.laptop_of, season.log.of_record(SETTINGS, f"listed/sites/{fold_name(name)}")))
        for name in pair
    )
    return bool(one & other)
