"""Which token sent each change, and when by the office's clock."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from fieldtool import clock
from fieldtool.store.log import Change, from_rows
from fieldtool_sync.central import schema
from fieldtool_sync.central.season_log import SeasonLog


class Receipt(NamedTuple):
    writer: str
    first_counter: int
    last_counter: int
    token: str | None
    received_at: str | None
    taken_back_at: str | None


def stamp(time: dt.datetime | None = None) -> str:
    """In UTC and of one length, so that stamps sort as text."""
    return (time or clock.now()).astimezone(dt.UTC).isoformat(timespec="microseconds")


def shown(stamped: str | None) -> str | None:
    return dt.datetime.fromisoformat(stamped).astimezone().isoformat(timespec="seconds") if stamped else None


def add_receipts(log: SeasonLog, changes: Iterable[Change], token: str | None, *, taken_back: bool = False) -> None:
    counters, now = defaultdict(list), stamp()
    for change in changes:
        counters[change.writer].append(change.counter)
    taken_back_at = now if taken_back else None
    keep(log, [Receipt(writer, run[0], run[-1], token, now, taken_back_at) for writer, run in counters.items()])


def keep(log: SeasonLog, receipts: Sequence[Receipt]) -> None:
    if receipts:
        log.connection.execute(sa.insert(schema.receipts), [{"season": log.row.id} | r._asdict() for r in receipts])


def receipts_of(log: SeasonLog, *conditions: Any) -> list[Receipt]:
    table = schema.receipts
    if not sa.inspect(log.connection).has_table(table.name):
        return []
    query = sa.select(*(table.c[name] for name in Receipt._fields)).filter_by(season=log.row.id).where(*conditions)
    return [Receipt(*row) for row in log.connection.execute(query.order_by(table.c.received_at, table.c.first_counter))]


def by_change(receipts: Iterable[Receipt]) -> dict[str, Receipt]:
    return {
        f"{receipt.writer}-{counter}": receipt
        for receipt in receipts
        for counter in range(receipt.first_counter, receipt.last_counter + 1)
    }


def changes_in(log: SeasonLog, receipt: Receipt) -> list[Change]:
    """Those that are in the log, and not held."""
    table = schema.changes
    query = sa.select(*(table.c[name] for name in Change._fields)).filter_by(season=log.row.id, writer=receipt.writer)
    among = table.c.counter.between(receipt.first_counter, receipt.last_counter)
    return list(from_rows(log.connection.execute(query.where(among).order_by(table.c.counter))))


def mark_taken_back(log: SeasonLog, changes: Iterable[Change]) -> None:
    """A receipt is split where only some of its changes are among these."""
    names, now = {change.id for change in changes}, stamp()
    writers = {name.partition("-")[0] for name in names}
    for receipt in receipts_of(log, schema.receipts.c.writer.in_(writers), schema.receipts.c.taken_back_at.is_(None)):
        parts: list[Receipt] = []
        for counter in range(receipt.first_counter, receipt.last_counter + 1):
            at = now if f"{receipt.writer}-{counter}" in names else None
            if parts and parts[-1].taken_back_at == at:
                parts[-1] = parts[-1]._replace(last_counter=counter)
            else:
                parts.append(receipt._replace(first_counter=counter, last_counter=counter, taken_back_at=at))
        if parts != [receipt]:
            key = {"season": log.row.id, "writer": receipt.writer, "first_counter": receipt.first_counter}
            log.connection.execute(sa.delete(schema.receipts).filter_by(**key))
            keep(log, parts)
