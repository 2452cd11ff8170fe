"""One self-contained HTML page, made of sections, that prints well."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fieldtool import clock
from fieldtool.exchange.writing.charts import chart_svg
from fieldtool.exchange.writing.safe_files import replacing, start_of
from fieldtool.exchange.writing.templates import render
from fieldtool.notices import Notice
from fieldtool.views.parts import View

_OUR_MARK = b'<meta name="generator" content="fieldtool'


@dataclass(frozen=True)
class Section:
    title: str
    view: View
    lead: str = ""
    notices: Sequence[Notice] = ()
    method: dict[str, list[str]] = field(default_factory=dict)  # lines under their headings


def write_sections(path: Path, title: str, subtitle: str, sections: Sequence[Section]) -> None:
    drawn = [
        [
            (chart.title, svg)
            for number, chart in enumerate(section.view.charts)
            if (svg := chart_svg(chart, f"s{place}c{number}"))
        ]
        for place, section in enumerate(sections)
    ]
    write_page(path, "report.html.j2", title=title, subtitle=subtitle, sections=list(zip(sections, drawn, strict=True)))


def write_page(path: Path, template: str, **values: Any) -> None:
    html = render(template, version=version("fieldtool"), written=f"{clock.now():%Y-%m-%d %H:%M}", **values)
    with replacing(path, ours=_OUR_MARK in start_of(path)) as unfinished:
        unfinished.write_text(html, encoding="utf-8")
