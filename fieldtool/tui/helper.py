"""A second Python process for estimates, checks, searches and slow jobs.

In a thread they would hold the interpreter lock, and on a large season stall the keys for half a
second. A helper ends when its pipe closes, however the window ended; whatever it was writing is one
transaction, so it can be killed at any moment.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from fieldtool.errors import FieldtoolError
from fieldtool.notices import Notice, serious
from fieldtool.store.season import Season

_START = "import sys; sys.path[:] = sys.argv[1:]; from fieldtool.tui.helper import serve; serve()"
_STOPPED = serious("helper_stopped", "Its process stopped, perhaps for lack of memory. Your records are safe.")

Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")


class Job(Generic[Result]):
    """A module's function with its arguments, which a helper calls with its own open season ahead of them."""

    def __init__(
        self,
        function: Callable[Concatenate[Season, Arguments], Result],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> None:
        self._function: Callable[..., Result] = function
        self._arguments, self._keywords = arguments, keywords

    def __call__(self, season: Season) -> Result:
        return self._function(season, *self._arguments, **self._keywords)


class Helper:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._one_at_a_time = threading.Lock()
        self._stopped = False

    def call(
        self,
        season: Season,
        work: Callable[[Season], Any],
        still_wanted: Callable[[], bool] = lambda: True,
        progress: Callable[[str], object] = str,
    ) -> Any:
        """Blocks, so call it from a thread. `work` must be a module's function, or a partial of one."""
        with self._one_at_a_time:
            if self._stopped or not still_wanted():
                return None
            if self._process is None or self._process.poll() is not None:
                self._process = _start()
            assert self._process.stdin and self._process.stdout
            try:
                pickle.dump((season.path, season.author, work), self._process.stdin)
                self._process.stdin.flush()
                while isinstance(answer := pickle.load(self._process.stdout), str):
                    progress(answer)
                result, failure = answer
            except (OSError, EOFError, pickle.UnpicklingError):
                result, failure = None, _STOPPED
        if failure and not self._stopped:
            raise FieldtoolError.of(failure)
        return result

    def stop(self) -> None:
        self._stopped = True
        if self._process:
            self._process.kill()
        with self._one_at_a_time, suppress(OSError):
            if self._process:
                self._process.kill()
                self._process.communicate()


def _start() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-c", _START, *sys.path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
    )


def serve() -> None:
    if sys.platform != "win32":
        os.nice(10)
    outcome: tuple[Any, Notice | None]
    while True:
        try:
            path, author, work = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            with Season.open(path) as season:
                season.author = author
                outcome = (work(season), None)
        except Exception as error:
            outcome = (None, notice_of(error))
        _send(outcome)


def report(words: str) -> None:
    """For work in a helper: tell the window how far it has got."""
    _send(words)


def _send(answer: object) -> None:
    pickle.dump(answer, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def notice_of(error: Exception) -> Notice:
    if isinstance(error, FieldtoolError):
        return error.notice
    if isinstance(error, OSError):
        return serious("system_error", str(error))
    return serious("program_fault", f"This is a fault in fieldtool: {error!r}")
