"""The forms and code lists of a season: those shipped in `schemas/`, with the project's own on top."""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from fieldtool.errors import FieldtoolError
from fieldtool.forms.codes import CodeList
from fieldtool.forms.names import fold_code
from fieldtool.forms.spec import Field, Form, Rule
from fieldtool.wording import quoted, suggestion


class Catalog:
    def __init__(self, own_codes: Mapping[str, Mapping[str, list[str]]] | None = None) -> None:
        self.forms = shipped_forms()
        self._shipped_codes = _read("shared/codes.toml")
        self._own_codes = own_codes or {}
        self._code_lists: dict[str, CodeList] = {}

    def form(self, name: str) -> Form:
        for form in self.forms.values():
            if fold_code(name) in (fold_code(form.name), fold_code(form.title)):
                return form
        raise FieldtoolError(
            f"There is no form {quoted(name)}.{suggestion(name, self.forms)} The forms are: {', '.join(self.forms)}."
        )

    def codes(self, name: str) -> CodeList:
        if name not in self._code_lists:
            self._code_lists[name] = CodeList({**self._shipped_codes.get(name, {}), **self._own_codes.get(name, {})})
        return self._code_lists[name]

    @property
    def logs(self) -> list[str]:
        """What a camp can choose to keep: forms, or groups of them."""
        return list(dict.fromkeys(form.log for form in self.forms.values() if not form.any_year))


@cache
def shipped_forms() -> dict[str, Form]:
    forms = [build_form(path.stem, _read(path.name)) for path in _schema_folder().glob("*.toml")]
    return {form.name: form for form in sorted(forms, key=lambda form: form.order)}


@cache
def settings_form() -> Form:
    return build_form("settings", _read("shared/settings.toml") | {"any_year": True})


def build_form(name: str, schema: Mapping[str, Any]) -> Form:
    fields = {field: build_field(field, declared) for field, declared in schema["fields"].items()}
    rules = tuple(Rule(**rule) for rule in schema.get("rules", ()))
    return Form(**{"log": name, **_frozen(schema), "name": name, "fields": fields, "rules": rules})


def build_field(name: str, declared: Mapping[str, Any]) -> Field:
    return Field(name=name, **_frozen({**_read("shared/fields.toml").get(name, {}), **declared}))


def _frozen(declared: Mapping[str, Any]) -> dict[str, Any]:
    return {key: tuple(value) if isinstance(value, list) else value for key, value in declared.items()}


@cache
def _read(relative_path: str) -> dict[str, Any]:
    return tomllib.loads((_schema_folder() / relative_path).read_text(encoding="utf-8"))


def _schema_folder() -> Path:
    """Inside the package when installed from a wheel; beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / "_schemas" if (package / "_schemas").is_dir() else package.parent / "schemas"
