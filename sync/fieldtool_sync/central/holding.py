"""Changes that have reached the office but wait for its word. No other camp is given them, and no table shows them."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from fieldtool.store.log import Change, Writer, from_rows
from fieldtool_sync.central import receipts, schema
from fieldtool_sync.central.reversal import reverse
from fieldtool_sync.central.season_log import SeasonLog, change_row
from fieldtool_sync.knowledge import held_by


class Held(NamedTuple):
    number: int
    laptop: str
    follows: str | None  # as its writer does
    set_aside_at: str | None
    change: Change

    @property
    def writer(self) -> Writer:
        return Writer(self.change.writer, self.laptop, self.follows, self.change.counter)


def held_in(log: SeasonLog) -> list[Held]:
    """In the order in which they came."""
    if not log.row.held:
        return []
    table = schema.held
    names = ("position", "laptop", "follows", "set_aside_at", *Change._fields)
    query = sa.select(*(table.c[name] for name in names)).filter_by(season=log.row.id).order_by(table.c.position)
    rows = log.connection.execute(query).all()
    changes = from_rows(row[4:] for row in rows)
    return [Held._make((*row[:4], change)) for row, change in zip(rows, changes, strict=True)]


def hold(log: SeasonLog, writers: Iterable[Writer], changes: Sequence[Change]) -> None:
    if not changes:
        return
    by_id, table = {writer.id: writer for writer in writers}, schema.held
    last = log.connection.scalar(sa.select(sa.func.max(table.c.position)).filter_by(season=log.row.id)) or 0
    rows = [
        {"season": log.row.id, "position": at, "laptop": by_id[change.writer].laptop}
        | {"follows": by_id[change.writer].follows, **change_row(change)}
        for at, change in enumerate(changes, last + 1)
    ]
    log.connection.execute(sa.insert(table), rows)
    log.update(held=(log.row.held or 0) + len(changes))


def store_or_hold(
    log: SeasonLog, writers: Sequence[Writer], changes: Sequence[Change], doubtful: Collection[str] = ()
) -> list[Change]:
    """Hold everything in a closed season; in an open one, the doubtful and whatever builds on a held change.

    `writers` has at least those that begin among the changes. Gives the changes that were held.
    """
    if not (log.row.closed_at or log.row.held or doubtful):
        log.store(writers, changes)
        return []
    earlier = held_in(log)
    by_id = {writer.id: writer for writer in (*log.writers(), *(one.writer for one in earlier), *writers)}
    waiting = {one.change.id for one in earlier} | set(doubtful)
    for change in changes:
        if log.row.closed_at or not waiting.isdisjoint(needs(change, by_id[change.writer].follows)):
            waiting.add(change.id)
    late = [change for change in changes if change.id in waiting]
    log.store(writers, [change for change in changes if change.id not in waiting])
    hold(log, by_id.values(), late)
    return late


def forget_those_in_the_log(log: SeasonLog) -> None:
    """A laptop on the first release can carry held changes straight into an open season."""
    known = held_by(log.writers())
    _remove(log, [one for one in held_in(log) if one.change.counter <= known.get(one.change.writer, 0)])


def needs(change: Change, follows: str | None) -> Iterator[str]:
    """The changes that must be in a log before this one."""
    yield from change.parents
    if change.counter > 1:
        yield f"{change.writer}-{change.counter - 1}"
    elif follows:
        yield follows


def with_what_they_need(held: Sequence[Held], chosen: Collection[Held]) -> list[Held]:
    wanted = {one.change.id for one in chosen}
    for one in reversed(held):
        if one.change.id in wanted:
            wanted.update(needs(one.change, one.follows))
    return [one for one in held if one.change.id in wanted]


def set_aside(log: SeasonLog, chosen: Sequence[Held]) -> None:
    statement = sa.update(schema.held).filter_by(season=log.row.id, position=sa.bindparam("number"))
    log.connection.execute(statement.values(set_aside_at=receipts.stamp()), [{"number": one.number} for one in chosen])


def release(log: SeasonLog, accepted: Sequence[Held], unwanted: Sequence[Held]) -> None:
    """Put both into the log, and take the unwanted back at once: a log cannot skip a change that later ones follow."""
    entering = sorted([*accepted, *unwanted], key=lambda one: one.number)
    _remove(log, entering)
    log.store(list({one.change.writer: one.writer for one in entering}.values()), [one.change for one in entering])
    if unwanted:
        reverse(log, [one.change for one in unwanted], "office, setting aside late changes")


def _remove(log: SeasonLog, held: Sequence[Held]) -> None:
    if not held:
        return
    statement = sa.delete(schema.held).filter_by(season=log.row.id, position=sa.bindparam("number"))
    log.connection.execute(statement, [{"number": one.number} for one in held])
    log.update(held=(log.row.held or 0) - len(held))
