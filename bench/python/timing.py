"""Time on the clock, and in CPU of this process and the engine together."""

import os
import time
from contextlib import contextmanager
from types import SimpleNamespace

import powerpit


@contextmanager
def timed():
    """The engine's CPU time is known once it has ended, so it is started and ended within the measurement."""
    powerpit.shutdown()
    took, clock, cpu = SimpleNamespace(), time.perf_counter(), sum(os.times()[:4])
    yield took
    took.clock = time.perf_counter() - clock
    powerpit.shutdown()
    took.cpu = sum(os.times()[:4]) - cpu


def show(what, figure, target=None):
    print(f"  {what:<58} {figure}{f'  (target: {target})' if target else ''}", flush=True)


def rates(count, unit, took):
    return f"{count / took.clock:,.1f} {unit} a second on the clock, {count / took.cpu:,.1f} per CPU second"
