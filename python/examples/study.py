"""What more wind does to prices and to a gas plant that marks up its offers. All data is synthetic.

python study.py FOLDER
"""

import sys
from pathlib import Path

import numpy
import pandas

import powerpit

out = Path(sys.argv[1] if len(sys.argv) > 1 else "study")

# The week of the clock change: 167 hours.
times = pandas.date_range("2026-03-23", "2026-03-30", freq="h", tz="Europe/Berlin", inclusive="left")
load = pandas.Series(130 - 40 * numpy.cos((times.hour - 3) * numpy.pi / 12), times)
breeze = pandas.Series(0.4 + 0.3 * numpy.sin(numpy.arange(len(times)) / 15), times)
plants = pandas.DataFrame({"capacity": [70, 60, 100], "marginalCost": [25, 45, 90]}, index=["coal", "gas", "peaker"])

scenario = {
    "start": "2026-03-23",
    "days": 7,
    "timeZone": "Europe/Berlin",
    "agents": [
        plants.assign(kind="generator"),
        {"id": "wind", "kind": "generator", "capacity": 40, "availability": {"forecast": breeze, "error": {"sd": 0.1}}},
        {"id": "city", "kind": "retailer", "demand": load, "tariff": 80},
    ],
}


def dearer_at_the_peak(view):
    return {"markup": 0.8 if view.expected_demand > 130 else 0}


prices = {}
for capacity in (40, 120):
    run = powerpit.run(
        scenario,
        set={"agents.wind.capacity": capacity},
        strategies={"gas": dearer_at_the_peak},
        out=out / f"wind-{capacity}",
    )
    prices[f"{capacity} MW of wind"] = run.prices.query("stage == 'day-ahead'").set_index("time")["price"]
    print(f"With {capacity} MW of wind, gas earns {run.agents.loc['gas', 'profit']:,.0f}")

chart = pandas.DataFrame(prices).plot(drawstyle="steps-post", ylabel="Day-ahead price, USD/MWh", figsize=(9, 4))
chart.figure.savefig(out / "prices.png")
