"""Reading an inbox into a central store, which takes every season's bundles."""

from collections import defaultdict

from fieldtool.forms.names import fold_name
from fieldtool.notices import Notice
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.inbox import Inbox
from fieldtool_sync.reading_report import report
from fieldtool_sync.receiving import receive


def read_office_inbox(store: CentralStore, inbox: Inbox) -> tuple[list[Notice], list[Notice]]:
    """Gives what happened, and what could not be read."""
    by_season = defaultdict(list)
    for arrival in inbox.arrivals:
        by_season[fold_name(arrival.bundle.project), arrival.bundle.year].append(arrival)
    seasons = []
    for arrivals in by_season.values():
        first = arrivals[0].bundle
        seasons.append(receive(store.replica(first.project, first.year), arrivals))
    refusals = [refusal for season in seasons for refusal in season.refusals]
    return report(seasons, [f"{name} (no bundle)" for name in inbox.passed_over]), inbox.problems + refusals
