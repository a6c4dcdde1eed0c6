"""The ``powerpit`` command."""

import os
import signal
import subprocess
import sys

from . import node


def main() -> None:
    words = [*node.command("main.js"), *sys.argv[1:]]
    if sys.platform != "win32":
        os.execv(words[0], words)
    # Windows cannot replace a process. Ctrl-C reaches the engine too, which stops at a safe point.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(words))
