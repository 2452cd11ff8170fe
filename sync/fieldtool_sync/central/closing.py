"""Closing and reopening a season, and deciding on the changes that are held."""

from collections.abc import Collection, Sequence

from fieldtool import clock
from fieldtool.errors import SyncError
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.notices import Notice, note
from fieldtool.store.log import Edit
from fieldtool.store.settings import SETTINGS
from fieldtool.store.versions import state_of
from fieldtool.wording import counted, listed
from fieldtool_sync.bundle import OFFICE
from fieldtool_sync.central import holding, receipts
from fieldtool_sync.central.holding import Held
from fieldtool_sync.central.listing import describe_held
from fieldtool_sync.central.season_log import SeasonLog
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.closed import CLOSED_ON


def close_season(store: CentralStore, project: str, year: int) -> Notice:
    with store.season_to_write(project, year) as log:
        if not log.row.closed_at:
            _tell_the_camps(log, clock.now().date().isoformat())
            log.update(closed_at=receipts.stamp())
    return note("season_closed", f"{log.row} is closed. Camps still receive; what they send is held for the office.")


def reopen_season(store: CentralStore, project: str, year: int) -> Notice:
    with store.season_to_write(project, year) as log:
        held = holding.held_in(log)
        if waiting := sum(not one.set_aside_at for one in held):
            raise SyncError(
                f"{log.row} has {counted(waiting, 'held change')}. Accept or set aside what is held, then reopen it.",
                code="changes_held",
            )
        if log.row.closed_at:
            log.update(closed_at=None)
            _tell_the_camps(log, None)
        holding.release(log, [], held)
    return note("season_reopened", f"{log.row} is open.{_taken_back(held)}")


def list_held(store: CentralStore, project: str, year: int) -> list[Values]:
    with store.season_to_read(project, year) as log:
        is_overrun = log.row.last_position < log.row.changes
    if is_overrun:  # Upgrading holds what a laptop on the first release wrote in. A reader may not be allowed to.
        store.upgrade_if_allowed()
    with store.season_to_read(project, year) as log:
        return describe_held(log, holding.held_in(log))


def accept(store: CentralStore, project: str, year: int, numbers: Collection[int] = (), sender: str = "") -> Notice:
    """With no numbers, all that are waiting. A change that was set aside can be accepted by its number."""
    with store.season_to_write(project, year) as log:
        held = holding.held_in(log)
        chosen = _chosen(log, held, numbers, sender)
        chosen_numbers = {one.number for one in chosen}
        before = [one for one in holding.with_what_they_need(held, chosen) if one.number not in chosen_numbers]
        if undecided := [str(one.number) for one in before if not one.set_aside_at]:
            raise SyncError(
                f"Nothing was accepted: those changes come after number {listed(undecided, 10)}. "
                "Accept those too, or set them aside first.",
                code="earlier_changes_held",
            )
        holding.release(log, chosen, before)
    return note("changes_accepted", f"Accepted {counted(len(chosen), 'change')} into {log.row}.{_taken_back(before)}")


def set_aside(store: CentralStore, project: str, year: int, numbers: Collection[int] = (), sender: str = "") -> Notice:
    """In a closed season they stay where they are. In an open one they must not hold up their laptop's later work."""
    with store.season_to_write(project, year) as log:
        chosen = _chosen(log, holding.held_in(log), numbers, sender)
        holding.set_aside(log, chosen)
        held = holding.held_in(log)
        said = f"Set aside {counted(len(chosen), 'change')} to {log.row}."
        if log.row.closed_at or not all(one.set_aside_at for one in held):
            return note("changes_set_aside", f"{said} What is set aside stays listed, and can be accepted by number.")
        holding.release(log, [], held)
    return note("changes_set_aside", f"{said}{_taken_back(held)}")


def _chosen(log: SeasonLog, held: Sequence[Held], numbers: Collection[int], sender: str) -> list[Held]:
    if unknown := set(numbers) - {one.number for one in held}:
        raise SyncError(f"{log.row} holds no change numbered {listed(map(str, sorted(unknown)))}. List them again.")
    if numbers:
        chosen = [one for one in held if one.number in numbers]
    else:
        chosen = [one for one in held if not one.set_aside_at]
    if sender:
        came = receipts.by_change(receipts.receipts_of(log))
        tokens = {name: receipt.token or "" for name, receipt in came.items()}
        chosen = [
            one for one in chosen if fold_name(sender) in map(fold_name, (one.laptop, tokens.get(one.change.id, "")))
        ]
    if not chosen:
        whose = f" from {sender}" if sender else ""
        raise SyncError(f"No change{whose} to {log.row} is waiting.", code="nothing_held")
    return chosen


def _taken_back(held: Sequence[Held]) -> str:
    if not held:
        return ""
    return (
        f" What was set aside ({counted(len(held), 'change')}) is now in the log as taken back: its laptop will "
        "follow at its next sync, and each record's history keeps it."
    )


def _tell_the_camps(log: SeasonLog, day: str | None) -> None:
    """As a setting, which reaches them by any route."""
    heads = state_of(list(log.shelf().changes_of(SETTINGS, [CLOSED_ON]))).heads
    made = log.write_as_office([(SETTINGS, Edit(CLOSED_ON, {"value": day}, heads))], OFFICE)
    receipts.add_receipts(log, made, None)
