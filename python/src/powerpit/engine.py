"""The engine's process, and calls to it: a JSON line for each message, over pipes."""

import atexit
import codecs
import contextlib
import json
import os
import subprocess
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import IO, Any, cast

from . import node
from .errors import EngineError, InputError, PowerpitWarning, RunError
from .names import Record
from .strategies import Conversation, Strategy, describe

#: Seconds that a call gets to reach a safe point, such as a day's end, before the engine is killed.
GRACE = 2.0

ERRORS = {"InputError": InputError, "RunError": RunError, "EngineError": EngineError}

#: Finds a Python strategy by the name that a scenario gives it, and by the id of its agent or firm.
Finder = Callable[[str, str], "Strategy | None"]

_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode
_decode_plain = json.JSONDecoder().decode
_decode_records = json.JSONDecoder(object_hook=Record).decode


@dataclass
class _Call:
    find: Finder | None
    on_progress: Callable[[int, int], object] | None
    reply: dict[str, Any] | None = None
    warnings: list[str] = field(default_factory=list)


def warn(message: str) -> None:
    """Warns in the name of the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, PowerpitWarning, stacklevel=level)


class Engine:
    """One Node.js process. Threads take turns at it, and a strategy may call it while it is being asked."""

    def __init__(self) -> None:
        try:
            # In a session of its own it does not get the terminal's Ctrl-C, which is this process's to handle.
            self._process = subprocess.Popen(
                [*node.command("server.js"), str(os.getpid())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise EngineError(f"The engine cannot be started: {error}. Install powerpit again") from error
        self._input = cast(IO[bytes], self._process.stdin)
        self._output = cast(IO[bytes], self._process.stdout)
        self._lock = threading.RLock()
        self._stopped = False
        self._count = 0
        self._calls: dict[int, _Call] = {}
        self._conversations: dict[int, Conversation] = {}
        self._failures: deque[Exception] = deque(maxlen=8)
        self._later: deque[tuple[str, Sequence[Any]]] = deque()
        self._last_words = ""
        self._listener = threading.Thread(target=self._pass_on_notes, name="powerpit", daemon=True)
        self._listener.start()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def alive(self) -> bool:
        return not self._stopped and self._process.poll() is None

    def call(
        self,
        name: str,
        args: Sequence[Any],
        options: dict[str, Any] | None = None,
        *,
        cwd: str | None,
        find: Finder | None = None,
        on_progress: Callable[[int, int], object] | None = None,
    ) -> Any:
        """Calls a function of the engine with plain data, and answers its questions until it returns."""
        with self._lock:
            if self._stopped:
                raise EngineError("The engine has been stopped.")
            self._count += 1
            number = self._count
            line = _encode({"call": number, "name": name, "args": args, "options": options, "cwd": cwd})
            call = self._calls[number] = _Call(find, on_progress)
            try:
                while self._later:
                    later, given = self._later.popleft()
                    self._send(_encode({"call": 0, "name": later, "args": given}))
                self._send(line)
                while call.reply is None:
                    self._receive(call)
            except BaseException:
                # After Ctrl-C a message may be half read or half written, so this process cannot be used again.
                self.stop()
                raise
            finally:
                del self._calls[number]
        for warning in call.warnings:
            warn(warning)
        if "error" not in call.reply:
            return call.reply["result"]
        message = call.reply["error"]["message"]
        cause = next((failure for failure in reversed(self._failures) if describe(failure) in message), None)
        raise ERRORS[call.reply["error"]["type"]](message) from cause

    def call_later(self, name: str, *args: Any) -> None:
        """Goes out with the next call, and has no result. It is safe in a finalizer, which may run amid a call."""
        self._later.append((name, args))

    def stop(self) -> None:
        if self._stopped:
            return
        self._stopped = True
        try:
            with contextlib.suppress(OSError, subprocess.TimeoutExpired):
                self._input.close()
                self._process.wait(GRACE)
        finally:
            self._process.kill()
            self._process.wait()
            self._listener.join(GRACE)
            self._output.close()

    def disown(self) -> None:
        """In a forked child: leaves the engine to the parent, and lets go of the pipe whose end tells it to stop."""
        if not self._stopped:
            nowhere = os.open(os.devnull, os.O_WRONLY)
            os.dup2(nowhere, self._input.fileno())
            os.close(nowhere)
        self._stopped = True
        self._lock = threading.RLock()

    def _pass_on_notes(self) -> None:
        """What the engine prints goes to ``sys.stderr``, so that a notebook shows it."""
        decoder = codecs.getincrementaldecoder("utf-8")("replace")
        with cast(IO[bytes], self._process.stderr) as notes:
            while chunk := os.read(notes.fileno(), 65536):
                text = decoder.decode(chunk)
                self._last_words = (self._last_words + text)[-1000:]
                with contextlib.suppress(AttributeError, OSError, ValueError):
                    sys.stderr.write(text)

    def _died(self) -> EngineError:
        self.stop()
        status = self._process.returncode
        how = f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"
        said = f" Its last words were:\n{self._last_words.strip()}" if self._last_words.strip() else ""
        return EngineError(f"The engine {how}. The next call, or an environment's reset, starts a new one.{said}")

    def _send(self, line: str) -> None:
        try:
            self._input.write(f"{line}\n".encode())
            self._input.flush()
        except (OSError, ValueError):
            raise self._died() from None

    def _receive(self, current: _Call) -> None:
        line = self._output.readline().decode()
        if not line.endswith("\n"):
            raise self._died()
        if line.startswith('{"ask"'):
            self._answer(_decode_records(line), current.find)
            return
        message = _decode_plain(line)
        call = self._calls.get(message.get("call"))
        if "closed" in message:
            self._conversations.pop(message["closed"], None)
        elif "warning" in message:
            (call or current).warnings.append(message["warning"])
        elif call and "progress" not in message:
            call.reply = message
        elif call and call.on_progress:
            call.on_progress(*message["progress"])

    def _answer(self, message: Record, find: Finder | None) -> None:
        name, channel, question = message["name"], message["channel"], message["question"]
        value: dict[str, Any] = {"error": "it was not passed. Give it in `strategies`"}
        try:
            if question["type"] == "start" and find and (strategy := find(name, question["agent"])) is not None:
                self._conversations[channel] = Conversation(strategy)
            if channel in self._conversations:
                value = self._conversations[channel].answer(question)
        except Exception as error:
            self._failures.append(error)
            value = {"error": describe(error)}
        self._send(_encode({"answer": message["ask"], "value": value}))


_shared: Engine | None = None
_starting = threading.Lock()


def shared_engine() -> Engine:
    """The one engine of this process, which is started when it is first needed, and again if it has died."""
    global _shared
    with _starting:
        if _shared is None or not _shared.alive:
            shutdown()
            _shared = Engine()
        return _shared


def shutdown() -> None:
    """Ends the engine's process now, and not with Python's. A later call starts a new one."""
    if _shared:
        _shared.stop()


def _after_fork() -> None:
    global _starting
    _starting = threading.Lock()
    if _shared:
        _shared.disown()


atexit.register(shutdown)
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_after_fork)
