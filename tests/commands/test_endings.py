"""However a run is cut short, it ends with a message and leaves no process and no file behind."""

import os
import select
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import modelspec
from modelspec.analysis.psa import cluster
from modelspec.analysis.psa.processes import in_processes
from tests.support import CLUSTER, SPECS, codes, failure

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it sends signals to processes")

HUNG = 60  # seconds, after which a test gives up


class LongRun:
    """A `psa` on a terminal, which has begun to draw and is far from done."""

    def __init__(self, *options):
        self.terminal, theirs = os.openpty()
        self.process = subprocess.Popen(
            [
                sys.executable,
                "-m",
                "modelspec",
                "psa",
                SPECS / "thr.mspec",
                "-o",
                "r.csv",
                *options,
            ],
            stderr=theirs,
            start_new_session=True,
            # Tests that run in the background would pass on an order to ignore Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        os.close(theirs)
        self.said = b""
        while b" 1%" not in self.said:
            assert self.listen(), self.said
        self.workers = psutil.Process(self.process.pid).children(recursive=True)

    def listen(self):
        """Whether any process still has the terminal open."""
        assert select.select([self.terminal], [], [], HUNG)[0], self.said
        with suppress(OSError):
            self.said += (more := os.read(self.terminal, 100_000))
            return bool(more)
        return False

    def end(self):
        while self.listen():
            pass
        assert b"Traceback" not in self.said, self.said
        assert not list(Path().iterdir())
        return self.process.wait(HUNG), self.said.decode()


@pytest.fixture
def long_run():
    runs = []

    def start(*options):
        runs.append(LongRun("--draws", "9000000", *options))
        return runs[-1]

    yield start
    for run in runs:
        with suppress(ProcessLookupError):
            os.killpg(run.process.pid, signal.SIGKILL)
        run.process.wait()
        os.close(run.terminal)


@pytest.mark.slow
@pytest.mark.parametrize("presses", [1, 3])
def test_ctrl_c(long_run, presses):
    run = long_run("--jobs", "2")
    for _ in range(presses):
        os.killpg(run.process.pid, signal.SIGINT)
    status, said = run.end()
    assert (status, said.count("stopped"), len(run.workers)) == (130, 1, 2)


def test_a_request_to_terminate(long_run):
    run = long_run("--jobs", "2")
    run.process.terminate()
    status, said = run.end()
    assert status == 143 and "stopped" in said


@pytest.mark.slow
def test_workers_end_when_their_parent_is_killed_outright(long_run):
    run = long_run("--jobs", "2")
    run.process.kill()
    assert run.end()[0] == -signal.SIGKILL


@pytest.mark.slow
def test_a_killed_worker(long_run):
    run = long_run("--jobs", "2")
    run.workers[0].kill()
    status, said = run.end()
    assert status == 2 and "E703: a worker process ended" in said


def die_while_sending(task):
    if task == 3:
        signal.setitimer(signal.ITIMER_REAL, 0.02)  # SIGALRM kills, with the pipe still full
    return bytes(100_000_000 if task == 3 else 1)


@pytest.mark.slow
def test_a_worker_that_dies_halfway_through_its_message():
    def slowly():
        for _ in in_processes(die_while_sending, range(8), 2):
            select.select([], [], [], 0.2)

    assert codes(slowly) == ["E703"]


def test_results_come_in_order_and_a_workers_exception_in_its_turn():
    results = in_processes(int, ["1", "2", "3", "four", "5"], 3)
    assert [next(results) for _ in range(3)] == [1, 2, 3]
    with pytest.raises(ValueError, match="four"):
        next(results)


@pytest.fixture
def local_cluster():
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, **CLUSTER) as started:
        yield started


@pytest.mark.slow
def test_a_lost_scheduler(long_run, local_cluster):
    run = long_run("--scheduler", local_cluster.scheduler_address)
    local_cluster.close()
    status, said = run.end()
    assert status == 2 and "E703" in said


@pytest.mark.slow
def test_losing_the_last_worker(local_cluster, monkeypatch):
    def lose_it(_):
        monkeypatch.setattr(cluster, "PATIENCE", 2)
        local_cluster.scale(0)

    model, address = modelspec.load(SPECS / "thr.mspec"), local_cluster.scheduler_address
    said = str(failure(lambda: model.psa(draws=2_000_000, scheduler=address, progress=lose_it)))
    assert "has had no worker" in said
