"""Times the import of a file of simulated fish against sqlite-utils, turn and turn about."""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

FISH, TURNS = 100_000, 5


def write_fish(path, count):
    rng = random.Random(1)
    with path.open("w", encoding="utf-8") as file:
        file.write("date,site,species,tag,length_mm,sex,age\n")
        for number in range(count):
            site, species = rng.choice(["Canyon", "Wheel 2"]), rng.choice(["chinook", "sockeye"])
            fish = f"{rng.randint(400, 1000)},{rng.choice('MF')},{rng.choice(['1.2', '1.3', '1.4', ''])}"
            file.write(f"2025-07-{1 + number * 30 // count:02},{site},{species},{100000 + number},{fish}\n")


def run(*arguments):
    """Seconds, and peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def ours(file):
    with tempfile.TemporaryDirectory() as folder:
        run("fieldtool", "new", f"{folder}/s.db", "--project", "Simulated", "--year", "2025")
        return run("fieldtool", "import", f"{folder}/s.db", "marking", file)


def theirs(file):
    with tempfile.TemporaryDirectory() as folder:
        return run("sqlite_utils", "insert", f"{folder}/s.db", "fish", file, "--csv")


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FIELDTOOL_HOME"] = folder
        usual, tenfold = Path(folder, "fish.csv"), Path(folder, "tenfold.csv")
        write_fish(usual, FISH)
        write_fish(tenfold, 10 * FISH)
        results = {"fieldtool": [], "sqlite-utils": [], "fieldtool, tenfold": []}
        for turn in range(TURNS):
            results["fieldtool"].append(ours(usual))
            results["sqlite-utils"].append(theirs(usual))
            results["fieldtool, tenfold"] += [ours(tenfold)] if turn % 2 else []
    for name, runs in results.items():
        seconds, megabytes = zip(*runs, strict=True)
        span = f"{min(seconds):.1f} to {max(seconds):.1f}"
        print(f"{name}: median {median(seconds):.1f} s ({span}), {max(megabytes):.0f} MB")


if __name__ == "__main__":
    main()
