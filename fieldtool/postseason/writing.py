"""A reconstruction as an HTML report and a workbook."""

import os
from collections.abc import Sequence
from pathlib import Path

from fieldtool.exchange.writing.dataset import Column, ColumnType, DataTable
from fieldtool.forms.spec import Values
from fieldtool.postseason.chain import Reconstruction
from fieldtool.postseason.charts import charts_of
from fieldtool.postseason.display import TITLES, figures_table, tables_of
from fieldtool.postseason.results import plain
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
    lead = reconstruction["goal"].headline[:2] or reconstruction["goal"].warnings[:1]
    rows = [
        [TITLES[name], " ".join(own.headline) or "None.", str(len(own.warnings) or "")] for name, own in steps.items()
    ]
    sections = [
        Section("Summary", View(tables=[Table("Steps", ["Step", "Result", "Warnings"], rows)]), "\n".join(lead))
    ]
    for name, result in steps.items():
        if result.headline or result.warnings:
            tables = tables_of(result)
            short = [table for table in tables if len(table.rows) <= _LONGEST_IN_REPORT or name == "broods"]
            elsewhere = [table.title.lower() for table in tables if table not in short]
            facts = [f"The workbook also has: {', '.join(elsewhere)}."] * bool(elsewhere)
            short += [figures_table(result)] * (name == "goal")
            view = View(facts, short, charts_of(result))
            sections.append(
                Section(TITLES[name], view, "\n".join(result.headline), result.warnings, {"Method": result.method})
            )
    inputs = [[name, f"{len(own):,}"] for name, own in stock.tables.items() if own]
    facts = [*filter(None, [stock.settings["source"]]), *stock.notes]
    sections.append(
        Section(
            "Inputs",
            View(facts, [Table("Tables read", ["Table", "Rows"], inputs)]),
            "",
            stock.warnings + stock.season_warnings,
        )
    )
    write_sections(
        path, reconstruction.title, "Postseason reconstruction. A full SE allows for shared errors.", sections
    )


def _write_workbook(reconstruction: Reconstruction, path: Path) -> None:
    from fieldtool.exchange.writing.workbook import write_workbook

    steps, stock = reconstruction.steps, reconstruction.stock
    said = [{"step": "inputs", "kind": "warning", "text": text} for text in stock.warnings + stock.season_warnings]
    said += [
        {"step": name, "kind": kind, "text": text}
        for name, own in steps.items()
        for kind, texts in (("result", own.headline), ("warning", own.warnings), ("method", own.method))
        for text in texts
    ]
    sheets = {
        "summary": [{"step": "stock", "kind": "name", "text": reconstruction.title}, *said],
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
