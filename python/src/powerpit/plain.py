"""Python's values as the plain data that JSON holds."""

import math
from collections.abc import Mapping
from typing import Any


def plain(value: Any, place: str) -> Any:
    """Refuses what would not come back as it went, naming its place."""
    if value is None or isinstance(value, str | bool | int):
        return value
    if isinstance(value, float):
        if math.isfinite(value):
            return value
        raise ValueError(f"{place} holds {value}")
    if isinstance(value, list | tuple):
        return [plain(entry, place) for entry in value]
    if isinstance(value, Mapping):
        for key in value:
            if not isinstance(key, str):
                raise TypeError(f"{place} has the key {key!r}, but keys must be text")
        return {key: plain(entry, f"{place}.{key}") for key, entry in value.items()}
    # The arrays and numbers of NumPy, pandas and PyTorch.
    if hasattr(value, "tolist"):
        return plain(value.tolist(), place)
    raise TypeError(f"{place} holds a {type(value).__name__}, which is no plain data")
