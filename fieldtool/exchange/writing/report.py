"""A season's report: the headline against the goal, each estimate, and how far the data can be trusted."""

import os
from collections.abc import Sequence
from pathlib import Path

from fieldtool.answers.asking import answer
from fieldtool.answers.goals import against_goals
from fieldtool.answers.headline import explanation, figure, question_label, view
from fieldtool.answers.questions import all_questions
from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.exchange.writing.page import Section, write_sections
from fieldtool.exchange.writing.season_tables import as_list, title_of
from fieldtool.store.season import Season
from fieldtool.views.quality import data_quality


def write_report(season: Season | Sequence[Season], path: str | os.PathLike[str]) -> None:
    """Write the report of one season, or of several in turn, as one HTML file that needs no other."""
    seasons = as_list(season)
    sections = [
        section
        for own in seasons
        for section in _sections(own, f"{own.project} {own.year}: " if len(seasons) > 1 else "")
    ]
    write_sections(Path(path), title_of(seasons), "Season report. Limits are 95%.", sections)


def _sections(season: Season, prefix: str) -> list[Section]:
    with season.snapshot():
        lead, _, overview = against_goals(season)
        sections = [Section(f"{prefix}Headline", overview, lead)]
        for asked in all_questions(season):
            result = answer(season, asked)
            method = {"Method": [result.method], **explanation(result)}
            title = f"{prefix}{ESTIMATORS[asked.name].title}: {question_label(asked)}"
            sections.append(Section(title, view(result), figure(result), result.notices, method))
        lead, quality = data_quality(season)
        return [*sections, Section(f"{prefix}Data quality", quality, lead)]
