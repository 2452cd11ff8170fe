"""Earlier years' daily counts, from the office or last year's season, into the history form."""

from collections.abc import Sequence

from fieldtool.exchange.importing.importer import import_records
from fieldtool.exchange.options import ImportOptions
from fieldtool.exchange.reading.file_records import FileRecord, FileRecords
from fieldtool.forms.spec import Values
from fieldtool.store.configure import configure
from fieldtool.store.queries import as_history
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed

_FIELDS = ["date", "site", "species", "count", "status", "log"]
_LASTING = ("code/", "form/", "field/", "range/", "sampling/", "assumption/", "calibration/", "release/")


def store_history(season: Season, rows: Sequence[Values]) -> str:
    """Like an import that updates, so a second fetch brings only corrections. Says what happened."""
    form = season.form("history")
    reader, found, passed_over = season.reader(form), FileRecords(_FIELDS), []
    for number, row in enumerate(rows, start=1):
        reading = reader.read({name: row.get(name) for name in _FIELDS})
        if reading.problems:
            passed_over.append(f"{row.get('species')} at {row.get('site')} ({next(iter(reading.problems.values()))})")
        else:
            found.records.append(FileRecord(number, reading.entered, None))
    result = import_records(season, form, found, "the office", ImportOptions(update=True))
    said = f"{counted(result.added, 'day')} added, {result.updated:,} corrected, {result.unchanged:,} as before."
    if passed_over:
        said += f" Left out: {listed(dict.fromkeys(passed_over), 3)}."
    return said


def carry_over(last: Season, following: Season) -> None:
    """What outlasts a year. Goals and forecasts do not: a stale one would pass for this year's."""
    lasting = {name: value for name, value in last.settings.items.items() if name.startswith(_LASTING)}
    with following.action():
        following.write_settings(lasting)
        configure(following, {"laptop": last.settings.own.get("laptop")})
        store_history(following, as_history(last))
