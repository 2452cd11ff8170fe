"""Which bundle files a copy has read or written, so that meeting one again changes nothing.

It is kept with the season's records, and so goes back with them when a backup is restored.
"""

import hashlib

from fieldtool.forms.names import fold_name
from fieldtool_sync.bundle import Bundle
from fieldtool_sync.replica import Replica


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


def all_digests(replica: Replica) -> set[str]:
    return {one for serials in replica.notes("journal/").values() for digests in serials.values() for one in digests}


def has_serial(replica: Replica, bundle: Bundle) -> bool:
    """Whether any bundle between these two has borne this number."""
    return str(bundle.serial) in replica.notes(_name(bundle.sender, bundle.recipient)).get("", {})


def enter(replica: Replica, sender: str, recipient: str, serial: int, data: bytes) -> None:
    name = _name(sender, recipient)
    serials = replica.notes(name).get("", {})
    serials.setdefault(str(serial), []).append(digest(data))
    replica.set_note(name, serials)


def _name(sender: str, recipient: str) -> str:
    return f"journal/{fold_name(sender)} {fold_name(recipient)}"
