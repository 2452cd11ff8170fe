"""What the screen says about a field."""

from fieldtool.forms.spec import Field
from fieldtool.store.settings import Settings

_HOW_TO_TYPE = {
    "date": "Type 7/3 (month/day), t for today or y for yesterday.",
    "boolean": "Type y or n.",
    "integer": "Sums work: 12+30+7.",
}


def choices(spec: Field, settings: Settings) -> list[str]:
    if spec.type == "site":
        return settings.sites or list(settings.bounds.known_sites)
    if spec.codes == "species" and settings.species:
        return settings.species
    return settings.catalog.codes(spec.codes).codes if spec.codes else []


def hint(spec: Field, settings: Settings) -> str:
    """For the line under the form."""
    if (options := choices(spec, settings)) and spec.codes != "sex":
        return f"{spec.label}: {', '.join(options)}. {spec.help}"
    how = _HOW_TO_TYPE[spec.type] if spec.type in ("date", "boolean") else ""
    return f"{spec.label}: {spec.help} {how}".rstrip()


def explanation(spec: Field, settings: Settings) -> str:
    """For F1."""
    lines = [f"{spec.label}: {spec.help}", _HOW_TO_TYPE.get(spec.type, "")]
    if options := choices(spec, settings):
        lines.append(f"Choices: {', '.join(options)}. The first letter or two are enough.")
    if spec.usual:
        lines.append(f"Usually {spec.usual[0]:g} to {spec.usual[1]:g} {spec.unit}".rstrip() + ".")
    lines.append("It must be filled in." if spec.required else "It may be left blank.")
    if spec.carry:
        lines[-1] += " It carries over to the next record."
    return "\n".join(filter(None, lines))
