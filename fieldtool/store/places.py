"""Places on the laptop: paths as they are typed, cloud folders and USB sticks."""

import getpass
import os
import re
import sys
from contextlib import suppress
from pathlib import Path

_CLOUD_FOLDER = re.compile(
    r"(dropbox|onedrive|googledrive|google drive|nextcloud|owncloud)( ?[-(].*)?"
    r"|my drive|shared drives|icloud ?drive|mobile documents|cloudstorage|box( sync)?|pcloud ?drive",
    re.IGNORECASE,
)
_CLOUD_MARKERS = (".dropbox.cache", ".stfolder", ".nextcloudsync.log")
_WINDOWS_REMOVABLE = 2


def typed_path(text: str) -> Path:
    """Windows puts quotation marks round a path that is copied."""
    return Path(os.path.expanduser(text.strip().strip('"')))  # noqa: PTH111 - Path's own raises on an unknown ~user


def cloud_warning(path: Path) -> str | None:
    for folder in path.resolve().parents:
        with suppress(OSError):
            if _CLOUD_FOLDER.fullmatch(folder.name) or any((folder / marker).exists() for marker in _CLOUD_MARKERS):
                return (
                    f"This season is in a cloud-synced folder ({folder.name}), which can damage an open file. "
                    "Quit, move it to an ordinary folder, and put only copies in the cloud."
                )
    return None


def removable_drives() -> list[Path]:
    if sys.platform == "win32":
        import ctypes

        roots = [f"{letter}:\\" for letter in "DEFGHIJKLMNOPQRSTUVWXYZ"]
        removable = [Path(root) for root in roots if ctypes.windll.kernel32.GetDriveTypeW(root) == _WINDOWS_REMOVABLE]
        return [drive for drive in removable if drive.is_dir()]
    with suppress(OSError, KeyError):
        user = getpass.getuser()
        parents = map(Path, (f"/media/{user}", f"/run/media/{user}", "/media", "/Volumes"))
        return sorted(drive for parent in parents for drive in parent.glob("*") if drive.is_mount())
    return []
