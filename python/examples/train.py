"""Trains the starter market's gas plant with stable-baselines3, and compares it with built-in strategies.

pip install stable-baselines3
python train.py FOLDER [STEPS]
"""

import json
import sys
from pathlib import Path

import torch
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

import powerpit

out = Path(sys.argv[1] if len(sys.argv) > 1 else "training")
steps = int(sys.argv[2]) if len(sys.argv) > 2 else 20_000
# More threads only slow a network this small.
torch.set_num_threads(1)

# A step is a day, with a price and a share for each of its six parts. An episode is a random week of the year.
env = powerpit.gym_env("starter", agent="gas", days=365, episode_days=7, periods=6)
# Rewards are money, far too large for a network, so the library scales them.
scaled = VecNormalize(DummyVecEnv([lambda: env]), norm_obs=False, gamma=0)
# A plant carries nothing from one day to the next, so later rewards do not count.
model = PPO("MlpPolicy", scaled, gamma=0, n_steps=256, policy_kwargs={"log_std_init": -1}, seed=0, device="cpu")
model.learn(steps)

env.save(out / "episode")
model.save(out / "model")
(out / "layout.json").write_text(json.dumps(env.layout))

# Seeds 1 to 10 are held out: training had 0, and then seeds that are no numbers.
strategies = ["cost", {"name": "markup", "factor": 1.5}, env.strategy(model, "PPO")]
verdict = powerpit.compare("starter", agent="gas", strategies=strategies, seeds=10, out=out / "verdict")
for one in verdict["strategies"]:
    print(f"{one['label']}: {one['meanProfit']:,.0f} a week, {one['verdict']}")
