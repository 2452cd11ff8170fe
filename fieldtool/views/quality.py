"""How complete and how well checked a season's records are."""

from fieldtool.checks.review import check
from fieldtool.forms.spec import Form
from fieldtool.store import proofing
from fieldtool.store.season import Season
from fieldtool.views.parts import Table, View, date
from fieldtool.wording import counted, whole

_MOST_FLAGS = 200


def data_quality(season: Season) -> tuple[str, View]:
    """The state of things in a line, and its tables."""
    flags = check(season, include_accepted=True)
    still_open, accepted = [f for f in flags if f.reason is None], [f for f in flags if f.reason is not None]
    logs = [
        [*row, whole(sum(flag.form == form.name for flag in still_open))]
        for form in season.settings.catalog.forms.values()
        if (row := _log_row(season, form))
    ]
    columns = ["Log", "Records", "From", "To", "Days", "Days proofed", "Edits", "Deletions", "Open flags"]
    tables = [
        Table("Logs", columns, logs),
        Table("Open flags", ["What to check"], [[flag.message] for flag in still_open[:_MOST_FLAGS]]),
        Table(
            "Accepted flags",
            ["What was found", "Accepted by", "Why"],
            [[flag.message, flag.accepted_by or "", flag.reason or ""] for flag in accepted[:_MOST_FLAGS]],
        ),
    ]
    cut = [f"Each list stops at {_MOST_FLAGS}. The export has every open flag."] * (
        max(len(still_open), len(accepted)) > _MOST_FLAGS
    )
    return f"{counted(len(still_open), 'open flag')}; {len(accepted):,} accepted.", View(cut, tables)


def _log_row(season: Season, form: Form) -> list[str]:
    records = season.select(form.name, "id")
    if not records:
        return []
    dates = [day for (day,) in season.select(form.name, "date", distinct=True)] if "date" in form.fields else []
    proofed = sum(proofing.is_proofed(season, form, day) for day in dates)
    span = [day if form.any_year else date(day) for day in (dates[0], dates[-1])] if dates else ["-", "-"]
    return [
        form.title,
        whole(len(records)),
        *span,
        *map(whole, (len(dates), proofed, *season.log.corrections(form.name))),
    ]
