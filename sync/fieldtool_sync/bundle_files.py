"""Bundles as files, for a USB stick, satellite mail or a messenger."""

import os
import re
import secrets
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from fieldtool.errors import SyncError
from fieldtool.notices import Notice
from fieldtool.wording import counted
from fieldtool_sync import text_lines
from fieldtool_sync.bundle import OFFICE
from fieldtool_sync.gap_advice import gaps
from fieldtool_sync.inbox import Arrival, Inbox, open_inbox
from fieldtool_sync.outgoing import Draft, draft_bundle, note_sent, written
from fieldtool_sync.overwriting import refuse_to_overwrite
from fieldtool_sync.reading_report import report
from fieldtool_sync.receiving import receive
from fieldtool_sync.replica import Replica, check_season, is_of_season

__all__ = ["gaps", "open_bundles", "read_bundles", "read_inbox", "write_bundle", "write_draft"]


def write_bundle(
    replica: Replica,
    path: Path,
    peer_name: str = OFFICE,
    *,
    only_new: bool = False,
    everything: bool = False,
    text: bool = False,
) -> Notice:
    """Write what the peer is not known to hold, and say what was written. In a folder it gets a name of its own."""
    with replica.writing():
        draft = draft_bundle(replica, peer_name, only_new=only_new, everything=everything)
        return write_draft(replica, draft, path, text=text)


def write_draft(replica: Replica, draft: Draft, path: Path, *, text: bool) -> Notice:
    """Inside `writing`, so that if the file cannot be written, nothing is noted as sent."""
    content, size = draft.data, counted(len(draft.data), "byte")
    if text:
        lines = text_lines.as_lines(draft.data)
        content, size = "".join(f"{line}\n" for line in lines).encode(), counted(len(lines), "line")
    if path.is_dir():
        path = _unused_name(replica, draft, path, ".txt" if text else ".ftb")
        size += f", as {path}"
    refuse_to_overwrite(replica, path, draft)
    note_sent(replica, draft)
    _write_durably(path, content)
    return written(draft, size)


def open_bundles(paths: Sequence[Path]) -> tuple[list[Arrival], list[Notice]]:
    """The bundles in these files, and what is wrong with the rest."""
    inbox = open_inbox(paths)
    return inbox.arrivals, inbox.problems


def read_bundles(replica: Replica, arrivals: Sequence[Arrival]) -> list[Notice]:
    """Store them, keeping any that came ahead of their turn. Says what happened."""
    said, problems = read_inbox(replica, Inbox(list(arrivals)))
    return said + problems


def read_inbox(replica: Replica, inbox: Inbox) -> tuple[list[Notice], list[Notice]]:
    """Store one season's bundles. Gives what happened, and what could not be read.

    A folder may hold other seasons' too. But if one of those was picked out, it is likelier that this is the wrong
    season, and nothing is stored.
    """
    ours, passed_over = [], []
    for arrival in inbox.arrivals:
        bundle = arrival.bundle
        if not arrival.in_folder:
            check_season(replica, bundle, arrival.name)
        if is_of_season(replica, bundle):
            ours.append(arrival)
        else:
            passed_over.append(f"{arrival.name} (for {bundle.project} {bundle.year})")
    passed_over += [f"{name} (no bundle)" for name in inbox.passed_over]
    received = [receive(replica, ours)] if ours else []
    return report(received, passed_over), inbox.problems + [one for own in received for one in own.refusals]


def _unused_name(replica: Replica, draft: Draft, folder: Path, ending: str) -> Path:
    parts = (replica.project, str(replica.year), draft.sender, "to", draft.peer.name, f"{draft.serial:03}")
    name = "-".join(re.sub(r"\W+", "-", part).strip("-")[:20] for part in parts)
    names = (folder / f"{name}{f'-{again}' if again > 1 else ''}{ending}" for again in count(1))
    return next(path for path in names if not path.exists())


def _write_durably(path: Path, content: bytes) -> None:
    unfinished = path.with_name(f"{path.name}.{secrets.token_hex(3)}.part")
    try:
        with unfinished.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
    except OSError as error:
        with suppress(OSError):
            unfinished.unlink()
        raise SyncError(
            f"{path} cannot be written: {error.strerror}. Check that the drive is there and not full."
        ) from error
