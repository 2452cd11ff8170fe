"""A season's report: the brief, each run's estimates, and how far the data can be trusted."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fieldtool.answers import brief_words
from fieldtool.answers.brief import brief as brief_of
from fieldtool.answers.headline import figure, question_label, view
from fieldtool.answers.run_brief import RunBrief, Source
from fieldtool.answers.run_faults import missing_records
from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.exchange.writing.chapters import Chapter, chapters
from fieldtool.exchange.writing.page import Section, write_page
from fieldtool.exchange.writing.season_tables import as_list, title_of
from fieldtool.notices import Notice
from fieldtool.store.season import Season
from fieldtool.views.quality import data_quality


@dataclass(frozen=True)
class _SeasonReport:
    title: str
    runs: list[RunBrief]
    missing: list[Notice]
    chapters: Sequence[Chapter] = ()
    quality: Section | None = None


def write_report(season: Season | Sequence[Season], path: str | os.PathLike[str], *, brief: bool = False) -> None:
    """Write the report of one season, or of several in turn, as one HTML file that needs no other.

    With `brief`, it is only the first page: each run's answer, and anything serious.
    """
    seasons = as_list(season)
    write_page(
        Path(path),
        "report.html.j2",
        title=title_of(seasons),
        subtitle="Season brief." if brief else "Season report.",
        seasons=[_season_report(one, only_brief=brief) for one in seasons],
        words=brief_words,
        section_of=_section,
    )


def _season_report(season: Season, *, only_brief: bool) -> _SeasonReport:
    with season.snapshot():
        title, runs, missing = title_of([season]), brief_of(season), missing_records(season)
        if only_brief:
            return _SeasonReport(title, runs, missing)
        lead, quality = data_quality(season)
        return _SeasonReport(title, runs, missing, chapters(season, runs), Section("Data quality", quality, lead))


def _section(source: Source) -> Section:
    result, explained = source.result, source.result.explanation
    method = {"Method": [result.method], "Left out": explained.left_out, "Source": [explained.source]}
    title = f"{ESTIMATORS[result.name].title}: {question_label(source.asked, result)}"
    return Section(title, view(result), figure(result), result.notices, method, explained.formula)
