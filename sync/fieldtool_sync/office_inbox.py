"""Reading an inbox into a central store, which takes every season's bundles."""

from collections import defaultdict

from fieldtool.forms.names import fold_name
from fieldtool.notices import Notice
from fieldtool_sync.central.by_bundle import receive_at_office
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.inbox import Inbox
from fieldtool_sync.reading_report import report


def read_office_inbox(store: CentralStore, inbox: Inbox) -> tuple[list[Notice], list[Notice]]:
    """Gives what happened, and what could not be read."""
    by_season = defaultdict(list)
    for arrival in inbox.arrivals:
        by_season[fold_name(arrival.bundle.project), arrival.bundle.year].append(arrival)
    seasons = [receive_at_office(store, arrivals) for arrivals in by_season.values()]
    refusals = [refusal for season in seasons for refusal in season.refusals]
    return report(seasons, [f"{name} (no bundle)" for name in inbox.passed_over]), inbox.problems + refusals
