"""A program on a real pseudo-terminal, timed from outside. Needs Linux or macOS."""

import fcntl
import os
import pty
import select
import signal
import struct
import subprocess
import termios
import time

import pyte


class Terminal:
    def __init__(self, command, columns=80, rows=24, **environment):
        self._ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))
        self._screen = pyte.Screen(columns, rows)
        self._stream = pyte.ByteStream(self._screen)
        self.started = time.perf_counter()
        self.process = subprocess.Popen(
            command,
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            start_new_session=True,
            env=os.environ | {"TERM": "xterm-256color", "COLUMNS": str(columns), "LINES": str(rows)} | environment,
        )
        os.close(theirs)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGKILL)
        self.process.wait()
        os.close(self._ours)

    @property
    def text(self):
        return "\n".join(self._screen.display)

    def send(self, keys):
        os.write(self._ours, keys.encode())
        return time.perf_counter()

    def wait_for(self, *words, seconds=60):
        """When the output that put all these words on screen arrived."""
        arrived = time.perf_counter()
        deadline = arrived + seconds
        while not all(word in self.text for word in words):
            if not select.select([self._ours], [], [], max(0, deadline - time.perf_counter()))[0]:
                raise TimeoutError(f"{words} never appeared on:\n{self.text}")
            arrived = self._read()
        return arrived

    def idle(self, seconds):
        deadline = time.perf_counter() + seconds
        while select.select([self._ours], [], [], max(0, deadline - time.perf_counter()))[0]:
            self._read()

    def _read(self):
        output = os.read(self._ours, 65536)
        arrived = time.perf_counter()
        while select.select([self._ours], [], [], 0)[0]:
            output += os.read(self._ours, 65536)
            arrived = time.perf_counter()
        self._stream.feed(output)
        return arrived
