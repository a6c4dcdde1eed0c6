"""The engine writes ``warmUp`` where Python writes ``warm_up``."""

import re
from typing import Any


def camel(name: str) -> str:
    """A trailing underscore, as in ``from_``, is dropped."""
    return re.sub(r"_(.?)", lambda match: match[1].upper(), name)


class Record(dict[str, Any]):
    """A dict whose keys can be read as attributes too: ``view.expected_demand`` is ``view["expectedDemand"]``."""

    def __getattr__(self, name: str) -> Any:
        if name in self:
            return self[name]
        if not name.startswith("_") and camel(name) in self:
            return self[camel(name)]
        raise AttributeError(f"There is no {name} here, only {', '.join(self)}")
