"""The reference to a stock's tables, and a new stock's folder; both from the schemas."""

import json
from pathlib import Path

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.writing.safe_files import write_csv
from fieldtool.forms.catalog import Catalog, shared_form
from fieldtool.forms.reference import form_section
from fieldtool.postseason.inputs.stock import SETTINGS_FILE, TABLES

_OTHERS = ("contribution", "ricker", "plan", "rmis_recovery", "rmis_catch_sample")
_INTRODUCTION = """\
# Postseason tables

`fieldtool postseason tables` prints this page from the schemas. A stock's table is the CSV or Excel file of that name
in its folder, and is read as an [import](import.md) would be. Required columns are in bold.
"""


def reference() -> str:
    forms = (shared_form(name, "postseason") for name in ("stock", *TABLES, *_OTHERS))
    return "\n".join([_INTRODUCTION, *(form_section(form, Catalog()) for form in forms)])


def new_stock(folder: Path) -> None:
    """With every setting as a comment, and every table as a header."""
    lines = [f"name = {_toml(folder.resolve().name)}"]
    for name, spec in list(shared_form("stock", "postseason").fields.items())[1:]:
        lines += ["", f"# {spec.help}", f"# {name} = {_toml('' if spec.default is None else spec.default)}"]
    try:
        folder.mkdir(parents=True)
        (folder / SETTINGS_FILE).write_text("\n".join([*lines, ""]), encoding="utf-8")
        for name in TABLES:
            write_csv(folder / f"{name}.csv", list(shared_form(name, "postseason").fields), ())
    except OSError as error:
        raise FieldtoolError(f"{folder} cannot be made: {error.strerror}. Name a new folder.") from error


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
