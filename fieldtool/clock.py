"""The one place where the time is read."""

import datetime as dt


def now() -> dt.datetime:
    return dt.datetime.now().astimezone()
