"""What can go wrong."""


class PowerpitError(Exception):
    """The base of this package's exceptions."""


class InputError(PowerpitError, ValueError):
    """Something that was given is wrong. The message names the place and the cause."""


class RunError(PowerpitError):
    """A run could not go on, or a replay differs. What a Python strategy raised is its ``__cause__``."""


class EngineError(PowerpitError):
    """The engine's process has died, or has a fault. The next call starts a new one."""


class PowerpitWarning(UserWarning):
    """Something is doubtful, but did not stop the work."""
