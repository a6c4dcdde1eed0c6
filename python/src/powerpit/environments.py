"""The engine's environment behind the interfaces of Gymnasium and PettingZoo."""

import math
import weakref
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import gymnasium
import numpy
import pettingzoo
from numpy.typing import ArrayLike, NDArray

from .calls import Folder, Request, Scenario, Strategies
from .engine import Engine, shared_engine
from .errors import EngineError, InputError
from .results import Run
from .strategies import Policy

Vector = NDArray[numpy.float32]
Info = dict[str, Any]


class _Market:
    """An environment within the engine. A reset makes it anew if that engine has gone, or this is a copy."""

    def __init__(self, scenario: Scenario, strategies: Strategies | None, options: Mapping[str, Any]) -> None:
        self._request = Request([scenario], options)
        self._request.set_strategies(strategies)
        self._engine: Engine | None = None
        self.spaces: dict[str, dict[str, Any]] = self._open()

    def __getstate__(self) -> dict[str, Any]:
        return {"_request": self._request, "spaces": self.spaces, "_engine": None}

    def _open(self) -> Any:
        request, engine = self._request, shared_engine()
        opened = engine.call("gym.open", request.args, request.options, cwd=request.cwd)
        self._engine, self._number = engine, opened["gym"]
        self._release = weakref.finalize(self, engine.call_later, "gym.close", self._number)
        return opened["spaces"]

    def _call(self, name: str, *args: Any, options: dict[str, Any] | None = None) -> Any:
        if self._engine is None:
            raise InputError("The environment has no episode. Call reset first")
        request = self._request
        # A step opens no file, and changing folder takes time.
        cwd = None if name == "gym.step" else request.cwd
        try:
            return self._engine.call(name, [self._number, *args], options, cwd=cwd, find=request.inputs.find)
        except EngineError as error:
            if self._engine.alive:
                raise
            raise EngineError(f"The episode was lost. Call reset to start another. {error}") from None

    def boxes(self, player: str) -> tuple[Any, Any]:
        space = self.spaces[player]
        observations = gymnasium.spaces.Box(-space["limit"], space["limit"], (len(space["observations"]),))
        return observations, gymnasium.spaces.Box(-1, 1, (len(space["actions"]),))

    def reset(self, seed: int | None, options: Mapping[str, Any]) -> Any:
        given = self._request.inputs.encode({**options, **({} if seed is None else {"seed": seed})}, "")
        if self._engine is None or not self._engine.alive:
            self._open()
        return self._call("gym.reset", given)

    def step(self, actions: Mapping[str, ArrayLike]) -> Any:
        if not isinstance(actions, Mapping):
            raise InputError(f"The actions must be a dict, with one for each of {', '.join(self.spaces)}")
        return self._call("gym.step", {player: _listed(action, player) for player, action in actions.items()})

    def save(self, out: Folder | None) -> Run:
        return Run(**self._call("gym.save", options={} if out is None else {"out": str(Path(out).resolve())}))

    def close(self) -> None:
        if self._engine is not None and self._engine.alive:
            self._call("gym.close")
            self._release.detach()
        self._engine = None


def _listed(action: ArrayLike, player: str) -> Any:
    try:
        values = numpy.asarray(action, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f'The action of "{player}" is {action!r:.80}, but must be an array of numbers') from None
    if values.ndim != 1:
        raise InputError(f'The action of "{player}" has the shape {values.shape}, but must be a flat array')
    listed = values.tolist()
    if not all(map(math.isfinite, listed)):
        wrong = numpy.flatnonzero(~numpy.isfinite(values))[0]
        raise InputError(f'Entry {wrong} of the action of "{player}" is {values[wrong]}')
    return listed


def _observation(step: Mapping[str, Any], player: str) -> Vector:
    return numpy.array(step["observations"][player], dtype=numpy.float32)


def _info(step: Mapping[str, Any]) -> Info:
    return {key: step[key] for key in ("time", "seed", "summary") if key in step}


class GymEnv(gymnasium.Env[Vector, Vector]):
    """One agent or firm in a market. An episode ends as truncated, since the market would go on."""

    def __init__(self, market: _Market) -> None:
        self._market = market
        ((self._player, space),) = market.spaces.items()
        self.observation_space, self.action_space = market.boxes(self._player)
        self.observation_names: list[str] = space["observations"]
        self.action_names: list[str] = space["actions"]
        #: What the numbers mean, as plain data. Keep it with a trained model.
        self.layout: dict[str, Any] = space["layout"]

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Vector, Info]:
        """``options={"start": date}`` chooses the first day, where that is otherwise drawn."""
        super().reset(seed=seed)
        step = self._market.reset(seed, options or {})
        return _observation(step, self._player), _info(step)

    def step(self, action: ArrayLike) -> tuple[Vector, float, bool, bool, Info]:
        step = self._market.step({self._player: action})
        return _observation(step, self._player), float(step["rewards"][self._player]), False, step["done"], _info(step)

    def strategy(self, model: Any, name: str = "policy") -> Policy:
        """A model that was trained here, as a strategy for ``run`` and ``compare``."""
        return Policy(model, self.layout, name)

    def save(self, out: Folder | None = None) -> Run:
        """Writes the last finished episode as a run's folder."""
        return self._market.save(out)

    def close(self) -> None:
        self._market.close()


