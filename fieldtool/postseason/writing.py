"""A reconstruction as an HTML report and a workbook."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fieldtool.exchange.writing.dataset import Column, ColumnType, DataTable
from fieldtool.forms.spec import Values
from fieldtool.notices import Notice
from fieldtool.postseason.chain import Reconstruction
from fieldtool.postseason.charts import charts_of
from fieldtool.postseason.display import TITLES, figures_table, tables_of
from fieldtool.postseason.noticed import serious_first
from fieldtool.postseason.results import Result, plain
from fieldtool.views.parts import Table, View

REPORT, WORKBOOK = "report.html", "reconstruction.xlsx"
_LONGEST_IN_REPORT = 60


def write_reconstruction(reconstruction: Reconstruction, folder: str | os.PathLike[str]) -> list[Path]:
    """Write report.html and reconstruction.xlsx into a folder, and give their paths."""
    _write_report(reconstruction, Path(folder, REPORT))
    _write_workbook(reconstruction, Path(folder, WORKBOOK))
    return [Path(folder, REPORT), Path(folder, WORKBOOK)]


def _write_report(reconstruction: Reconstruction, path: Path) -> None:
    from fieldtool.exchange.writing.page import Section, write_sections

    stock, steps = reconstruction.stock, reconstruction.steps
    input_notices = [*stock.notices, *stock.season_notices]
    lead = reconstruction["goal"].headline[:2] or reconstruction["goal"].warnings[:1]
    rows = [[TITLES[name], " ".join(result.headline) or "None."] for name, result in steps.items()]
    serious = _serious("Inputs", stock.notices)
    for name, result in steps.items():
        serious += _serious(TITLES[name], result.notices)
    sections = [Section("Summary", View(tables=[Table("Steps", ["Step", "Result"], rows)]), "\n".join(lead), serious)]
    for name, result in steps.items():
        if result.headline or result.notices:
            notices, method = serious_first(result.notices), {"Method": result.method}
            sections.append(Section(TITLES[name], _view(result), "\n".join(result.headline), notices, method))
    inputs = Table(
        "Tables read", ["Table", "Rows"], [[name, f"{len(rows):,}"] for name, rows in stock.tables.items() if rows]
    )
    facts = [*filter(None, [stock.settings["source"]]), *stock.notes]
    sections.append(Section("Inputs", View(facts, [inputs]), "", serious_first(input_notices)))
    write_sections(
        path, reconstruction.title, "Postseason reconstruction. A full SE allows for shared errors.", sections
    )


def _serious(step: str, notices: Sequence[Notice]) -> list[Notice]:
    return [replace(notice, text=f"{step}: {notice.text}") for notice in notices if notice.is_serious]


def _view(result: Result) -> View:
    tables = tables_of(result)
    shown = [table for table in tables if len(table.rows) <= _LONGEST_IN_REPORT or result.name == "broods"]
    facts = []
    if elsewhere := [table.title.lower() for table in tables if table not in shown]:
        facts.append(f"The workbook also has: {', '.join(elsewhere)}.")
    if result.name == "goal":
        shown.append(figures_table(result))
    return View(facts, shown, charts_of(result))


def _write_workbook(reconstruction: Reconstruction, path: Path) -> None:
    from fieldtool.exchange.writing.workbook import write_workbook

    steps, stock = reconstruction.steps, reconstruction.stock
    said: list[Values] = [{"step": "stock", "kind": "name", "text": reconstruction.title}]
    season_notes = [notice for notice in stock.season_notices if not notice.is_serious]
    said += _notice_rows("inputs", [*stock.notices, *season_notes])
    for name, result in steps.items():
        said += [{"step": name, "kind": "result", "text": text} for text in result.headline]
        said += _notice_rows(name, result.notices)
        said += [{"step": name, "kind": "method", "text": text} for text in result.method]
    sheets = {
        "summary": [row | {"severity": row.get("severity")} for row in said],
        "figures": [
            {"step": name, "name": figure, "value": value}
            for name, own in steps.items()
            for figure, value in own.figures.items()
        ],
        **{
            f"{'bayes ' * (name == 'state-space')}{table}": rows
            for name, own in steps.items()
            for table, rows in own.tables.items()
        },
        # A store's address may hold a password.
        "settings": [
            {"name": name, "value": str(value)}
            for name, value in stock.settings.items()
            if value is not None and name != "store"
        ],
    }
    write_workbook(
        path, reconstruction.title, [_data_table(name, plain(rows)) for name, rows in sheets.items() if rows]
    )


def _notice_rows(step: str, notices: Sequence[Notice]) -> list[Values]:
    return [
        {"step": step, "kind": "warning", "text": str(notice), "severity": notice.severity.value}
        for notice in serious_first(notices)
    ]


def _data_table(name: str, rows: Sequence[Values]) -> DataTable:
    def kind(column: str) -> ColumnType:
        first = next((row[column] for row in rows if row[column] is not None), "")
        return (
            "boolean"
            if isinstance(first, bool)
            else "date"
            if "date" in column
            else "string"
            if isinstance(first, str)
            else "number"
        )

    return DataTable(name, name, "", [Column(column, kind(column)) for column in rows[0]], rows)
