"""What one token allows."""

import datetime as dt
from dataclasses import dataclass

from fieldtool import clock

ALL_PROJECTS = ""


@dataclass(frozen=True)
class Token:
    digest: str
    name: str
    project: str
    read_only: bool
    issued_at: str
    revoked_at: str | None = None
    expires_at: str | None = None
    past_seasons: bool = False

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and dt.datetime.fromisoformat(self.expires_at) < clock.now()

    @property
    def is_live(self) -> bool:
        return not (self.revoked_at or self.has_expired)

    @property
    def state(self) -> str:
        if self.revoked_at:
            return "revoked"
        return "expired" if self.has_expired else "live"

    def __str__(self) -> str:
        return f"{self.name} ({self.project or 'all projects'})"
