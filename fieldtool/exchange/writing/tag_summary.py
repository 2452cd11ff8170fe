"""The tagging logs added up by tag code, as the tag lab wants them."""

import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import fmean
from typing import Any

from fieldtool.answers.asking import estimate
from fieldtool.errors import FieldtoolError
from fieldtool.exchange.reading.repairs import is_nine_digits
from fieldtool.exchange.writing.safe_files import replace_csv
from fieldtool.exchange.writing.season_tables import as_list, title_of
from fieldtool.forms.spec import Values
from fieldtool.inseason.retention import batch_totals
from fieldtool.notices import Notice
from fieldtool.store.season import Season


@dataclass
class Release:
    """All that was tagged with one code, of one species."""

    tag_code: str | None
    species: str
    batches: list[Values] = field(default_factory=list)
    samples: list[Values] = field(default_factory=list)  # of the same sites and stages, on the days of its tagging
    seasons: list[Season] = field(default_factory=list)

    def by_fish(self, name: str) -> list[Any]:
        """The values of a field, that of the most fish first."""
        fish: Counter[Any] = Counter()
        for batch in self.batches:
            fish[batch[name]] += batch["tagged"]
        return [value for value, _ in fish.most_common() if value is not None]

    def summary(self) -> Values:
        totals = batch_totals(self.batches, with_interval=False)
        valid = int(totals.valid_released + 0.5)
        dates = [batch["date"] for batch in self.batches]
        sequence = [batch[end] for batch in self.batches for end in ("sequence_start", "sequence_end")]
        lengths = [fish["length_mm"] for fish in self.samples if fish["length_type"] in (None, "FL")]
        return {
            "tag_code": self.tag_code,
            "species": self.species,
            **{name: "; ".join(map(str, self.by_fish(name))) for name in ("brood_year", "stage", "site")},
            "first_date": min(dates),
            "last_date": max(dates),
            "tagged": totals.tagged,
            "mortalities": totals.mortalities,
            "live_tagged": totals.live_tagged,
            "retention_tested": sum(batch["rechecked"] or batch["retention_tested"] or 0 for batch in self.batches)
            or None,
            "retention_pct": None if totals.retention is None else round(100 * totals.retention, 2),
            "valid_released": valid,
            "shed_tags": totals.live_tagged - valid,
            "pending_tagged": totals.pending_tagged,
            "mean_length_mm": _mean(lengths, 1),
            "mean_weight_g": _mean([fish["weight_g"] for fish in self.samples], 2),
            "sequence_start": min((number for number in sequence if number is not None), default=None),
            "sequence_end": max((number for number in sequence if number is not None), default=None),
            "project": title_of(self.seasons),
        }


def releases(seasons: Sequence[Season]) -> list[Release]:
    """A code used in a fall and the next spring is one release."""
    found: dict[tuple[str, str], Release] = {}
    for season in seasons:
        by_code = defaultdict(list)
        for batch in season.rows("tagging"):
            if batch["tagged"]:
                by_code[_in_full(batch["tag_code"] or ""), batch["species"]].append(batch)
        samples = season.rows("sample", selection="random") if by_code else []
        for (code, species), batches in by_code.items():
            release = found.setdefault((code, species), Release(code or None, species))
            release.batches += batches
            release.seasons.append(season)
            release.samples += _samples_of(batches, samples)
    if not found:
        raise FieldtoolError("The tagging log is empty, so there is no release to report.")
    return [found[key] for key in sorted(found)]


def retention_notices(seasons: Sequence[Season]) -> list[Notice]:
    """Each begins with its species and year."""
    return [
        replace(notice, text=f"{species} {season.year}: {notice.text}")
        for season in seasons
        for (species,) in season.select("tagging", "species", distinct=True)
        for notice in estimate(season, "retention", species=species).notices
    ]


def export_tag_summary(season: Season | Sequence[Season], path: str | os.PathLike[str]) -> int:
    """Write a CSV file with a row for each tag code. Returns how many."""
    rows = [release.summary() for release in releases(as_list(season))]
    replace_csv(Path(path), list(rows[0]), (list(row.values()) for row in rows))
    return len(rows)


def _samples_of(batches: Sequence[Values], samples: Sequence[Values]) -> list[Values]:
    sites = {batch["site"] for batch in batches}
    stages = {batch["stage"] for batch in batches}
    return [
        fish
        for fish in samples
        if fish["species"] == batches[0]["species"]
        and fish["site"] in sites
        and fish["stage"] != "adult"
        and (fish["stage"] in stages or None in stages)
        and batches[0]["date"] <= fish["date"] <= batches[-1]["date"]
    ]


def _in_full(code: str) -> str:
    return f"0{code}" if is_nine_digits(code) else code


def _mean(values: Sequence[float | None], places: int) -> float | None:
    measured = [value for value in values if value is not None]
    return round(fmean(measured), places) if measured else None
