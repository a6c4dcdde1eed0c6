import html
import json
import re
import runpy
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy
import pandas
import pytest

import powerpit

HOME = Path(__file__).parent.parent


def test_the_command_needs_no_node_on_the_path_and_each_of_its_commands_is_a_function():
    scripts = sysconfig.get_path("scripts")
    shown = subprocess.check_output([Path(scripts, "powerpit"), "--help"], text=True, env={"PATH": scripts})
    commands = set(re.findall(r"^  ([a-z][\w-]*)", shown.split("Commands:")[1], re.MULTILINE)) - {"help"}
    assert {"run", "compare", "import"} <= commands
    functions = {"import_scenario" if name == "import" else name.replace("-", "_") for name in commands}
    assert functions - set(powerpit.__all__) == set(), "Add each to python/src/powerpit/commands.py and __init__.py"
    assert all(getattr(powerpit, name) for name in powerpit.__all__)


@pytest.mark.parametrize(("start", "hours"), [("2026-03-29", 23), ("2026-10-25", 25)])
def test_series_go_in_and_frames_come_out_across_a_clock_change(market, start, hours):
    times = pandas.date_range(start, periods=hours, freq="h", tz="Europe/Berlin")
    load = pandas.Series(80 + numpy.arange(hours) / 3, times)
    changes = {"timeZone": "Europe/Berlin", "agents.city.demand": load.tz_convert("Asia/Tokyo")}
    run = powerpit.run(market, start=times[0], set=changes)
    taken = run.dispatch.query("agent == 'city' and stage == 'real-time'")
    assert list(taken["time"]) == list(times)
    assert str(taken["time"].dt.tz) == "Europe/Berlin"
    assert list(-taken["power"]) == list(load)
    assert run.ledger.query("payer == 'city'")["amount"].sum() == pytest.approx(50 * load.sum())
    assert run.contracts.empty and isinstance(run.contracts["time"].dtype, pandas.DatetimeTZDtype)
    # The folder has its own copy of the series.
    assert powerpit.replay(run).summary == run.summary == powerpit.load(run.folder).summary


def test_times_without_a_zone_are_the_scenarios_and_a_frame_gives_forecast_and_actual(market):
    times = pandas.date_range("2026-01-05", periods=96, freq="15min")
    demand = pandas.DataFrame({"forecast": 90.0, "actual": 100 + times.hour}, times)
    run = powerpit.run(market, set={"timeZone": "America/New_York", "agents.city.demand": demand})
    taken = run.dispatch.query("agent == 'city'").groupby("stage")["power"].agg(list)
    assert taken["day-ahead"] == [-90] * 24
    assert taken["real-time"] == [-100 - hour for hour in range(24)]


def test_a_gap_is_refused_until_it_is_filled(market):
    load = pandas.Series(100.0, pandas.date_range("2026-01-05", periods=24, freq="h")).mask(lambda s: s.index.hour == 7)
    with pytest.raises(powerpit.InputError, match=r"(?s)city.*demand.*fillGaps"):
        powerpit.validate(market, set={"agents.city.demand": load})
    run = powerpit.run(market, set={"agents.city.demand": {"file": load, "fillGaps": "zero"}})
    assert run.summary["totals"]["servedEnergy"] == 2300


def test_a_frame_is_a_table_and_names_stay_text():
    plants = pandas.DataFrame(
        {"capacity": [70, 60, 5], "marginalCost": [20, 50, None], "strategy.name": "markup", "strategy.factor": 1.5},
        index=["007", "NA", "null"],
    )
    town = {"id": "town", "kind": "retailer", "demand": numpy.array([100, 110]), "tariff": numpy.float32(80)}
    run = powerpit.run({"start": "2026-01-05", "agents": [{"table": plants, "kind": "generator"}, town]})
    assert set(run.prices["price"]) == {75}
    assert set(run.dispatch["agent"]) == {"007", "NA", "null", "town"}
    assert run.agents.loc["007", "profit"] == 24 * 70 * (75 - 20)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"set": {"agents.gas.capcity": 1}}, 'Did you mean "capacity"'),
        ({"dayz": 2}, 'no option "dayz"'),
        ({"set": {"agents.city.demand": [1, float("nan")]}}, "agents.city.demand.1 holds nan"),
        ({"set": {"agents.city.demand": {1, 2}}}, "holds a set"),
        ({"set": {"agents.city.demand": pandas.Series([1], ["2026-01-05"])}}, "neither times nor positions"),
        ({"set": "days=2", "strategies": {"gas": "cost"}}, "set must be a dict"),
        ({"strategies": {"gaz": "cost"}}, 'Did you mean "gas"'),
        ({"strategies": ["cost"]}, "must be a dict"),
    ],
)
def test_bad_input_is_named(market, options, message):
    with pytest.raises(powerpit.InputError, match=message):
        powerpit.run(market, **options)


