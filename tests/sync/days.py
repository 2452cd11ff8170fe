"""Simulated days of a camp's work, for measuring what sync costs."""

import random


def tagged_fish(date, first_tag=4001):
    rng = random.Random(date)
    carried = {"date": date, "site": "Canyon Island", "species": "chinook", "gear": "fish wheel", "crew": "JM"}
    return [
        (
            "marking",
            carried
            | {"tag": str(first_tag + fish), "length_mm": rng.randint(450, 1000), "sex": rng.choice("MF")}
            | {"scale_card": f"{41 + fish // 10:03}", "scale_number": fish % 10 + 1},
        )
        for fish in range(100)
    ]


def five_logs(date):
    day = {"date": date, "site": "Canyon Island", "crew": "JM"}
    counters = {"machine_begin": 11400, "machine_end": 12650, "retags": 30}
    return [
        ("weir", day | {"species": "sockeye", "count": 1840, "examined": 120, "clipped": 3}),
        ("fish_wheel", day | {"species": "chinook", "count": 37, "hours": 23.5, "rpm": 2.5}),
        ("fyke", day | {"species": "chum", "total_weight_g": 4210, "sample_weight_g": 101.5, "sample_count": 274}),
        ("tagging", day | {"species": "coho", "tag_code": "040990", **counters}),
        ("conditions", day | {"water_temp_c": 8.5, "gauge": 21.5}),
    ]
