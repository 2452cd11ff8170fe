"""Simulated fry counts, minnow trapping and coded-wire tagging."""

from fieldtool.simulate.river import YEAR, River, on, period

FRY_WEIGHT_G = 0.37
SUBSAMPLE_FISH = 300
NET_EFFICIENCY = 0.4


def fyke_nets(river: River) -> None:
    nights = period((4, 25), (7, 15))
    runs = {
        "chum": river.run(nights, on(6, 2), 13, 900_000),
        "pink": river.run(nights, on(5, 24), 10, 200_000),
    }
    river.truth.fry = {species: int(run.sum()) for species, run in runs.items()}
    for index, night in enumerate(nights):
        if night.weekday() == 5:
            continue
        whole, leads = night.weekday() in (0, 3), not on(6, 10) <= night <= on(6, 17)
        passing = [int(run[index]) for run in runs.values()]
        effort = {"full_night": whole, "leads": leads, "hours": 9 if whole else 4, "nets": 2}
        if whole and leads and sum(passing) > 3 * SUBSAMPLE_FISH:
            weighed = river.rng.multivariate_hypergeometric(passing, SUBSAMPLE_FISH)
            weights = {
                "total_weight_g": round(sum(passing) * FRY_WEIGHT_G),
                "sample_weight_g": SUBSAMPLE_FISH * FRY_WEIGHT_G,
            }
            catches = [{"sample_count": int(count), **weights} for count in weighed]
        else:
            share = (1 if whole else 0.4) * (1 if leads else 0.25)
            catches = [{"count": river.rng.binomial(count, share)} for count in passing]
        for species, catch in zip(runs, catches, strict=True):
            river.log("fyke", night, "Side Channel", species=species, **effort, **catch)


def efficiency_trials(river: River) -> None:
    for night in period((5, 12), (6, 30))[::7]:
        found = river.rng.binomial(500, NET_EFFICIENCY * river.rng.lognormal(0, 0.15))
        river.log("efficiency", night, "Side Channel", species="chum", released=500, recaptured=found)


def smolt_tagging(river: River) -> None:
    days = period((6, 5), (7, 8))
    counter = 11_400
    for index, (day, caught) in enumerate(zip(days, river.run(days, on(6, 20), 14, 24_000).tolist(), strict=True)):
        river.log("minnow_trap", day, "Side Channel", species="coho", stage="smolt", traps=120, count=caught)
        for _ in range(min(caught // 100, 20)):
            length = round(river.rng.normal(92, 8))
            measures = {"length_mm": length, "weight_g": round(9.5e-6 * length**3, 1), "length_type": "FL"}
            river.log("sample", day, "Side Channel", species="coho", stage="smolt", **measures)
        retags = int(river.rng.binomial(caught, 0.02))
        batch = {"machine_begin": counter, "machine_end": counter + caught + retags, "retags": retags}
        counter = batch["machine_end"]
        if (river.today - day).days > 1:
            batch |= next_morning(river, caught, shed_rate=0.06 if index == 9 else 0.005)
        code = "049901" if day < on(6, 20) else "049902"
        river.log(
            "tagging",
            day,
            "Side Channel",
            species="coho",
            stage="smolt",
            brood_year=YEAR - 2,
            tag_code=code,
            **batch,
        )


def next_morning(river: River, tagged: int, shed_rate: float) -> dict[str, int]:
    deaths = int(river.rng.binomial(tagged, 0.002))
    live = tagged - deaths
    shed, tested = int(river.rng.binomial(live, shed_rate)), min(100, live)
    without = int(river.rng.hypergeometric(shed, live - shed, tested)) if tested else 0
    lines = {"mortalities": deaths, "retention_with_tag": tested - without, "retention_without_tag": without}
    if without > 0.02 * tested:
        lines |= {"recheck_with_tag": live - shed, "recheck_without_tag": shed, "recheck_retagged": shed}
        shed = 0
    river.truth.valid_tags_to_date += live - shed
    return lines
