"""Simulated foot surveys of an early chum run, with the earlier years that calibrate them."""

import numpy as np

from fieldtool.simulate.river import YEAR, River, on, period

STREAM_LIFE, SHARE_SEEN = 10, 0.7
HERE = {"species": "chum", "site": "Side Channel"}
WINDOWS = (((5, 25), (6, 5)), ((6, 6), (6, 17)), ((6, 18), (6, 29)))


def surveys(river: River) -> None:
    days = period((5, 10), (7, 10))
    arrivals = river.run(days, on(6, 5), 7, 5_000)
    river.truth.chum_spawners = int(arrivals.sum())
    alive = np.convolve(arrivals, np.ones(STREAM_LIFE, dtype=int))
    for at in range(0, len(days), 6):
        live, dead = (
            round(fish * SHARE_SEEN * river.rng.lognormal(0, 0.15)) for fish in (alive[at], alive[max(0, at - 8)] / 5)
        )
        river.log("survey", days[at], HERE["site"], species=HERE["species"], live=live, dead=dead, method="foot")
    assumed = {"stream_life_days": STREAM_LIFE, "stream_life_se": 0.5, "observer_pct": 100 * SHARE_SEEN}
    river.definitions.append(("assumption", HERE | assumed))
    river.definitions += [
        ("window", HERE | {"start_date": on(*first), "end_date": on(*last)}) for first, last in WINDOWS
    ]
    for year in range(YEAR - 5, YEAR):
        total = 100 + round(5_000 * river.scale * river.rng.lognormal(0, 0.4))
        for method, factor in (("peak", 2.7), ("foot_to_weir", 1.3)):
            index = round(total / factor * river.rng.lognormal(0, 0.15))
            river.definitions.append(
                ("calibration", HERE | {"method": method, "year": year, "index": index, "total": total})
            )
