"""Effective samples of S_MSY a second on the Taku data: ours against JAGS, each from launch to its last draw."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from fieldtool.cli.imports import EXAMPLES
from fieldtool.stats.chains import bulk_ess

DATA = EXAMPLES / "stocks" / "taku" / "state_space.csv"
BURN_IN, ITERATIONS, THIN = 4000, 100_000, 10  # the report's burn-in and thinning


def in_r(values):
    def one(value):
        numbers = ", ".join("NA" if np.isnan(number) else f"{number:.10g}" for number in np.ravel(value, order="F"))
        return f"structure(c({numbers}), .Dim = c{np.shape(value)})" if np.ndim(value) == 2 else f"c({numbers})"

    return "".join(f'"{name}" <- {one(np.asarray(value, dtype=float))}\n' for name, value in values.items())


def jags_script(folder, chains):
    table = pd.read_csv(DATA)
    aged = table.filter(like="age_").to_numpy()
    data = {name: table[name] for name in ("harvest", "harvest_cv", "spawners", "spawners_cv")}
    data |= {"aerial": table.aerial_count, "aged": aged, "n": aged.sum(1), "years": len(table), "A": 3, "oldest": 7}
    (folder / "data.R").write_text(in_r(data))
    starts = {"ln_alpha": 1.3, "beta": 2e-5, "phi": 0.1, "precision": 3, "early_mean": 10.5, "early_precision": 3}
    starts |= {"ln_recruits": [10.7] * 27, "rate": [0.15] * 25, "q": 0.1, "survey_precision": 10, "dispersion": 0.18}
    starts |= {"first": 0.6, "second": 0.93, "weight": [[18, 11, 1]] * 27}
    lines = [
        f'model in "{Path(__file__).with_name("taku.jags")}"',
        'data in "data.R"',
        f"compile, nchains({len(chains)})",
    ]
    for number, seed in enumerate(chains, start=1):
        (folder / f"start{seed}.R").write_text(
            in_r(starts) + f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {seed}\n'
        )
        lines.append(f'parameters in "start{seed}.R", chain({number})')
    lines += [
        "initialize",
        f"update {BURN_IN}",
        f"monitor s_msy, thin({THIN})",
        f"update {ITERATIONS}",
        f"coda *, stem(run{chains[0]})",
    ]
    (folder / f"run{chains[0]}.cmd").write_text("\n".join([*lines, "exit", ""]))
    return ["jags", f"run{chains[0]}.cmd"]


def jags(folder, groups):
    """Each group of chains is a process; JAGS runs the chains of one process in turn."""
    commands, start = [jags_script(folder, chains) for chains in groups], time.perf_counter()
    processes = [subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) for command in commands]
    assert not any([process.wait() for process in processes])  # noqa: C419 - every one must be waited for
    seconds = time.perf_counter() - start
    return np.array([np.loadtxt(file)[:, 1] for file in sorted(folder.glob("run*chain*.txt"))]), seconds


def ours(folder):
    start = time.perf_counter()
    command = [sys.executable, "-m", "fieldtool", "postseason", "state-space", DATA, "--draws", folder / "draws.csv"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    seconds = time.perf_counter() - start
    return np.array([own.s_msy for _, own in pd.read_csv(folder / "draws.csv").groupby("chain")]), seconds


def main():
    runs = [
        ("fieldtool", ours),
        ("JAGS, chains in turn", lambda folder: jags(folder, [[1, 2]])),
        ("fieldtool", ours),
        ("JAGS, a process a chain", lambda folder: jags(folder, [[1], [2]])),
        ("fieldtool", ours),
    ]
    for name, run in runs:
        with tempfile.TemporaryDirectory() as folder:
            draws, seconds = run(Path(folder))
        ess, percentiles = bulk_ess(draws), np.percentile(draws, [5, 50, 95]).round().tolist()
        print(f"{name}: {ess:,.0f} in {seconds:.1f} s = {ess / seconds:,.0f} a second; S_MSY {percentiles}", flush=True)


if __name__ == "__main__":
    main()
