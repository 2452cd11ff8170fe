"""A program on a real pseudo-terminal, driven and timed from outside. Needs Linux or macOS."""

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

PATIENCE_SECONDS = 60
KEYS = {"enter": "\r", "tab": "\t", "escape": "\x1b", "delete": "\x1b[3~", "ctrl+s": "\x13", "ctrl+z": "\x1a"}
KEYS |= {
    "up": "\x1b[A",
    "down": "\x1b[B",
    "home": "\x1b[H",
    "end": "\x1b[F",
    "pageup": "\x1b[5~",
    "pagedown": "\x1b[6~",
}
KEYS |= {"f2": "\x1bOQ", "f5": "\x1b[15~"}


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

    @property
    def prose(self):
        return " ".join(self.text.replace("│", " ").split())

    def send(self, keys):
        os.write(self._ours, keys.encode())
        return time.perf_counter()

    def type(self, script, *awaited):
        """Words in <brackets> are named keys. Then waits for what the screen should show."""
        for index, part in enumerate(script.replace(">", "<").split("<")):
            self.send(KEYS[part] if index % 2 else part)
        self.wait_for(*awaited)

    def choose(self, words, *awaited):
        """Move along a list to the row that starts with these words, and press Enter."""
        self.wait_for("\n>", words)
        self.idle(0.2)  # A large frame arrives in pieces.
        rows = self._screen.display
        current = next(at for at, row in enumerate(rows) if row.startswith(">"))
        wanted = next(at for at, row in enumerate(rows) if at and row[1:].startswith(words))
        self.type("<down>" * (wanted - current) + "<up>" * (current - wanted) + "<enter>", *awaited)

    def close_window(self):
        """It must be gone before the next key, which would otherwise be read as part of an escape sequence."""
        self.type("<escape>")
        self._wait_until(lambda: "Esc close" not in self.text, "the window to close")

    def wait_for(self, *words):
        """When the output that put all these words on screen arrived."""
        return self._wait_until(lambda: all(word in self.text or word in self.prose for word in words), words)

    def _wait_until(self, is_so, awaited):
        arrived = time.perf_counter()
        deadline = arrived + PATIENCE_SECONDS
        while not is_so():
            if not select.select([self._ours], [], [], max(0, deadline - time.perf_counter()))[0]:
                raise TimeoutError(f"Waited in vain for {awaited} on:\n{self.text}")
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