def test_the_commands_on_a_stored_run(market):
    market["agents"].append({"id": "store", "kind": "storage", "power": 1, "energy": 2})
    run = powerpit.run(market, days=2, out="first")
    assert run.folder == Path("first").resolve()
    assert powerpit.audit(run)["breaches"] == []
    assert powerpit.foresight(run, stage="day-ahead").stage == "day-ahead"
    assert '"gas"' in json.dumps(powerpit.explain(run, at=run.prices["time"][5]))
    forked = powerpit.fork(run, from_="2026-01-06", set={"agents.gas.marginalCost": 60})
    assert list(forked.prices.groupby(forked.prices["time"].dt.day)["price"].mean()) == [50, 60]
    assert "gas" in powerpit.diff(run, forked).table().to_string()
    page = html.escape(Path(powerpit.report(run)).read_text(encoding="utf-8"))
    assert page[page.index("&lt;meta") :] in run._repr_html_()
    with pytest.raises(powerpit.InputError, match=r"no flows\.csv"):
        run.flows  # noqa: B018
    (run.folder / "prices.csv").write_text("time\n")
    with pytest.raises(powerpit.RunError, match=r"prices\.csv"):
        powerpit.replay(run)


def test_the_other_commands(market):
    swept = powerpit.sweep(market, vary={"agents.gas.marginalCost": numpy.array([40, 60])}, seeds=1, workers=1)
    assert list(swept.table()["dayAheadPrice"]) == [40, 60]
    spread = powerpit.risk(market, agent="gas", seeds=2, strategies={"gas": lambda view: powerpit.sell(60, 70)})
    assert str(24 * 30 * 20) in spread.table().to_string()
    assert powerpit.validate(powerpit.init("mine").folder).agents == {"generator": 4, "retailer": 1, "iso": 1}
    assert powerpit.solve("supply-function", out="solved") == json.loads(Path("solved/result.json").read_text())
    Path("load.csv").write_text("time,MW\n2026-01-05 00:00,1\n2026-01-05 01:00,3\n")
    assert powerpit.series("load.csv", column="MW", time_zone="UTC").interval_minutes == 60
    Path("load-2.csv").write_text("time,MW\n2026-01-05 02:00,8\n")
    for files in (["load.csv", Path("load-2.csv")], Path().glob("load*.csv"), "load*.csv"):
        assert powerpit.series(files, column="MW").mean == 4
    learner = powerpit.run(market, days=3, strategies={"gas": "q-learning"})
    taught = {"name": "q-learning", "learned": powerpit.learned(learner), "learning": False}
    assert powerpit.validate(market, strategies={"gas": taught}).days == 1


def test_an_equilibrium_outlives_the_series_that_it_was_given(market):
    load = pandas.Series(100.0, pandas.date_range("2026-01-05", periods=24, freq="h"))
    changes = {"agents.city.demand": load, "timeZone": "Asia/Tokyo"}
    found = powerpit.equilibrium(market, firm="acme", set=changes, workers=1)
    # The firm's best is to let the peaker set the price.
    assert (found.competitive_price, found.day_ahead_price) == pytest.approx((50, 200), rel=1e-3)
    assert list(found.table()["time"].dt.hour) == list(range(24))
    assert powerpit.validate(found.folder).days == 1


def test_progress_and_warnings(market, capsys):
    seen = []
    with pytest.warns(powerpit.PowerpitWarning, match="swamps") as caught:
        noisy = {"agents.coal.availability": {"forecast": 1, "error": {"sd": 10}}}
        powerpit.run(market, days=3, set=noisy, progress=lambda *done: seen.append(done))
    assert caught[0].filename == __file__
    assert seen[0] == (0, 3) and seen[-1] == (3, 3)
    assert capsys.readouterr().err == ""
    powerpit.run(market, progress=True)
    assert "run:" in capsys.readouterr().err


def test_the_study_example(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["study.py", "study"])
    runpy.run_path(str(HOME / "examples/study.py"))
    calm, windy = (int(text.replace(",", "")) for text in re.findall(r"earns (\S+)", capsys.readouterr().out))
    assert calm > windy > 0
    assert Path("study/prices.png").read_bytes().startswith(b"\x89PNG")


def test_the_manual_runs():
    blocks = re.findall(r"```python\n(.*?)```", (HOME / "../docs/python.md").read_text(), re.DOTALL)
    names = {}
    exec("\n".join(blocks), names)
    assert names["verdict"]["strategies"][1]["verdict"] == "better"


def test_parquet_tables_give_the_same_frames_as_csv(tmp_path):
    scenario = {
        "start": "2026-10-25",
        "days": 2,
        "timeZone": "Europe/Berlin",
        "agents": [
            {"id": "007", "kind": "generator", "capacity": 100, "marginalCost": 20.1},
            {"id": 'Köln, "old"', "kind": "retailer", "demand": [0, 50.5]},
        ],
    }
    text, packed = (powerpit.run(scenario, out=tmp_path / form, tables=form) for form in ["csv", "parquet"])
    assert not (packed.folder / "dispatch.csv").exists()
    assert len(packed.dispatch) == 2 * 2 * 49
    for name in ["prices", "dispatch", "ledger", "contracts"]:
        assert list(packed.table(name)) == list(text.table(name))
        assert packed.table(name).to_csv() == text.table(name).to_csv()
