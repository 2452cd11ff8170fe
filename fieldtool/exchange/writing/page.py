"""One self-contained HTML page, made of sections, that prints well."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fieldtool import clock
from fieldtool.exchange.writing.charts import DrawnChart, draw
from fieldtool.exchange.writing.safe_files import replacing, start_of
from fieldtool.exchange.writing.templates import render
from fieldtool.notices import Notice
from fieldtool.views.parts import Table, View

_OUR_MARK = b'<meta name="generator" content="fieldtool'
# In characters. A wider table does not fit one of the page's two columns.
_COLUMN_WIDTH = 60
# A table by date is folded if it is longer: its chart says the same at a glance.
_MOST_DAYS_UNFOLDED = 14


@dataclass(frozen=True)
class Section:
    title: str
    view: View
    lead: str = ""
    notices: Sequence[Notice] = ()
    method: dict[str, list[str]] = field(default_factory=dict)  # lines under their headings
    working: Sequence[str] = ()  # the steps of the arithmetic

    def drawn_charts(self, name: str, wide: bool = False) -> list[DrawnChart]:
        drawn = (draw(chart, f"{name}c{number}", wide=wide) for number, chart in enumerate(self.view.charts))
        return [chart for chart in drawn if chart]

    @property
    def folded_tables(self) -> list[Table]:
        return [table for table in self.view.tables if table.is_by_date and len(table.rows) > _MOST_DAYS_UNFOLDED]

    @property
    def narrow_tables(self) -> list[Table]:
        return [table for table in self._open_tables if table.width <= _COLUMN_WIDTH]

    @property
    def wide_tables(self) -> list[Table]:
        return [table for table in self._open_tables if table.width > _COLUMN_WIDTH]

    @property
    def _open_tables(self) -> list[Table]:
        return [table for table in self.view.tables if table.rows and table not in self.folded_tables]


def write_sections(path: Path, title: str, subtitle: str, sections: Sequence[Section]) -> None:
    write_page(path, "sections.html.j2", title=title, subtitle=subtitle, sections=sections)


def write_page(path: Path, template: str, **values: Any) -> None:
    html = render(template, version=version("fieldtool"), written=f"{clock.now():%Y-%m-%d %H:%M}", **values)
    with replacing(path, ours=_OUR_MARK in start_of(path)) as unfinished:
        unfinished.write_text(html, encoding="utf-8")