class ParallelEnv(pettingzoo.ParallelEnv[str, Vector, Vector]):
    """Several agents or firms, who all act in each step."""

    def __init__(self, market: _Market) -> None:
        self._market = market
        self.metadata = {"name": "powerpit", "render_modes": []}
        self.render_mode = None
        self.possible_agents = list(market.spaces)
        self.agents = []
        boxes = {player: market.boxes(player) for player in market.spaces}
        self.observation_spaces = {player: pair[0] for player, pair in boxes.items()}
        self.action_spaces = {player: pair[1] for player, pair in boxes.items()}
        self.observation_names: dict[str, list[str]] = {key: one["observations"] for key, one in market.spaces.items()}
        self.action_names: dict[str, list[str]] = {key: one["actions"] for key, one in market.spaces.items()}
        self.layouts: dict[str, dict[str, Any]] = {key: one["layout"] for key, one in market.spaces.items()}

    def observation_space(self, agent: str) -> gymnasium.Space[Vector]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> gymnasium.Space[Vector]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: Info | None = None) -> tuple[dict[str, Vector], dict[str, Info]]:
        # PettingZoo asks that unknown options be let through.
        step = self._market.reset(seed, {key: value for key, value in (options or {}).items() if key == "start"})
        self.agents = list(self.possible_agents)
        return {one: _observation(step, one) for one in self.agents}, {one: _info(step) for one in self.agents}

    def step(
        self, actions: Mapping[str, ArrayLike]
    ) -> tuple[dict[str, Vector], dict[str, float], dict[str, bool], dict[str, bool], dict[str, Info]]:
        step = self._market.step(actions)
        players = self.possible_agents
        if step["done"]:
            self.agents = []
        return (
            {one: _observation(step, one) for one in players},
            {one: float(step["rewards"][one]) for one in players},
            dict.fromkeys(players, False),
            dict.fromkeys(players, step["done"]),
            {one: _info(step) for one in players},
        )

    def strategy(self, agent: str, model: Any, name: str = "policy") -> Policy:
        """A model that was trained here for one agent or firm, as a strategy for ``run`` and ``compare``."""
        return Policy(model, self.layouts[agent], name)

    def save(self, out: Folder | None = None) -> Run:
        """Writes the last finished episode as a run's folder."""
        return self._market.save(out)

    def close(self) -> None:
        self._market.close()


def gym_env(
    scenario: Scenario,
    *,
    agent: str | None = None,
    firm: str | None = None,
    layout: Mapping[str, Any] | None = None,
    strategies: Strategies | None = None,
    **options: Any,
) -> GymEnv:
    """A Gymnasium environment for one ``agent``, or for all the agents of a ``firm``.

    It takes ``start``, ``days``, ``seed``, ``set`` and the others' ``strategies`` as ``run`` does, and also:

    step: "day", the default, or "interval" for each real-time auction.
    periods: into how many parts a day step cuts the day; by default 24.
    segments: of each offer and bid; by default 1.
    prices: the low and the high price that the actions -1 and 1 stand for.
    day_ahead: with interval steps, False makes no orders before real time. By default they are truthful.
    layout: another environment's, in place of the five above.
    episode_days: episodes of this length start on a random one of the scenario's days.
    seeds: the only seeds that episodes get.
    """
    player = agent if firm is None else firm
    if not isinstance(player, str) or None not in (agent, firm):
        raise InputError("gym_env needs the id of either an agent or a firm. For several, use parallel_env")
    if taken := {"agents", "firms", "layouts"} & options.keys():
        raise InputError(f"gym_env has no option {taken.pop()}. For several players, use parallel_env")
    options |= {"agents" if firm is None else "firms": [player], "layouts": layout and {player: layout}}
    return GymEnv(_Market(scenario, strategies, options))


def parallel_env(
    scenario: Scenario,
    *,
    agents: Sequence[str] = (),
    firms: Sequence[str] = (),
    layouts: Mapping[str, Mapping[str, Any]] | None = None,
    strategies: Strategies | None = None,
    **options: Any,
) -> ParallelEnv:
    """A PettingZoo environment in which each of the ``agents`` and ``firms`` is a player. See ``gym_env``."""
    return ParallelEnv(_Market(scenario, strategies, {"agents": agents, "firms": firms, "layouts": layouts, **options}))
