"""Random histories against an independent account of their fish: python -m tests.benchmarks.histories

The exit is 1 if any history loses a fish or a value, counts a fish twice with no flag, or fails to converge.
"""

import argparse
import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir

from fieldtool_sync import exchange
from tests.sync.histories import faults_of_history


def play(seed):
    exchange.RETRY_WAITS_SECONDS = (0, 0, 0)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.environ["FIELDTOOL_HOME"] = folder
        try:
            return faults_of_history(seed)
        except Exception as error:
            return [f"crashed: {error!r}"], 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", "--histories", type=int, default=2000)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.histories)
    failed = fish = 0
    with ProcessPoolExecutor(options.processes) as pool:
        for seed, (faults, entered) in zip(seeds, pool.map(play, seeds), strict=True):
            fish += entered
            if faults:
                failed += 1
                print(f"Seed {seed}: {'; '.join(faults[:4])}", flush=True)
    print(f"{len(seeds):,} histories, of {fish:,} fish in all: {failed:,} failed.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
