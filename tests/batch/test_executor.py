import itertools
import os
import signal
import subprocess
import sys
import time
from functools import partial
from operator import call, mul

import pytest

from grader.batch.executor import Serial, open_executor
from grader.batch.generate import generate
from grader.batch.pool import Pool
from grader.errors import GraderError, InputError
from grader.exercises.assignment import read_assignment
from grader.exercises.issued import open_issued
from grader.exercises.variant import Student

# Workers cannot import a test module, so an item is a call of a library function.
FINE = [partial(mul, n, n) for n in range(6)]
CRASH = partial(os._exit, 1)
HANG = partial(time.sleep, 600)
# Even without a dashboard the scheduler serves HTTP, by default on a fixed port.
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    "silence_logs": 50,
}


def reason(item, why):
    return why


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as local:
        yield local


@pytest.fixture(params=["serial", "one", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        opened = open_executor(scheduler=request.getfixturevalue("cluster").scheduler_address)
    else:
        opened = (
            Serial() if request.param == "serial" else open_executor(jobs=1 if request.param == "one" else 3)
        )
    with opened:
        yield opened


isolated = pytest.mark.parametrize("executor", ["one", "processes", "dask"], indirect=True)


def test_results_come_in_order(executor):
    assert list(executor.map(partial(mul, 3), range(2000))) == [3 * n for n in range(2000)]
    assert list(executor.map(abs, [])) == []


def test_items_are_read_only_a_little_ahead(executor):
    endless = itertools.count()
    assert list(itertools.islice(executor.map(abs, endless), 50)) == list(range(50))
    assert next(endless) < 20_000
    assert list(executor.map(abs, [-1, -2])) == [1, 2]


def test_one_map_can_feed_another(executor):
    assert list(executor.map(str, executor.map(abs, range(0, -300, -1)))) == list(map(str, range(300)))


def test_an_error_is_raised_in_its_turn(executor, tmp_path):
    results = executor.map(call, [*FINE, partial(open_issued, tmp_path), *FINE])
    assert list(itertools.islice(results, 6)) == [0, 1, 4, 9, 16, 25]
    with pytest.raises(InputError, match="no issued"):
        next(results)


@isolated
def test_a_crash_or_an_overrun_costs_only_its_own_item(executor):
    squares = [0, 1, 4, 9, 16, 25]
    results = executor.map(call, [*FINE, CRASH, *FINE, HANG, *FINE], lost=reason, limit=1.5)
    died, overran = "the worker process died", "it took longer than 1.5 seconds"
    assert list(results) == [*squares, died, *squares, overran, *squares]


def test_a_lost_item_is_an_error_unless_the_caller_has_a_use_for_it():
    with Pool(1) as pool:
        with pytest.raises(GraderError, match="died"):
            pool.call(os._exit, 1)
        assert pool.call(mul, 6, 7) == 42


class Unloadable:
    def __reduce__(self):
        return os._exit, (1,)


def test_workers_that_cannot_begin_stop_the_run_and_do_not_lose_every_item():
    with Pool(1) as pool, pytest.raises(GraderError, match="fail before they begin"):
        list(pool.map(partial(mul, Unloadable()), range(1000), lost=reason))


def test_a_process_killed_from_outside_costs_nothing():
    with Pool(2) as pool:
        results = pool.map(call, [os.getpid, *[partial(time.sleep, 0.01)] * 30], lost=reason)
        os.kill(next(results), signal.SIGKILL)
        assert list(results) == [None] * 30


def test_processes_killed_while_idle_cost_nothing():
    with Pool(3) as pool:
        list(pool.map(time.sleep, [0.1] * 5))
        for pid in set(pool.map(call, [os.getpid] * 3)):
            os.kill(pid, signal.SIGKILL)
            os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
        assert pool.call(mul, 6, 7) == 42


def test_a_dask_worker_killed_mid_run_costs_nothing(cluster):
    items = [os.getppid, *[partial(time.sleep, 0.02), *FINE] * 30]
    with open_executor(scheduler=cluster.scheduler_address) as executor:
        results = executor.map(call, items, lost=reason)
        victim = next(results)
        assert victim in {nanny.pid for nanny in cluster.workers.values()}
        os.kill(victim, signal.SIGKILL)
        assert list(results) == [None, 0, 1, 4, 9, 16, 25] * 30


def test_a_cluster_generates_the_same_bytes(cluster, tmp_path):
    homework = read_assignment("problems: [{use: z_transform/two-geometric-terms}]", "hw1.yaml")
    students = [Student(str(number)) for number in range(6)]
    generate(homework, students, tmp_path / "here")
    with open_executor(scheduler=cluster.scheduler_address) as executor:
        generate(homework, students, tmp_path / "there", executor)
    here, there = (
        {path.name: path.read_bytes() for path in (tmp_path / name).rglob("*.*")}
        for name in ("here", "there")
    )
    assert len(here) > 12
    assert here == there


def test_one_worker_starts_first_and_more_as_the_work_lasts():
    with Pool(3) as pool:
        assert pool.width() == 1
        list(pool.map(time.sleep, [0.1] * 5))
        assert len(set(pool.map(call, [os.getpid] * 3))) == 3


def test_workers_end_when_their_parent_is_killed():
    script = (
        "import os; from grader.batch.pool import Pool\n"
        "pool = Pool(1); print(pool.call(os.getpid), flush=True); os._exit(1)"
    )
    # The output ends only when the worker, which holds the same pipe, has ended too.
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert int(done.stdout) > 0


def test_an_address_that_is_not_one_is_named():
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="no Dask scheduler answers"):
        open_executor(scheduler="tcp://127.0.0.1:port")


def test_a_cluster_without_workers_or_without_its_scheduler_is_reported(monkeypatch, caplog):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("grader.batch.cluster._WAIT_FOR_WORKERS_SECONDS", 0.1)
    monkeypatch.setattr("grader.batch.cluster._CONNECT_SECONDS", 2)
    with (
        distributed.LocalCluster(n_workers=0, **LOOPBACK) as empty,
        open_executor(scheduler=empty.scheduler_address) as executor,
    ):
        with pytest.raises(InputError, match="has no workers"):
            list(executor.map(abs, [1]))
        assert "Waiting" in caplog.text
        empty.close()
        with pytest.raises(InputError, match="has gone"):
            list(executor.map(abs, [1]))
