"""Launch time against a bare Textual app, and the wait after a save: python -m tests.benchmarks.entry"""

import compileall
import sys
import tempfile
from pathlib import Path
from statistics import median, quantiles

import fieldtool
from fieldtool.simulate.season import simulate, write_season
from tests.terminal import Terminal

SCALE, LAUNCHES, FISH = 80, 9, 300
BARE_APP = """
from textual.app import App
from textual.widgets import Input, Label

class Bare(App):
    def compose(self):
        yield Label("Count")
        yield Input()

Bare().run()
"""


def launch_seconds(command, home):
    """Until the field is drawn and has shown a key typed into it."""
    with Terminal(command, FIELDTOOL_HOME=home) as terminal:
        terminal.wait_for("Count")
        terminal.send("7139")
        return terminal.wait_for("7139") - terminal.started


def save_waits(command, home):
    """From the Enter that saves a fish until the next fish's first digit is drawn beside the next tag."""
    waits = []
    with Terminal(command, FIELDTOOL_HOME=home) as terminal:
        terminal.wait_for("Length mm>")
        terminal.send("6")
        for fish in range(FISH):
            for key in "50\rf":
                terminal.idle(0.06)
                terminal.send(key)
            terminal.wait_for("Sex>f")
            terminal.idle(0.06)
            digit = "78"[fish % 2]
            sent = terminal.send(f"\r{digit}")
            waits.append(terminal.wait_for(f"Length mm>{digit} ") - sent)
    return waits


def main():
    # pip compiles what it installs, Textual included; a checkout needs the same for a fair race.
    compileall.compile_dir(Path(fieldtool.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "season.db"
        river = simulate(scale=SCALE)
        while (records := sum(map(len, river.records.values()))) < 200_000:
            river = simulate(scale=river.scale * 201_000 / records)
        write_season(path, river)
        open_form = [sys.executable, "-m", "fieldtool", "open", str(path), "--form"]
        pairs = [
            [
                launch_seconds(command, f"{folder}/{run}")
                for command in ([sys.executable, "-c", BARE_APP], [*open_form, "weir"])
            ]
            for run in range(LAUNCHES)
        ]
        bare, ours = map(median, zip(*pairs, strict=True))
        waits = [1000 * wait for wait in save_waits([*open_form, "marking"], folder)]
    print(f"Simulated season of {records:,} records")
    print(f"Launch, median of {LAUNCHES}: {ours:.2f} s against {bare:.2f} s bare; {ours / bare:.2f} times")
    print(f"Save to next key, {FISH} fish: median {median(waits):.0f} ms, ", end="")
    print(f"99th percentile {quantiles(waits, n=100)[98]:.0f} ms, worst {max(waits):.0f} ms")


if __name__ == "__main__":
    main()
