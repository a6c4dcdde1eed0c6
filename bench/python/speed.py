"""How fast the environments step, with random actions, in the ten-agent market of lab.mjs."""

import tempfile

import numpy
from timing import rates, show, timed

import powerpit

PLANTS = [{"id": f"plant-{i}", "kind": "generator", "capacity": 100, "marginalCost": 10 + 10 * i} for i in range(8)]
MARKET = {
    "start": "2026-01-01",
    "days": 365,
    "agents": [
        *PLANTS,
        {"id": "wind", "kind": "generator", "capacity": 200, "availability": {"forecast": 0.4, "error": {"sd": 0.1}}},
        {"id": "load", "kind": "retailer", "demand": {"forecast": [450, 520, 640, 580], "error": {"sd": 15}}},
    ],
}
draws = numpy.random.default_rng(1)


def alone(steps, **options):
    env = powerpit.gym_env(MARKET, agent="plant-3", **options)
    env.reset()
    for _ in range(steps):
        if env.step(draws.uniform(-1, 1, env.action_space.shape))[3]:
            env.reset()


def together(steps, **options):
    env = powerpit.parallel_env(MARKET, agents=[plant["id"] for plant in PLANTS], **options)
    for _ in range(steps):
        if not env.agents:
            env.reset()
        env.step({agent: draws.uniform(-1, 1, env.action_space(agent).shape) for agent in env.agents})


def function(days):
    with tempfile.TemporaryDirectory() as out:
        powerpit.run(MARKET, days=days, strategies={"plant-3": lambda view: {"markup": 0.1}}, record="prices", out=out)


for what, play, count, options, unit, target in [
    ("Day steps", alone, 7300, {}, "days", "300"),
    ("Day steps, in weeks from random days", alone, 7300, {"episode_days": 7}, "days", None),
    ("Day steps, eight players", together, 3650, {}, "days", None),
    ("Interval steps", alone, 87_600, {"step": "interval"}, "steps", "5,000"),
    ("Interval steps, eight players", together, 26_280, {"step": "interval"}, "steps", None),
    ("A run with a function as a strategy", function, 730, {}, "days", None),
]:
    with timed() as took:
        play(count, **options)
    show(what, rates(count, unit, took), target)
