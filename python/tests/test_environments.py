import copy
import json

import numpy
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

import powerpit


def episode(env, act, seed=None):
    observation, info = env.reset(seed=seed)
    rewards, over = [], False
    while not over:
        observation, reward, _, over, info = env.step(act(observation))
        rewards.append(reward)
    return rewards, info


@pytest.mark.filterwarnings("ignore:.*(render|spec)")
@pytest.mark.parametrize("options", [{}, {"step": "interval", "episode_days": 1}])
def test_the_libraries_own_checks(market, options):
    noisy = {"days": 3, "set": {"agents.city.demand": {"forecast": 100, "error": {"sd": 8}}}, **options}
    check_env(powerpit.gym_env(market, agent="gas", **noisy))

    def make():
        return powerpit.parallel_env(market, agents=["city", "peaker"], firms=["acme"], **noisy)

    parallel_api_test(make(), num_cycles=30)
    parallel_seed_test(make, num_cycles=30)


def test_an_episode_is_saved_as_a_run(market):
    env = powerpit.gym_env(market, agent="gas", days=2, periods=1, prices=(0, 100))
    assert env.action_names == ["offer.price[0]", "offer.share[0]"]
    rewards, info = episode(env, lambda _: [0.5, 1])
    assert rewards == [24 * 30 * (75 - 50)] * 2
    env.reset()
    run = env.save("episode")
    assert run.summary == info["summary"] == powerpit.replay(run).summary


@pytest.mark.parametrize("who", [{"agent": "gas"}, {"firm": "acme"}])
@pytest.mark.parametrize("step", ["day", "interval"])
def test_a_policy_earns_in_compare_what_it_earned_in_the_environment(market, who, step):
    market["agents"][0]["availability"] = {"forecast": 0.8, "error": {"sd": 0.1}}
    env = powerpit.gym_env(market, days=2, step=step, prices=(0, 150), **who)
    weights = numpy.random.default_rng(1).normal(size=(*env.action_space.shape, *env.observation_space.shape))

    class Model:
        def predict(self, observation, deterministic):
            return numpy.tanh(weights @ observation / 4).astype(numpy.float32), None

    earned = [sum(episode(env, lambda seen: Model().predict(seen, True)[0], seed)[0]) for seed in (1, 2)]
    policy = powerpit.Policy(Model(), json.loads(json.dumps(env.layout)))
    verdict = powerpit.compare(market, days=2, strategies=[lambda view: view.truthful, policy], seeds=2, **who)
    assert [run["profit"] for run in verdict["strategies"][1]["runs"]] == pytest.approx(earned)
    assert earned[0] != earned[1]


@pytest.mark.parametrize(
    ("action", "message"),
    [
        ([0], "2 numbers, but this one has 1"),
        ([[0, 0]], r"shape \(1, 2\)"),
        ([0, numpy.nan], "Entry 1 .* is nan"),
        ([60, 1], r"offer.price\[0\], is 60, but must be a number from -1 to 1"),
        ({"markup": 1}, "must be an array of numbers"),
    ],
)
def test_a_wrong_action_is_refused_and_the_step_can_be_tried_again(market, action, message):
    env = powerpit.gym_env(market, agent="gas", periods=1, prices=(0, 100))
    env.reset()
    with pytest.raises(powerpit.InputError, match=message):
        env.step(action)
    assert env.step([0.5, 1])[1] == 24 * 30 * 25
    with pytest.raises(powerpit.InputError, match="episode is over"):
        env.step([0.5, 1])


def test_a_rival_in_python_and_a_copy_of_the_environment(market):
    rival = {"peaker": lambda view: powerpit.sell(100, 70)}
    env = powerpit.gym_env(market, agent="gas", periods=1, prices=(0, 100), strategies=rival)
    twin = copy.deepcopy(env)
    env.close()
    assert episode(twin, lambda _: [0.5, 1])[0] == [0]
    assert episode(twin, lambda _: [0.25, 1])[0] == [24 * 30 * 12.5]
