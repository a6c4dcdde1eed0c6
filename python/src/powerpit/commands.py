"""Each command as a function. The flag ``--warm-up`` is the keyword ``warm_up``. An unknown one is an error."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import pandas

from .calls import Folder, Request, Scenario, Strategies, call, call_on_run, call_on_scenario
from .engine import warn
from .errors import InputError
from .progress import Progress
from .results import Report, Result, Run
from .strategies import Strategy

Changes = Mapping[str, Any]
Date = str | datetime.date


def _finished(result: dict[str, Any]) -> Run:
    done = Run(**result)
    if said := done.summary["warnings"]:
        more = f' There are {len(said) - 1} more in summary["warnings"].' if len(said) > 1 else ""
        warn(f"{said[0].rstrip('.')}.{more}")
    return done


def run(
    scenario: Scenario = "demo",
    *,
    start: Date | None = None,
    days: int | None = None,
    seed: int | str | None = None,
    set: Changes | None = None,
    strategies: Strategies | None = None,
    out: Folder | None = None,
    record: Literal["full", "results", "prices"] | None = None,
    tables: Literal["csv", "parquet"] | None = None,
    progress: Progress = None,
    **options: Any,
) -> Run:
    """Simulates a scenario into the folder ``out``, by default a new one under runs/out."""
    options |= {"start": start, "days": days, "seed": seed, "set": set, "out": out, "record": record, "tables": tables}
    return _finished(call_on_scenario("run", scenario, strategies, progress, **options))


def load(folder: Folder) -> Run:
    """Opens a run's folder. It needs no engine, and executes nothing."""
    return Run(folder)


def validate(scenario: Scenario, *, strategies: Strategies | None = None, **options: Any) -> Result:
    """Checks a scenario, its data and its strategies without running it."""
    return Result(call_on_scenario("validate", scenario, strategies, False, **options))


def init(folder: Folder) -> Result:
    """Writes a starter scenario and strategy."""
    return Result(call("init", folder))


def replay(
    folder: Folder, *, rerun: bool = False, strategies: Strategies | None = None, progress: Progress = None
) -> Run:
    """Clears a run's log again, and raises at the first difference. ``rerun`` needs its Python ``strategies`` again."""
    return Run(**call_on_run("replay", folder, strategies, progress, rerun=rerun))


def resume(folder: Folder, *, strategies: Strategies | None = None, progress: Progress = None) -> Run:
    """Finishes an interrupted run. It needs the run's Python ``strategies`` again."""
    return _finished(call_on_run("resume", folder, strategies, progress))


def fork(
    folder: Folder,
    *,
    from_: Date | None = None,
    set: Changes | None = None,
    strategies: Strategies | None = None,
    out: Folder | None = None,
    progress: Progress = None,
    **options: Any,
) -> Run:
    """The same history up to the date ``from_``, and then changed. ``strategies`` are those that hold from then on."""
    request = Request([folder], {"from": from_, "set": set, "out": out, **options})
    request.set_strategies(strategies, of_run=True)
    return _finished(request.send("fork", progress))


def diff(before: Folder, after: Folder, *, out: Folder | None = None) -> Result:
    """What changed between two runs, as tables and a page."""
    return Result(call("diff", before, after, out=out), main="figures")


def explain(folder: Folder, *, at: str | datetime.datetime, agent: str | None = None) -> Result:
    """Who offered what in one interval, who set the price, and what the agents knew and were paid."""
    return Result(call("explain", folder, at=at, agent=agent))


def audit(folder: Folder, *, progress: Progress = None) -> Result:
    """Checks a run against the market's laws. Its ``breaches`` are empty if all hold."""
    return Result(call("audit", folder, progress=progress))


def foresight(folder: Folder, *, progress: Progress = None, **options: Any) -> Result:
    """Sets each store's earnings beside those of a price taker with perfect foresight."""
    return Result(call("foresight", folder, progress=progress, **options))


def report(folder: Folder) -> Report:
    """Writes a folder's page again."""
    return Report(Path(call("report", folder)["file"]).resolve())


def learned(folder: Folder, *, out: Folder | None = None) -> pandas.DataFrame:
    """What a run's built-in learners know. The frame can be a learner's ``learned`` setting."""
    return pandas.DataFrame(call("learned", folder, out=out))


def compare(
    scenario: Scenario,
    *,
    strategies: Sequence[Strategy | str | Mapping[str, Any]],
    agent: str | Sequence[str] | None = None,
    firm: str | Sequence[str] | None = None,
    seeds: int | None = None,
    progress: Progress = None,
    **options: Any,
) -> Result:
    """Gives an agent or a firm each strategy in turn, under the same seeds. The first strategy is the baseline."""
    if isinstance(strategies, Mapping | str):
        raise InputError('compare takes a list of strategies, the baseline first. Give other agents theirs in "set"')
    options |= {"strategies": strategies, "agent": agent, "firm": firm, "seeds": seeds}
    return Result(call("compare", scenario, progress=progress, **options), main="compare")


def sweep(
    scenario: Scenario,
    *,
    vary: Mapping[str, Any] | None = None,
    seeds: int | None = None,
    strategies: Strategies | None = None,
    progress: Progress = None,
    **options: Any,
) -> Result:
    """Runs a grid of settings and seeds. A run that fails has its ``error`` in the table, and does not raise."""
    result = Result(
        call_on_scenario("sweep", scenario, strategies, progress, vary=vary, seeds=seeds, **options), main="sweep"
    )
    if errors := [one["error"] for one in result["runs"] if one.get("error")]:
        warn(f"{len(errors)} of the {len(result['runs'])} runs failed. The first: {errors[0]}")
    return result


def risk(
    scenario: Scenario, *, strategies: Strategies | None = None, progress: Progress = None, **options: Any
) -> Result:
    """How the profit of each ``agent`` and ``firm`` spreads over seeds."""
    return Result(call_on_scenario("risk", scenario, strategies, progress, **options), main="risk")


def equilibrium(scenario: Scenario, *, firm: str | Sequence[str], progress: Progress = None, **options: Any) -> Result:
    """Searches for the bids from which none of some firms gains by deviating alone. See ``converged``."""
    result = Result(call("equilibrium", scenario, firm=firm, progress=progress, **options), main="prices")
    if not result["converged"]:
        warn("The search did not converge, so these bids are no equilibrium.")
    return result


def worker(*, queue: str, **options: Any) -> Result:
    """Takes the runs of sweeps and comparisons from a queue, until Ctrl-C."""
    return Result(call("worker", queue=queue, progress=False, **options))


def calibrate(scenario: Scenario, *, out: Folder, progress: Progress = None, **options: Any) -> Result:
    """Fits the generators' bids to a scenario's ``observed`` prices, and writes the fitted scenario."""
    return Result(call("calibrate", scenario, out=out, progress=progress, **options))


def solve(model: Scenario, *, set: Changes | None = None, out: Folder | None = None) -> Result:
    """Solves one of the five models."""
    return Result(call("solve", model, set=set, out=out), out)


def import_scenario(format: str, path: Folder, *, out: Folder, **options: Any) -> Result:
    """Converts another tool's data into a scenario."""
    return Result(call("importScenario", format, path, out=out, **options))


def series(file: Folder | Iterable[Folder], *, column: str, **options: Any) -> Result:
    """Shows how a column is read from a data file, a pattern such as ``prices/*.csv``, or a list of them."""
    files = list(file) if isinstance(file, Iterable) and not isinstance(file, str) else [file]
    request = Request(files, {"column": column, **options})
    request.args = [request.args]
    return Result(request.send("series"))
