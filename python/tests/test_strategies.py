import functools
from typing import ClassVar

import numpy
import pytest

import powerpit


def at_seventy(view):
    return powerpit.sell(view.own.available, 70)


def wandering(view, memory, random):
    if view.stage == "day-ahead" and view.interval == 0:
        memory["markup"] = memory.get("markup", 0) + random.random() / 4
    return {"markup": memory["markup"]}


def test_a_function_orders_and_its_run_replays_without_it(market):
    run = powerpit.run(market, strategies={"gas": at_seventy})
    assert run.summary["agents"]["gas"]["profit"] == 24 * 30 * (70 - 50)
    assert powerpit.replay(run).summary == run.summary
    assert powerpit.audit(run).breaches == []
    with pytest.raises(powerpit.RunError, match=r"at_seventy.*not passed"):
        powerpit.replay(run, rerun=True)


def test_memory_and_draws_carry_over_a_resume_a_fork_and_a_rerun(market):
    given = {"gas": wandering}
    whole = powerpit.run(market, days=4, strategies=given)
    assert whole.prices["price"].nunique() == 4

    def failing(view, memory, random):
        return wandering(view, memory, random) if view.today.day.index < 2 else None

    with pytest.raises(powerpit.RunError, match="must be a list of"):
        powerpit.run(market, days=4, strategies={"gas": failing}, out="cut")
    assert powerpit.resume("cut", strategies=given).summary == whole.summary
    assert powerpit.fork(whole, from_="2026-01-07", strategies=given).summary["digest"] == whole.summary["digest"]
    assert powerpit.replay(whole, rerun=True, strategies=given).summary == whole.summary


def test_a_class_has_settings_and_hooks_and_is_told_the_days_news(market):
    seen = {}

    class Climber:
        settings: ClassVar = {"step": 1}
        memory: ClassVar = {"price": 60}

        def order(self, view, memory):
            seen[view.stage] = (view.today.expected_demand[0], view.today.day_ahead_prices)
            return numpy.array([[memory["price"], 0], [memory["price"], 60]])

        def learn(self, review, memory):
            memory["price"] += review.settings.step
            seen["profit"] = review.profit

    powerpit.run(market, days=2, strategies={"gas": Climber}, set={"agents.gas.strategy.settings.step": 5})
    assert seen == {"day-ahead": (100, None), "real-time": (100, [65] * 24), "profit": 24 * 30 * 15}
    with pytest.raises(powerpit.RunError, match="no setting stop"):
        powerpit.run(market, strategies={"gas": {"function": Climber, "settings": {"stop": 5}}})


def test_a_firm_orders_for_all_its_agents(market):
    for order in (powerpit.sell(100, 75), {"markup": 0.5}, {"gas": {"markup": 0.5}}, {"gas": powerpit.sell(60, 75)}):
        run = powerpit.run(market, strategies={"acme": lambda view, order=order: order})
        assert run.agents.loc[["coal", "gas"], "profit"].sum() == pytest.approx(24 * (100 * 75 - 70 * 20 - 30 * 50))
    assert powerpit.replay(run).summary == run.summary


def test_compare_tells_functions_of_one_name_apart_and_never_reuses_their_runs(market):
    def asking(view, price):
        return powerpit.sell(60, price)

    strategies = ["cost", functools.partial(asking, price=60), functools.partial(asking, price=80)]
    verdict = powerpit.compare(market, agent="gas", strategies=strategies, seeds=2, workers=1, out="verdict")
    profits = verdict.table().groupby("strategy")["profit"].mean()
    assert profits.to_dict() == {"cost": 0, "asking": 24 * 30 * 10, "asking-2": 24 * 30 * 30}
    with pytest.raises(powerpit.InputError, match="verdict"):
        powerpit.compare(market, agent="gas", strategies=strategies, seeds=2, out="verdict")


def test_what_a_strategy_raises_is_the_cause(market):
    def dividing(view):
        return powerpit.sell(60, 1 / (3 - view.interval))

    with pytest.raises(powerpit.RunError, match=r'"gas".*T03:00.*ZeroDivisionError.*test_strategies.py line') as caught:
        powerpit.run(market, strategies={"gas": dividing})
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize(
    ("strategy", "message"),
    [
        (lambda view: [[float("nan"), 1]], "its order holds nan"),
        (lambda view: [[50, 10], [40, 20]], "falling curve"),
        (lambda view: {"mark_up": 1}, "markup, withheld"),
        (lambda view, memory: memory.update({1: 2}) or [], "its memory has the key 1"),
        (lambda view: view.own.stored, "no stored here, only available"),
    ],
)
def test_a_wrong_answer_is_named(market, strategy, message):
    with pytest.raises(powerpit.RunError, match=message):
        powerpit.run(market, strategies={"gas": strategy})


def test_a_strategy_may_call_the_engine(market):
    def after_a_trial(view, memory):
        if not memory:
            memory["price"] = 10 + powerpit.run(market, record="prices").prices["price"].max()
        return powerpit.sell(60, memory["price"])

    run = powerpit.run(market, strategies={"gas": after_a_trial, "coal": lambda view: view.truthful}, out="outer")
    assert set(run.prices["price"]) == {60}


def test_many_long_answers_do_not_block_the_pipes(market):
    def hoarding(view, memory):
        memory["notes"] = "x" * 50_000
        return view.truthful

    hoarding.steady = True
    plants = [{"id": f"p{i}", "kind": "generator", "capacity": 5, "strategy": hoarding} for i in range(20)]
    run = powerpit.run({**market, "agents": [*plants, market["agents"][-1]]}, days=2, record="prices")
    assert run.summary["totals"]["servedEnergy"] == 4800


def test_linked_blocks_are_written_in_pythons_spelling(market):
    class Linked:
        def order(self, view):
            return view.truthful

        def block_orders(self, today):
            return [
                {"id": "base", "window": [0, 2], "power": 10, "price": 5, "parent": None},
                {"parent": "base", "window": [0, 2], "power": 1000, "price": 6, "min_share": 0.01},
            ]

    run = powerpit.run(market, strategies={"gas": Linked})
    assert {"block-1-share", "block-2-share"} <= set(run.states["name"])
    assert powerpit.audit(run).breaches == []
