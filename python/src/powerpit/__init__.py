"""An agent-based electricity market simulator. This package is a thin client of its engine."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .engine import shutdown
from .errors import EngineError, InputError, PowerpitError, PowerpitWarning, RunError
from .names import Record
from .strategies import Policy, Strategy, buy, sell

if TYPE_CHECKING:
    from .calls import call
    from .commands import (
        audit,
        calibrate,
        compare,
        diff,
        equilibrium,
        explain,
        foresight,
        fork,
        import_scenario,
        init,
        learned,
        load,
        replay,
        report,
        resume,
        risk,
        run,
        series,
        solve,
        sweep,
        validate,
        worker,
    )
    from .environments import GymEnv, ParallelEnv, gym_env, parallel_env
    from .results import Report, Result, Run
else:

    def __getattr__(name: str) -> Any:
        """Loads pandas and Gymnasium only when they are needed, so that the command starts quickly."""
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        for module in ("commands", "environments") if name in __all__ else ():
            if value := getattr(import_module(f".{module}", __name__), name, None):
                globals()[name] = value
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "EngineError",
    "GymEnv",
    "InputError",
    "ParallelEnv",
    "Policy",
    "PowerpitError",
    "PowerpitWarning",
    "Record",
    "Report",
    "Result",
    "Run",
    "RunError",
    "Strategy",
    "audit",
    "buy",
    "calibrate",
    "call",
    "compare",
    "diff",
    "equilibrium",
    "explain",
    "foresight",
    "fork",
    "gym_env",
    "import_scenario",
    "init",
    "learned",
    "load",
    "parallel_env",
    "replay",
    "report",
    "resume",
    "risk",
    "run",
    "sell",
    "series",
    "shutdown",
    "solve",
    "sweep",
    "validate",
    "worker",
]
