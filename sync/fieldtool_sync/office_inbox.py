"""Reading an inbox into a central store, which takes every season's bundles."""

from collections import defaultdict
from dataclasses import replace

from fieldtool.forms.names import fold_name
from fieldtool.notices import Notice
from fieldtool_sync.central.by_bundle import receive_at_office
from fieldtool_sync.central.database import DAMAGED, StoreError
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.inbox import Inbox
from fieldtool_sync.reading_report import report


def read_office_inbox(store: CentralStore, inbox: Inbox) -> tuple[list[Notice], list[Notice]]:
    """Gives what happened, and what could not be read."""
    by_season = defaultdict(list)
    for arrival in inbox.arrivals:
        by_season[fold_name(arrival.bundle.project), arrival.bundle.year].append(arrival)
    seasons, refusals = [], []
    for arrivals in by_season.values():
        try:
            seasons.append(receive_at_office(store, arrivals))
        except StoreError as error:
            if error.code not in (DAMAGED, StoreError.code):
                raise
            season = f"{arrivals[0].bundle.project} {arrivals[0].bundle.year}"
            refusals.append(replace(error.notice, text=f"{season}: {error.notice.text}", about=season))
        else:
            refusals += seasons[-1].refusals
    return report(seasons, [f"{name} (no bundle)" for name in inbox.passed_over]), inbox.problems + refusals
