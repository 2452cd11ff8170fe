"""What one token has sent, and taking it back."""

import datetime as dt
from collections import Counter

import sqlalchemy as sa

from fieldtool.errors import SyncError
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.notices import Notice, Option, Remedy, note, serious
from fieldtool.store.log import Change
from fieldtool.wording import counted, listed
from fieldtool_sync.central import holding, receipts, schema, tokens
from fieldtool_sync.central.listing import describe_changes, describe_held
from fieldtool_sync.central.names import Names
from fieldtool_sync.central.receipts import Receipt
from fieldtool_sync.central.reversal import Reversal, plan_reversal, reverse
from fieldtool_sync.central.season_log import SeasonLog, SeasonRow
from fieldtool_sync.central.store import CentralStore, listed_seasons


def sent_by(store: CentralStore, name: str, since: dt.datetime | None, project: str | None = None) -> list[Values]:
    found = []
    with store.database.snapshot() as connection:
        for row in _seasons(connection, name, project):
            log = SeasonLog(connection, row)
            sent = _receipts(log, name, since)
            held = _held_among(log, sent)
            logged = [change for receipt in sent for change in receipts.changes_in(log, receipt)]
            found += describe_changes(log, logged) + describe_held(log, held)
    return found


def take_back(
    store: CentralStore, name: str, since: dt.datetime, project: str | None = None, *, dry_run: bool = False
) -> list[Notice]:
    """Each season in one transaction. What is still held is set aside."""
    with store.database.snapshot() as connection:
        seasons = [
            row for row in _seasons(connection, name, project) if _receipts(SeasonLog(connection, row), name, since)
        ]
        is_live = any(token.is_live and not token.read_only for token in tokens.named(connection, name, project))
    said = []
    for row in seasons:
        with (store.season_to_read if dry_run else store.season_to_write)(row.project, row.year) as log:
            said += _take_back_in(log, name, since, dry_run=dry_run)
    if not said:
        said.append(note("nothing_sent", f"{name} has sent nothing since {since:%Y-%m-%d %H:%M} that still stands."))
    if is_live:
        said.append(note("token_still_live", f"{name} can still send.", Remedy("If it should not, revoke its token.")))
    return said


def _take_back_in(log: SeasonLog, name: str, since: dt.datetime, *, dry_run: bool) -> list[Notice]:
    sent = [receipt for receipt in _receipts(log, name, since) if not receipt.taken_back_at]
    changes = [change for receipt in sent for change in receipts.changes_in(log, receipt)]
    waiting = [one for one in _held_among(log, sent) if not one.set_aside_at]
    said = []
    if changes:
        reversal = plan_reversal(log, changes) if dry_run else reverse(log, changes, f"office, taking back {name}")
        said += _worded(log, changes, reversal, "Would take back" if dry_run else "Took back")
    if waiting:
        if not dry_run:
            holding.set_aside(log, waiting)
        verb = "Would set aside" if dry_run else "Set aside"
        said.append(note("changes_set_aside", f"{log.row}: {verb} {counted(len(waiting), 'held change')}."))
    return said


def _worded(log: SeasonLog, changes: list[Change], reversal: Reversal, verb: str) -> list[Notice]:
    # A laptop also passes on what it got from others, so the office should see whose work this is.
    laptops = {writer.id: writer.laptop for writer in log.writers()}
    made_on = listed(f"{name} ({n:,})" for name, n in Counter(laptops[c.writer] for c in changes).most_common())
    kinds = Counter({(form, edit.record): edit.kind for form, edit in reversal.edits}.values())
    text = (
        f"{log.row}: {verb} {counted(len(changes), 'change')} made on {made_on}: "
        f"{counted(kinds['delete'], 'record')} removed and {kinds['save']:,} put back as before."
    )
    said = [note("taken_back", text)]
    if reversal.kept:
        records = listed((f"{form} {record}" for form, record in reversal.kept), 20)
        text = f"{log.row}: Kept {counted(len(reversal.kept), 'record')} that others have since edited: {records}."
        said.append(serious("kept_for_others", text, Remedy("Look at each, and delete any that is wrong.")))
    return said


def _seasons(connection: sa.Connection, name: str, project: str | None) -> list[SeasonRow]:
    found = tokens.named(connection, name, project)
    if not found:
        raise tokens.no_such_token(name, project)
    names = Names(connection)
    projects = {fold_name(name): name for name in (names.present(token.project) for token in found) if name}
    if len(projects) > 1:  # They may be two camps' laptops.
        raise SyncError(
            f"{name} has tokens for several projects: {listed(projects.values())}.",
            remedy=Remedy("Choose one.", Option("project")),
            code="several_projects",
        )
    return listed_seasons(connection, project)


def _receipts(log: SeasonLog, name: str, since: dt.datetime | None) -> list[Receipt]:
    found = receipts.receipts_of(log, schema.receipts.c.received_at >= (receipts.stamp(since) if since else ""))
    return [receipt for receipt in found if receipt.token and fold_name(receipt.token) == fold_name(name)]


def _held_among(log: SeasonLog, sent: list[Receipt]) -> list[holding.Held]:
    names = receipts.by_change(sent)
    return [one for one in holding.held_in(log) if one.change.id in names]
