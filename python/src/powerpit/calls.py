"""One call of the engine's library, from Python's values."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .engine import Finder, shared_engine
from .errors import InputError
from .inputs import Inputs
from .names import camel
from .progress import Progress, showing
from .strategies import Strategy

Folder = str | os.PathLike[str]

#: A file, a folder with ``scenario.yaml``, a shipped example's name, or the scenario itself.
Scenario = Folder | Mapping[str, Any]

#: By the id of an agent or a firm: a Python strategy, or what a scenario's ``strategy`` takes.
Strategies = Mapping[str, Strategy | str | Mapping[str, Any]]

SCENARIO_OPTIONS = ("start", "days", "seed", "set")


class Request:
    """A call's arguments and options, as the engine takes them."""

    def __init__(self, args: Sequence[Any], options: Mapping[str, Any]) -> None:
        if not isinstance(options.get("set") or {}, Mapping):
            raise InputError('set must be a dict by path, such as {"agents.coal.capacity": 80}')
        if taken := {"onProgress", "onWarning", "signal"} & {camel(key) for key in options}:
            raise InputError(f"Python has no {taken.pop()}. It has progress=, the warnings module, and Ctrl-C")
        self.cwd = str(Path.cwd())
        for path in (*args, options.get("out")):
            if not isinstance(path, str | os.PathLike | Mapping | None):
                raise InputError(f"A path or a name was expected, not {path!r:.60}")
        self.inputs = Inputs()
        self.args = [self.inputs.encode(arg, "") for arg in args]
        self.options = self.inputs.encode(
            {camel(key): value for key, value in options.items() if value is not None}, ""
        )

    def set_strategies(self, strategies: Strategies | None, of_run: bool = False) -> None:
        """Adds to ``set``. The engine knows which of the ids are firms."""
        strategies = check_strategies(strategies)
        if not strategies:
            return
        # The changes may add an agent, and so come first, except those that tune one of these strategies.
        changes = self.options.get("set", {})
        starts = tuple(f"{group}.{name}.strategy." for group in ("agents", "firms") for name in strategies)
        tuning = {path: value for path, value in changes.items() if path.startswith(starts)}
        before = {path: value for path, value in changes.items() if path not in tuning}
        given = {key: value for key, value in self.options.items() if key in SCENARIO_OPTIONS} | {"set": before}
        name = "paths.run" if of_run else "paths.scenario"
        paths = shared_engine().call(name, [self.args[0], list(strategies)], given, cwd=self.cwd)
        chosen = self.inputs.encode(dict(zip(paths, strategies.values(), strict=True)), "")
        self.options["set"] = before | chosen | tuning

    def send(self, name: str, progress: Progress = None, find: Finder | None = None) -> Any:
        with showing(progress, name) as on_progress:
            return shared_engine().call(
                name, self.args, self.options, cwd=self.cwd, find=find or self.inputs.find, on_progress=on_progress
            )


def check_strategies(strategies: Strategies | None) -> Strategies:
    if strategies is not None and not isinstance(strategies, Mapping):
        raise InputError('strategies must be a dict by the id of an agent or a firm, such as {"gas": my_function}')
    return strategies or {}


def call(name: str, *args: Any, progress: Progress = None, **options: Any) -> Any:
    """Calls any function of the engine's library, and gives its result as plain data."""
    return Request(args, options).send(name, progress)


def call_on_scenario(
    name: str, scenario: Scenario, strategies: Strategies | None, progress: Progress, **options: Any
) -> Any:
    request = Request([scenario], options)
    request.set_strategies(strategies)
    return request.send(name, progress)


def call_on_run(name: str, folder: Folder, strategies: Strategies | None, progress: Progress, **options: Any) -> Any:
    """A run's folder holds only the names of its Python strategies, so they are found by their agents."""
    given: Mapping[str, Any] = check_strategies(strategies)
    return Request([folder], options).send(name, progress, lambda _name, agent: given.get(agent))
