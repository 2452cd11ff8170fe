"""The form reference, written from the schemas."""

from fieldtool.forms.catalog import DEFINITION_KINDS, Catalog, shared_form
from fieldtool.forms.spec import Field, Form
from fieldtool.forms.values import as_text

_NOT_LOGS = ("lab", "settings", *DEFINITION_KINDS)
_INTRODUCTION = """\
# Form reference

`{command}` prints this page from the schemas. A field's name is its column in imports, exports and
the season file. Required fields are in bold. A form with a key holds one record for each value of it.
"""


def reference(catalog: Catalog, command: str) -> str:
    """`command` is what prints it, for its first line."""
    forms = (*catalog.forms.values(), *map(shared_form, _NOT_LOGS))
    species = ["## Species\n", "| Stored as | Also read as |", "|---|---|"]
    species += [f"| {code} | {', '.join(aliases)} |" for code, aliases in catalog.codes("species").aliases.items()]
    return "\n".join(
        [_INTRODUCTION.format(command=command), *(form_section(form, catalog) for form in forms), *species, ""]
    )


def form_section(form: Form, catalog: Catalog) -> str:
    key = f" Key: {', '.join(form.key)}." if form.key else ""
    lines = [
        f"## {form.title} (`{form.name}`)\n",
        f"{form.help}{key}\n",
        "| Field | Holds | Meaning |",
        "|---|---|---|",
    ]
    for name, spec in form.fields.items():
        shown = f"**`{name}`**" if spec.required else f"`{name}`"
        lines.append(f"| {shown} | {_holds(spec, catalog)} | {spec.help} |")
    return "\n".join([*lines, ""])


def _holds(spec: Field, catalog: Catalog) -> str:
    if spec.codes:
        kind = "a species" if spec.codes == "species" else ", ".join(catalog.codes(spec.codes).codes)
    else:
        kind = {"boolean": "yes, no"}.get(spec.type, spec.type.replace("_", " "))
    if spec.min is not None and spec.max is not None:
        kind += f", {as_text(spec.min)} to {as_text(spec.max)}"
    notes = [f"default {as_text(spec.default)}"] * (spec.default is not None)
    notes += ["worked out, or typed" if spec.typed else "worked out"] * bool(spec.formula)
    return "; ".join([kind, *notes])
