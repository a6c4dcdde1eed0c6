import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import powerpit
from powerpit.engine import shared_engine

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def has_ended(pid):
    try:
        os.kill(pid, 0)
        stat = Path(f"/proc/{pid}/stat")
        return stat.exists() and ") Z" in stat.read_text()
    except OSError:
        return True


def until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def client(code):
    """Another Python, and its engine's process id."""
    start = "import powerpit, powerpit.engine; print(powerpit.engine.shared_engine().pid, flush=True)\n"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    child = subprocess.Popen([sys.executable, "-c", start + code], text=True, start_new_session=True, **pipes)
    return child, int(child.stdout.readline())


def test_one_engine_serves_many_calls_and_a_dead_one_is_replaced(market):
    env = powerpit.gym_env(market, agent="gas", days=3)
    env.reset()
    pid = shared_engine().pid
    powerpit.validate(market)
    assert shared_engine().pid == pid
    with pytest.raises(powerpit.EngineError, match="ended by signal 9"):
        powerpit.run(market, strategies={"gas": lambda view: os.kill(pid, signal.SIGKILL) or []})
    assert has_ended(pid)
    with pytest.raises(powerpit.EngineError, match="Call reset"):
        env.step(env.action_space.sample())
    env.reset()
    assert env.step(env.action_space.sample())[4]["time"].startswith("2026-01-06")


def test_ctrl_c_stops_a_run_at_the_end_of_a_day(market):
    child, engine = client(f"powerpit.run({market}, days=30000, out='long')")
    until(lambda: any(Path("long").glob("checkpoints/*.gz")))
    os.killpg(child.pid, signal.SIGINT)
    assert child.communicate(timeout=60)[1].strip().endswith("KeyboardInterrupt")
    assert has_ended(engine)
    assert 0 < powerpit.replay("long").summary["days"] < 30000


def test_an_engine_in_an_endless_loop_ends_with_its_parent(market):
    Path("stuck.js").write_text("export default () => { process.stdout.write('stuck\\n'); for (;;); }")
    child, engine = client(f"powerpit.run({market}, strategies={{'gas': 'stuck.js'}})")
    assert child.stderr.readline() == "stuck\n"
    child.kill()
    child.communicate()
    until(lambda: has_ended(engine))


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_has_an_engine_of_its_own(market):
    env = powerpit.gym_env(market, agent="gas", days=2, periods=1, prices=(0, 100))
    env.reset()
    if (pid := os.fork()) == 0:
        try:
            env.reset()
            os._exit(int(env.step([0.5, 1])[1] != 18_000))
        finally:
            os._exit(2)
    assert os.waitpid(pid, 0)[1] == 0
    assert [env.step([0.5, 1])[3] for _ in range(2)] == [False, True]
