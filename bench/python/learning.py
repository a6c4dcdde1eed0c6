"""Learns ASSUME's example_02a with stable-baselines3, and times ASSUME's own training on it.

pip install ./python stable-baselines3 "assume-framework[learning]"
python bench/python/learning.py [SEED...]
"""

import contextlib
import io
import logging
import os
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from types import SimpleNamespace

import pandas
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize
from timing import rates, show, timed

import powerpit

CASE = Path(os.environ.get("POWERPIT_DATA", "data"), "assume-learning", "example_02a").resolve()
EXAMPLE = Path(__file__).resolve().parents[2] / "python/examples/train.py"
LEARNER = "pp_6"
DAYS = 30
STEPS = 61_440
ASSUME_EPISODES = 9


def best_response():
    """From the case's own files, with no market: sell what the cheap plants leave, just under the dear plant's cost."""
    plants = pandas.read_csv(CASE / "powerplant_units.csv", index_col="name")
    fuels = pandas.read_csv(CASE / "fuel_prices_df.csv", index_col="fuel").iloc[0]
    cost = (plants.fuel_type.map(fuels) + plants.emission_factor * fuels.co2) / plants.efficiency
    cost += plants.additional_cost
    demand = pandas.read_csv(CASE / "demand_df.csv", index_col=0, parse_dates=True).iloc[:, 0]
    hourly = demand.resample("h").mean().loc["2019-03-01":"2019-03-30"]
    # The others can always serve the load, so no bid above the dear plant's sells anything.
    assert hourly.max() < plants.max_power.drop(LEARNER).sum()
    left = (hourly - plants.max_power[cost < cost[LEARNER]].sum()).clip(0, plants.max_power[LEARNER])
    return left.sum() * (cost.max() - cost[LEARNER])


def train(scenario, seed):
    """One price and one share for each day, within the case's limit of 100."""
    envs = [powerpit.gym_env(scenario, agent=LEARNER, prices=(0, 100), periods=1) for _ in range(8)]
    scaled = VecNormalize(DummyVecEnv([lambda env=env: env for env in envs]), norm_obs=False, gamma=0)
    # Profit ends at a cliff, from which PPO keeps away by a few times its noise. A linear policy lets that shrink.
    policy = {"log_std_init": -1, "net_arch": {"pi": [], "vf": [64]}}
    settings = {
        "gamma": 0,
        "n_steps": 32,
        "batch_size": 256,
        "ent_coef": -0.01,
        "learning_rate": lambda left: left / 100,
    }
    model = PPO("MlpPolicy", scaled, seed=seed, device="cpu", policy_kwargs=policy, **settings)
    return envs[0].strategy(model.learn(STEPS))


def time_assume():
    """Its training episodes after the five of random actions, each with its updates. It writes no output."""
    from assume import World
    from assume.scenario.loader_csv import load_scenario_folder, run_learning

    shutil.copytree(CASE, Path("inputs", CASE.name))
    world = World()
    logging.disable(logging.ERROR)
    load_scenario_folder(world, inputs_path="inputs", scenario=CASE.name, study_case="base")
    episodes, run = [], world.run

    def timed_run():
        clock, cpu = time.perf_counter(), time.process_time()
        run()
        episodes.append((time.perf_counter() - clock, time.process_time() - cpu))
        if len(episodes) == ASSUME_EPISODES:
            raise StopIteration

    world.run = timed_run
    with contextlib.suppress(StopIteration), contextlib.redirect_stderr(io.StringIO()):
        run_learning(world)
    clocks, cpus = zip(*episodes[5:], strict=True)
    return DAYS * len(clocks), SimpleNamespace(clock=sum(clocks), cpu=sum(cpus))


if not CASE.exists():
    sys.exit("This needs the public data, in the folder that POWERPIT_DATA names.")
warnings.simplefilter("ignore")
# A second thread only slows networks this small, for both sides.
torch.set_num_threads(1)
with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    scenario = powerpit.import_scenario("assume", CASE, case="base", out="case").folder
    best, spent = best_response(), []
    for seed in [int(word) for word in sys.argv[1:]] or [1, 2, 3]:
        with timed() as took:
            policy = train(scenario, seed)
        spent.append(took)
        summary = powerpit.run(scenario, strategies={LEARNER: policy}, record="prices").summary
        assert summary["days"] == DAYS
        share = summary["agents"][LEARNER]["profit"] / best
        figure = f"{share:.1%} of {best:,.0f} after {took.clock:.0f} s on the clock, {took.cpu:.0f} s of CPU"
        show(f"PPO with seed {seed}, against the best response", figure, "95% in 300 s")
    days = STEPS * len(spent)
    ours = SimpleNamespace(clock=sum(one.clock for one in spent), cpu=sum(one.cpu for one in spent))
    show("Training in powerpit", rates(days, "days", ours))
    their_days, theirs = time_assume()
    show("Training in ASSUME", rates(their_days, "days", theirs))
    clock, cpu = (days / their_days * getattr(theirs, key) / getattr(ours, key) for key in ("clock", "cpu"))
    show("Ratio", f"{clock:.0f} on the clock, {cpu:.0f} in CPU", "50")
    # PyTorch is too large for CI, so the example that needs it is run here.
    subprocess.run([sys.executable, EXAMPLE, "example", "5000"], check=True)
