"""Every kind of export, by name, for the command and the screen alike."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.options import Recoding
from fieldtool.notices import Remedy, Without
from fieldtool.store.season import Season
from fieldtool.wording import counted
from fieldtool_sync.completeness import shortfalls


@dataclass(frozen=True)
class Request:
    destination: Path
    set: Mapping[str, str] = field(default_factory=dict)
    form: Sequence[str] = ()
    recode: Sequence[Recoding] = ()


@dataclass(frozen=True)
class Format:
    title: str
    purpose: str
    ending: str  # of the name to suggest
    write: Callable[[Sequence[Season], Request], str]  # gives the words to show; imports late, as all are slow to load
    options: tuple[str, ...] = ()


def _package(seasons: Sequence[Season], request: Request) -> str:
    from fieldtool.exchange.writing.package import export_csv

    records = counted(sum(export_csv(seasons, request.destination).values()), "record")
    return f"Wrote {records} to {request.destination}, one file a form."


def _workbook(seasons: Sequence[Season], request: Request) -> str:
    from fieldtool.exchange.writing.workbook import export_xlsx

    records = counted(sum(export_xlsx(seasons, request.destination).values()), "record")
    return f"Wrote {records} to {request.destination}, one sheet a form."


def _report(seasons: Sequence[Season], request: Request) -> str:
    from fieldtool.exchange.writing.report import write_report

    write_report(seasons, request.destination)
    return f"Wrote {request.destination}. Open it in a browser to read or print it."


def _brief(seasons: Sequence[Season], request: Request) -> str:
    from fieldtool.exchange.writing.report import write_report

    write_report(seasons, request.destination, brief=True)
    return f"Wrote {request.destination}. Open it in a browser to read or print it."


def _rmis(seasons: Sequence[Season], request: Request) -> str:
    from fieldtool.exchange.writing.rmis import export_rmis

    return _said_of_codes(export_rmis(seasons, request.destination, request.set), seasons, request)


def _tag_summary(seasons: Sequence[Season], request: Request) -> str:
    from fieldtool.exchange.writing.tag_summary import export_tag_summary

    return _said_of_codes(export_tag_summary(seasons, request.destination), seasons, request)


def _said_of_codes(codes: int, seasons: Sequence[Season], request: Request) -> str:
    from fieldtool.exchange.writing.tag_summary import retention_notices

    said = f"Wrote {counted(codes, 'tag code')} to {request.destination}."
    return "\n".join([said, *(f"{'!' if one.is_serious else 'Note:'} {one}" for one in retention_notices(seasons))])


def _asl(seasons: Sequence[Season], request: Request) -> str:
    from fieldtool.exchange.writing.asl import LOGS, export_asl

    forms = request.form or LOGS
    fish, left_out = export_asl(seasons, request.destination, forms=forms, fill=request.set, recode=request.recode)
    reasons = "; ".join(f"{counted(number, 'record')} {reason}" for reason, number in left_out.items())
    return f"Wrote {fish:,} fish to {request.destination}." + f" Left out: {reasons}." * bool(reasons)


def _sheets(seasons: Sequence[Season], request: Request) -> str:
    from fieldtool.exchange.writing.blank_sheets import write_blank_sheets

    pages = counted(write_blank_sheets(seasons[-1], request.destination, request.form), "sheet")
    return f"Wrote {pages} to {request.destination}. Open it in a browser to print them."


FORMATS = {
    "html": Format("Report", "the brief and every estimate, to read or print", "-report.html", _report),
    "brief": Format("Brief", "one page with each run's answer", "-brief.html", _brief),
    "xlsx": Format("Workbook", "every log and estimate, for Excel", ".xlsx", _workbook),
    "csv": Format("CSV files", "a data package, for R and pandas", "-csv", _package),
    "tags": Format("Tag summary", "fish tagged by code, for the tag lab", "-tags.csv", _tag_summary),
    "rmis": Format("RMIS releases", "the coastwide tag database's release file", "-rmis.csv", _rmis, ("set",)),
    "asl": Format("ASL rows", "age, sex and length in ADF&G's layout", "-asl.csv", _asl, ("set", "form", "recode")),
    "sheets": Format("Blank sheets", "paper forms to print", "-sheets.html", _sheets, ("form",)),
}


def export(seasons: Sequence[Season], format_name: str, request: Request) -> str:
    chosen = FORMATS[format_name]
    for option in ("set", "form", "recode"):
        if getattr(request, option) and option not in chosen.options:
            raise FieldtoolError(
                f"That option does not apply to the {format_name} format.",
                remedy=Remedy("Export again.", Without(option)),
                code="option_does_not_apply",
            )
    said = chosen.write(seasons, request)
    missing = [] if format_name == "sheets" else [notice for season in seasons for notice in shortfalls(season)]
    return "\n".join([said, *(f"{'!' if one.is_serious else 'Note:'} {one}" for one in missing)])
