"""Shows how far a long call has got."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

#: True for a bar, False for none, or a function of the work done and the total. None: a bar if someone can see it.
Progress = bool | Callable[[int, int], object] | None


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def showing(progress: Progress, name: str) -> Iterator[Callable[[int, int], object] | None]:
    if callable(progress):
        yield progress
    elif progress or (progress is None and _is_watched()):
        # A text bar needs no widgets, and notebooks draw it in place too.
        with tqdm(desc=name, unit="", leave=False, delay=0 if progress else 0.5) as bar:

            def show(done: int, total: int) -> None:
                bar.total = total
                bar.update(done - bar.n)

            yield show
    else:
        yield None
