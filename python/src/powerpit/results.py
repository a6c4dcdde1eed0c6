"""Folders of results, as data frames and pages."""

import html
import json
import os
import webbrowser
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas

from .errors import InputError
from .names import Record

#: Columns of names, which stay text even where they read "007" or "NA".
NAMES = ["stage", "product", "node", "agent", "payer", "payee", "reason", "event", "contract", "type", "seller"]
NAMES += ["buyer", "name", "line", "from", "to", "strategy", "digest", "error", "technology", "firm"]

#: Before version 3.1, pandas by default reads a number's last digits wrongly.
EXACTLY: dict[str, Any] = {}
if tuple(int(part) for part in pandas.__version__.split(".")[:2]) < (3, 1):
    EXACTLY["float_precision"] = "round_trip"


def _read_days(folder: Path) -> pandas.DataFrame:
    # A run that was killed may have left part of a file beside these.
    files: Any = [str(one) for one in sorted(folder.glob("*.parquet"))]
    if not files:
        raise InputError(f"{folder} has no complete day")
    try:
        return pandas.read_parquet(files, engine="pyarrow", partitioning=None)
    except (OSError, ValueError) as error:
        raise InputError(f"{folder} is damaged: {error}") from None


def read_table(file: Path, zone: str | None = None) -> pandas.DataFrame:
    if not file.is_file() and file.with_suffix(".parquet").is_dir():
        days = _read_days(file.with_suffix(".parquet"))
        return days.assign(time=pandas.to_datetime(days["time"], utc=True).dt.tz_convert(zone or "UTC"))
    if not file.is_file():
        tables = [*file.parent.glob("*.csv"), *file.parent.glob("*.parquet")]
        known = ", ".join(sorted(one.name for one in tables)) or "no table"
        raise InputError(f"{file.parent} has no {file.name}. It has {known}")
    frame: pandas.DataFrame = pandas.read_csv(
        file, dtype=dict.fromkeys(NAMES, str), keep_default_na=False, na_values=[""], **EXACTLY
    )
    if "time" in frame:
        frame["time"] = pandas.to_datetime(frame["time"], utc=True, format="ISO8601").dt.tz_convert(zone or "UTC")
    return frame


class Report(os.PathLike[str]):
    """A folder's page. A notebook shows it in place."""

    def __init__(self, file: Path) -> None:
        if not file.is_file():
            raise InputError(f"{file.parent} has no {file.name}")
        self.file = file

    def open(self) -> None:
        """Opens it in the browser."""
        webbrowser.open(self.file.as_uri())

    def __fspath__(self) -> str:
        return str(self.file)

    def __repr__(self) -> str:
        return f"Report({str(self.file)!r})"

    def _repr_html_(self) -> str:
        # The page goes into the notebook itself, whose server may not be able to reach the file.
        # Without a base of its own, a link within it would lead to the notebook's address.
        text = self.file.read_text(encoding="utf-8").replace("<meta", '<base href="about:srcdoc"><meta', 1)
        page = html.escape(text)
        return f'<iframe srcdoc="{page}" sandbox="allow-scripts" style="width:100%;height:720px;border:0"></iframe>'


def _page_of(folder: Path) -> str | None:
    file = folder / "report.html"
    return Report(file)._repr_html_() if file.is_file() else None


class Run(os.PathLike[str]):
    """A run's folder. It can be passed wherever a folder is asked for. A table is read when it is first used."""

    def __init__(self, folder: str | os.PathLike[str], summary: dict[str, Any] | None = None, **more: Any) -> None:
        self.folder = Path(folder).resolve()
        #: As in summary.json.
        self.summary: dict[str, Any] = summary or self._stored_summary()
        #: Of a fork: what differs from the run that it left.
        self.changes: dict[str, Any] | None = more.get("changes")
        #: Of a replay: how many of the days an earlier release ran.
        self.earlier_days: int = more.get("earlierDays", 0)

    def _stored_summary(self) -> Any:
        file = self.folder / "summary.json"
        try:
            return json.loads(file.read_text(encoding="utf-8"))
        except OSError:
            remedy = "Finish its run with resume" if (self.folder / "run.json").exists() else "Name a run's folder"
            raise InputError(f"{self.folder} has no summary.json. {remedy}") from None
        except ValueError as error:
            raise InputError(f"{file} is damaged: {error}") from None

    def table(self, name: str) -> pandas.DataFrame:
        """Any of its tables, by its name without the ending."""
        return read_table(self.folder / f"{name}.csv", self.summary["timeZone"])

    @cached_property
    def prices(self) -> pandas.DataFrame:
        return self.table("prices")

    @cached_property
    def dispatch(self) -> pandas.DataFrame:
        return self.table("dispatch")

    @cached_property
    def ledger(self) -> pandas.DataFrame:
        return self.table("ledger")

    @cached_property
    def contracts(self) -> pandas.DataFrame:
        return self.table("contracts")

    @cached_property
    def states(self) -> pandas.DataFrame:
        return self.table("states")

    @cached_property
    def flows(self) -> pandas.DataFrame:
        return self.table("flows")

    @cached_property
    def agents(self) -> pandas.DataFrame:
        """The summary's agents, by id."""
        agents = self.summary["agents"]
        return pandas.json_normalize(list(agents.values())).set_axis(pandas.Index(list(agents), name="agent"))

    @property
    def report(self) -> Report:
        return Report(self.folder / "report.html")

    def __fspath__(self) -> str:
        return str(self.folder)

    def __repr__(self) -> str:
        return f"Run({str(self.folder)!r})"

    def _repr_html_(self) -> str | None:
        return _page_of(self.folder)


class Result(Record):
    """What a command gives with ``--json``, and the folder that it wrote, if any."""

    def __init__(self, value: dict[str, Any], folder: str | os.PathLike[str] | None = None, main: str = "") -> None:
        super().__init__(value)
        folder = value.get("folder", folder)
        self._folder = None if folder is None else Path(folder).resolve()
        self._main = main

    @property
    def folder(self) -> Path:
        if self._folder is None:
            raise InputError("This result has no folder. Pass out=")
        return self._folder

    @property
    def report(self) -> Report:
        return Report(self.folder / "report.html")

    def table(self, name: str | None = None) -> pandas.DataFrame:
        """One of the folder's CSV files. By default it is the command's own, such as a sweep's row for each run."""
        return read_table(self.folder / f"{name or self._main}.csv", self.get("timeZone"))

    def _repr_html_(self) -> str | None:
        return _page_of(self._folder) if self._folder else None
