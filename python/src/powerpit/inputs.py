"""Turns what a caller passes into what the engine reads: pandas objects into files and rows, functions into names."""

import datetime
import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy
import pandas

from .errors import InputError
from .plain import plain
from .strategies import Strategy, is_strategy, name_of


def _remove(folder: Path, owner: int) -> None:
    # A forked child must leave its parent's files alone.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def _has_times(data: "pandas.Series[Any] | pandas.DataFrame") -> bool:
    return isinstance(data.index, pandas.DatetimeIndex | pandas.PeriodIndex)


def _is_empty(cell: Any) -> bool:
    return pandas.api.types.is_scalar(cell) and bool(pandas.isna(cell))


def _is_table(value: Any) -> bool:
    frame = value.get("table") if isinstance(value, Mapping) else value
    return isinstance(frame, pandas.DataFrame) and not _has_times(frame)


def _put(row: dict[str, Any], path: list[str], value: Any) -> None:
    """A column such as ``strategy.factor`` sets a key within a key."""
    head, *rest = path
    if rest:
        inner = row.get(head)
        row[head] = dict(inner) if isinstance(inner, Mapping) else {}
        _put(row[head], rest, value)
    else:
        row[head] = value


def _rows(table: Any) -> list[dict[str, Any]]:
    """The keys beside a ``table`` hold for every row that does not set them. An index of names gives the ids."""
    shared = dict(table) if isinstance(table, Mapping) else {"table": table}
    frame = shared.pop("table")
    if any(frame.index.names):
        frame = frame.reset_index(drop=set(frame.index.names) <= set(frame.columns))
    elif "id" not in frame.columns and frame.index.inferred_type == "string":
        frame = frame.rename_axis("id").reset_index()
    rows = []
    for cells in frame.to_dict("records"):
        rows.append(dict(shared))
        for column, cell in cells.items():
            if not _is_empty(cell):
                _put(rows[-1], str(column).split("."), cell)
    return rows


class Inputs:
    """The files and functions that a call's inputs stand for. The files last as long as this does."""

    def __init__(self) -> None:
        self.functions: dict[str, Strategy] = {}
        self._folder: Path | None = None
        self._files: dict[str, Path] = {}

    def find(self, name: str, _agent: str) -> Strategy | None:
        return self.functions.get(name)

    def encode(self, value: Any, place: str) -> Any:
        if _is_table(value):
            return self.encode(_rows(value), place)
        if isinstance(value, pandas.DataFrame) and len(value.columns) == 1:
            return self._series(value.iloc[:, 0], place)
        if isinstance(value, pandas.DataFrame):
            return {str(key): self._series(value[key], f"{place}.{key}") for key in value.columns}
        if isinstance(value, pandas.Series):
            return self._series(value, place)
        if isinstance(value, Mapping):
            return self._mapping(value, place)
        if isinstance(value, list | tuple | range | numpy.ndarray | pandas.Index):
            entries = [row for entry in value for row in (_rows(entry) if _is_table(entry) else [entry])]
            return [self.encode(entry, f"{place}.{i}") for i, entry in enumerate(entries)]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, datetime.date):
            return value.isoformat()
        if is_strategy(value):
            return {"function": self._name(value)}
        try:
            return plain(value, place)
        except (TypeError, ValueError) as error:
            raise InputError(str(error)) from None

    def _mapping(self, given: Mapping[Any, Any], place: str) -> dict[str, Any]:
        encoded: dict[str, Any] = {}
        for key, value in given.items():
            if key in ("start", "from", "until") and isinstance(value, datetime.datetime):
                value = value.date() if value.time() == datetime.time() else value
            entry = self.encode(value, f"{place}.{key}" if place else str(key))
            # So that {"file": series, "fillGaps": "linear"} and {"function": f, "settings": ...} take further keys.
            lifted = key in ("file", "function") and isinstance(entry, dict) and key in entry
            encoded.update(entry if lifted else {str(key): entry})
        return encoded

    def _name(self, strategy: Strategy) -> str:
        stem = name = name_of(strategy)
        count = 1
        while self.functions.setdefault(name, strategy) != strategy:
            count += 1
            name = f"{stem}-{count}"
        return name

    def _series(self, series: "pandas.Series[Any]", place: str) -> Any:
        if not _has_times(series):
            if not pandas.api.types.is_integer_dtype(series.index):
                raise InputError(f"{place} is a series whose index is neither times nor positions. Use to_datetime")
            return self.encode(series.tolist(), place)
        if not pandas.api.types.is_numeric_dtype(series):
            raise InputError(f"{place} is a series of {series.dtype}, but must hold numbers")
        index = series.index
        times = index.to_timestamp() if isinstance(index, pandas.PeriodIndex) else pandas.DatetimeIndex(index)
        # Times without a zone are read in the scenario's, as a file's are.
        stamps = (
            times.tz_convert("UTC").strftime("%Y-%m-%dT%H:%M:%SZ") if times.tz else times.strftime("%Y-%m-%d %H:%M:%S")
        )
        values = series.to_numpy(dtype=float, na_value=numpy.nan)
        text = pandas.DataFrame({"time": stamps, "value": values}).to_csv(index=False, lineterminator="\n")
        if text not in self._files:
            stem = re.sub(r"[^\w.-]+", "-", place)[-80:].strip(".-")
            self._files[text] = self._new_file(f"{len(self._files) + 1}-{stem}.csv")
            self._files[text].write_text(text, encoding="utf-8")
        return {"file": str(self._files[text]), "column": "value"}

    def _new_file(self, name: str) -> Path:
        if self._folder is None:
            self._folder = Path(tempfile.mkdtemp(prefix="powerpit-"))
            weakref.finalize(self, _remove, self._folder, os.getpid())
        return self._folder / name
