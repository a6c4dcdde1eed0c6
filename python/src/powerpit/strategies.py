"""Python functions and objects as strategies. The engine asks them as it asks a command."""

import inspect
import random
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Protocol

from .names import Record, camel
from .plain import plain

PROTOCOL = 1


class Orderer(Protocol):
    """A strategy with more than an ``order``, such as ``plan``, ``learn`` or ``memory``."""

    @property
    def order(self) -> Callable[..., Any]: ...


class Policy:
    """A trained model as a strategy.

    ``model`` takes an observation and gives an action, or has ``predict`` as in stable-baselines3. ``layout`` is
    that of the environment in which it was trained. It is plain data, to be saved beside the model.
    """

    def __init__(self, model: Any, layout: Mapping[str, Any], name: str = "policy") -> None:
        self.model = model
        self.layout = layout
        self.name = name

    def act(self, observation: list[float]) -> Any:
        import numpy

        seen = numpy.array(observation, dtype=numpy.float32)
        if hasattr(self.model, "predict"):
            return self.model.predict(seen, deterministic=True)[0]
        return self.model(seen)


#: A function of a view, an object with an ``order`` method or its class, or a policy.
Strategy = Callable[..., Any] | Orderer | Policy


def is_strategy(value: object) -> bool:
    return isinstance(value, Policy) or callable(value) or callable(getattr(value, "order", None))


def name_of(strategy: Strategy) -> str:
    """What results and a run's folder call it."""
    inner = getattr(strategy, "func", strategy)
    name = getattr(strategy, "name", None) or getattr(inner, "__name__", type(inner).__name__)
    return str(name).strip("<>")


def sell(power: float, price: float) -> list[tuple[float, float]]:
    """Offers up to ``power`` MW at ``price`` or more."""
    return [(price, 0), (price, power)]


def buy(power: float, price: float) -> list[tuple[float, float]]:
    """Bids for up to ``power`` MW at ``price`` or less. A store's order is ``buy(...) + sell(...)``."""
    return [(price, -power), (price, 0)]


def describe(error: Exception) -> str:
    """An exception, and the user's line at which it arose."""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if Path(frame.filename).parent != Path(__file__).parent]
    where = f" ({theirs[0].filename} line {theirs[0].lineno})" if theirs else ""
    return f"{type(error).__name__}: {error}{where}"


def _spelt(blocks: Any) -> Any:
    """Block orders in the engine's spelling, without the keys that are None. The engine refuses any other shape."""
    if isinstance(blocks, dict):
        return {camel(key): value for key, value in blocks.items() if value is not None}
    return [_spelt(block) for block in blocks] if isinstance(blocks, list) else blocks


def _taking_all(function: Callable[..., Any]) -> Callable[[Record, Any, random.Random], Any]:
    """Passes the memory and the random generator only to a function that needs them, or names them."""
    parameters = list(inspect.signature(function).parameters.values())[1:]
    named = {one.name for one in parameters} & {"memory", "random"}
    needed = [one for one in parameters if one.default is one.empty and one.kind <= one.POSITIONAL_OR_KEYWORD]
    if any(one.name not in named for one in needed):
        return lambda view, memory, draws: function(view, *(memory, draws)[: len(needed)])
    if not named:
        return lambda view, _memory, _draws: function(view)
    return lambda view, memory, draws: function(view, **{name: memory if name == "memory" else draws for name in named})


class Conversation:
    """One agent's use of a strategy in one run."""

    def __init__(self, strategy: Strategy) -> None:
        self._strategy = strategy() if isinstance(strategy, type) else strategy
        found = {
            name: getattr(self._strategy, name, None) for name in ("order", "plan", "learn", "talk", "block_orders")
        }
        if found["order"] is None and not isinstance(self._strategy, Policy):
            found["order"] = self._strategy
        self._hooks = {name: _taking_all(hook) for name, hook in found.items() if hook is not None}
        self._settings = self._today = self._memory = Record()
        self._random = random.Random()

    def answer(self, question: Record) -> dict[str, Any]:
        kind = question["type"]
        if kind == "start":
            return self._start(question)
        if kind == "act":
            assert isinstance(self._strategy, Policy)
            return {"action": plain(self._strategy.act(question["observation"]), "its action")}
        if kind == "plan":
            unknown = dict.fromkeys(("expectedDemand", "expectedVariableOutput", "dayAheadPrices", "realTimePrices"))
            forecast = Record({"dayAhead": None, "realTime": None, **question["forecast"]})
            self._today = Record({**unknown, **question["today"], "forecast": forecast, "settings": self._settings})
            self._memory = question["memory"]
            self._random.seed(question["seed"])
            self._ask("plan", self._today)
            return {}
        if "news" in question:
            self._today = Record({**self._today, **question["news"]})
        if kind == "order":
            return self._order(self._whole(question["view"]))
        if kind == "block-orders":
            return {"blockOrders": _spelt(plain(self._ask("block_orders", self._today) or [], "its block orders"))}
        if kind == "talk":
            return {"posts": plain(self._ask("talk", self._whole(question["view"])) or [], "its posts")}
        self._ask("learn", self._whole(question["review"]))
        return {"memory": plain(self._memory, "its memory")}

    def _start(self, question: Record) -> dict[str, Any]:
        strategy = self._strategy
        if isinstance(strategy, Policy):
            return {"protocol": PROTOCOL, "layout": plain(strategy.layout, "its layout")}
        defaults = getattr(strategy, "settings", None)
        for key in question["settings"]:
            if defaults is not None and key not in defaults:
                raise KeyError(f"it has no setting {key}, only {', '.join(defaults)}")
        self._settings = Record({**(defaults or {}), **question["settings"]})
        traits = ("memory", "steady", "financial", "reads_curves", "talks")
        said = {camel(name): plain(getattr(strategy, name), name) for name in traits if hasattr(strategy, name)}
        if "talk" in self._hooks:
            said.setdefault("talks", [])
        return {"protocol": PROTOCOL, "blockOrders": "block_orders" in self._hooks, **said}

    def _order(self, view: Record) -> dict[str, Any]:
        answer: dict[str, Any] = {}
        if "tasks" in view["own"] or "parked" in view["own"]:
            view["own"]["prefer"] = lambda powers: answer.update(prefer=plain(powers, "what it prefers"))
        answer["order"] = plain(self._ask("order", view), "its order")
        return answer

    def _whole(self, view: Record) -> Record:
        view["today"], view["settings"] = self._today, self._settings
        return view

    def _ask(self, hook: str, given: Record) -> Any:
        return self._hooks[hook](given, self._memory, self._random) if hook in self._hooks else None
