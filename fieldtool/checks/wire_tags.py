"""The coded-wire-tag log: counters, codes and unfinished batches."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from fieldtool import clock
from fieldtool.checks.flag import Flag, Records, flag
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Form, Values
from fieldtool.inseason.retention import batch_status, first_test_pct
from fieldtool.wording import short_date


def counters(records: Records, form: Form, _rows: Sequence[Values]) -> Iterator[Flag]:
    machines = defaultdict(list)
    for row in records.all(form.name):
        if row["machine_end"] is not None:
            # A machine with no serial number of its own is only known to be the same one within a site.
            unnamed = row["injector"] == form.defaults["injector"]
            machines[fold_name(row["injector"]), row["site"] if unnamed else None].append(row)
    for uses in machines.values():
        for earlier, later in pairwise(sorted(uses, key=_order_of_use)):
            begin, last_end = later["machine_begin"], earlier["machine_end"]
            if begin in (None, last_end):
                continue
            if begin > last_end:
                check, what = "counter_skips", f"skips {begin - last_end}"
            elif later["machine_end"] <= (earlier["machine_begin"] or 0):
                check, what = "counter_runs_backwards", "runs backwards"
            else:
                check, what = "counter_overlaps", f"overlaps by {last_end - begin}"
            ended = f"{last_end} on {short_date(earlier['date'])}"
            problem = f"The injector counter {what}: it starts at {begin}, but ended at {ended}."
            yield flag(check, form, [later, earlier], problem, begin, last_end)


def _order_of_use(row: Values) -> tuple[str, int]:
    return row["date"], row["machine_end"] if row["machine_begin"] is None else row["machine_begin"]


def codes(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    for code in dict.fromkeys(row["tag_code"] for row in rows if row["tag_code"]):
        for name in ("species", "stage", "brood_year"):
            uses = [row for row in records.having(form.name, "tag_code", code) if row[name] is not None]
            values = sorted({str(row[name]) for row in uses})
            if len(values) > 1:
                problem = f"Tag code {code} is used for more than one {name.replace('_', ' ')}: {' and '.join(values)}."
                found = flag("tag_code_shared", form, [{"id": "", "tag_code": code}], problem, code, values)
                found.date, found.records = uses[-1]["date"], [row["id"] for row in reversed(uses)]
                yield found
    for row in rows:
        if row["tagged"] and not row["tag_code"]:
            yield flag("no_tag_code", form, [row], f"{row['tagged']} fish were tagged with no tag code on record.")


def unfinished(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    threshold = records.settings.get("retention_threshold_pct")
    for row in rows:
        status = batch_status(row, threshold)
        # Tonight's batch is pending by design.
        if status == "pending" and row["tagged"] and row["date"] != clock.now().date().isoformat():
            yield flag(
                "batch_pending", form, [row], f"The batch of {row['tagged']} is still pending. Add lines f, k and l."
            )
        elif status == "recheck":
            problem = f"Retention of {first_test_pct(row):.1f}% is under {threshold:g}%, with no recheck on record."
            yield flag("batch_not_rechecked", form, [row], problem, problem)
