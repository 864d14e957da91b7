import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import robustport as rp
from robustport import _child


def test_one_child_serves_all_calls_and_threads(prices):
    child = _child.running()
    with ThreadPoolExecutor(4) as threads:
        runs = list(threads.map(lambda theta: rp.solve(prices, theta=theta), range(8)))
    assert [run.levels.index[0] for run in runs] == list(range(8))
    assert _child.running() is child


def test_a_frame_is_written_once(prices, monkeypatch):
    rp.solve(prices)
    monkeypatch.setattr(type(prices), "to_csv", lambda *_, **__: pytest.fail("the frame was written again"))
    assert rp.solve(prices.copy(), theta=2).levels.status[2] == "optimal"


def test_an_upload_that_the_child_has_dropped_is_sent_again(prices):
    want = rp.solve(prices).weights
    uploads = _child.running()._uploads
    uploads[:] = [(table, "upload:gone/data.csv") for table, _ in uploads]
    assert rp.solve(prices).weights.equals(want)


def test_a_dead_child_is_replaced(prices):
    run = rp.solve(prices)
    _child.running().process.kill()
    assert rp.solve(prices).weights.equals(run.weights)
    prices.columns = prices.columns.str.lower()
    assert "BONDX" in run.page()


def test_no_page_is_given_for_another_answer(prices):
    run = rp.solve(prices)
    run.json["allocations"][0]["worst_case"] += 0.01
    _child.running().stop()
    with pytest.raises(rp.RobustportError, match="gave another"):
        run.page()


def test_the_commands_settings_do_not_leak_in(prices, monkeypatch):
    want = rp.solve(prices).weights
    _child.running().stop()
    Path("config.yaml").write_text("max-weight: 0.1\n")
    monkeypatch.setenv("ROBUSTPORT_MEAN", "zero")
    assert rp.solve(prices).weights.equals(want)


def test_ctrl_c_stops_a_call_and_spares_the_child(prices):
    child = _child.running()
    rp.solve(prices)
    threading.Timer(0.3, signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        rp.backtest(prices, set="cvar", theta="0.1:3:0.01", window=1000, every=1)
    assert rp.solve(prices).levels.status[1.5] == "optimal"
    assert _child.running() is child


def has_ended(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return state == "" or state.startswith("Z")


def test_the_child_ends_when_python_is_killed():
    program = "import os; from robustport import _child; print(_child.running().process.pid, flush=True); os._exit(0)"
    pid = int(subprocess.check_output([sys.executable, "-c", program]))
    deadline = time.monotonic() + 60
    while not has_ended(pid) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert has_ended(pid)


def solve_in_worker(prices):
    return rp.solve(prices), _child.running().process.pid


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_worker_has_its_own_child(prices):
    want = rp.solve(prices)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        got, pid = pool.apply(solve_in_worker, [prices])
    assert got.weights.equals(want.weights)
    assert pid != _child.running().process.pid
