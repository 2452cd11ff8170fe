"""How often the postseason intervals hold, over simulated stocks of 20 seasons."""

import tempfile
from pathlib import Path
from statistics import fmean, median

from fieldtool.postseason import load_stock, reconstruct
from fieldtool.simulate.stock import simulate_stock, write_stock
from tests.postseason.trials import from_summaries, pooled, scores

FROM_SUMMARIES, FROM_SEASONS = 1000, 30


def from_seasons(seed):
    truth = simulate_stock(seed)
    with tempfile.TemporaryDirectory() as folder:
        write_stock(truth, Path(folder))
        return scores(reconstruct(load_stock(folder)), truth)


def main():
    for way, stocks in ((from_summaries, FROM_SUMMARIES), (from_seasons, FROM_SEASONS)):
        found = pooled(map(way, range(stocks)))
        print(f"{way.__name__}: {stocks} stocks; median S_MSY over truth {median(found.pop('s_msy over truth')):.3f}")
        for name, held in found.items():
            print(f"  {name}: {fmean(held):.1%} of {len(held):,}", flush=True)


if __name__ == "__main__":
    main()
