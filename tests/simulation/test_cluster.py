"""Real schedulers and workers, on loopback."""

import contextlib
import json
import select
import signal
import subprocess
import sys
import time

import psutil
import pytest

from gnuradio import voronoi
from gnuradio.voronoi.simulation.cluster import Cluster
from helpers.data import gallager_rows, write_alist
from helpers.processes import TIME_LIMIT, environment, gr_voronoi, python

SCHEME, SNRS = "E8-24:hybrid:2/3short", "17.2:18.6:0.2"
COMMAND = ["-m", "gnuradio.voronoi", "ber", SCHEME, "--snr", SNRS, "--frames", "300", "--seed", "3"]
# The same, which waits for a line after its third point. A background shell ignores Ctrl-C.
PAUSING = """
import itertools, signal, sys
from gnuradio.voronoi.cli import main
from gnuradio.voronoi.simulation.engine import Simulation

def tell(run, line, tell=Simulation.tell, points=itertools.count(1)):
    tell(run, line)
    if "BER" in line and next(points) == 3:
        sys.stdin.readline()

Simulation.tell = tell
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(main(sys.argv[1:]))
"""
PAUSED = ["-c", PAUSING, *COMMAND[2:]]


@pytest.fixture(scope="module")
def expected():
    return voronoi.ber(SCHEME, SNRS, frames=300, seed=3, workers=0).rows


@contextlib.contextmanager
def running(*words, cwd=None):
    options = {"text": True} | dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(
        [sys.executable, *map(str, words)], env=environment(), cwd=cwd, **options
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + TIME_LIMIT
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def ports_of(process):
    return [link.laddr for link in process.net_connections() if link.status == psutil.CONN_LISTEN]


def after_points(process, count):
    for _ in range(count):
        line = process.stderr.readline()
        assert "BER" in line, line + process.communicate(timeout=TIME_LIMIT)[1]
    return psutil.Process(process.pid).children()


@pytest.mark.parametrize("workers", [1, 3])
def test_the_same_seed_gives_the_same_counts_on_any_number_of_workers(workers, expected):
    done = python(*COMMAND, "--workers", workers, "--json", "--quiet")
    assert json.loads(done.stdout)["rows"] == expected
    assert not done.stderr


def test_lost_workers_lose_no_result_and_no_port_serves_a_dashboard(expected):
    with running(*PAUSED, "--workers", 2, "--json") as process:
        workers = after_points(process, 3)
        everyone = (psutil.Process(process.pid), *workers)
        wait_until(
            lambda: all([port.ip for port in ports_of(each)] == ["127.0.0.1"] for each in everyone)
        )
        for worker in workers:
            worker.kill()
        output, _ = process.communicate(timeout=TIME_LIMIT)
    assert json.loads(output)["rows"] == expected


@pytest.mark.parametrize(
    ("stop", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)]
)
def test_a_stopped_run_resumes_and_leaves_no_worker_or_half_file(stop, status, expected, tmp_path):
    with running(*PAUSED, "-o", tmp_path / "r.json") as process:
        workers = after_points(process, 3)
        process.send_signal(stop)
        process.wait(TIME_LIMIT)
        _, message = process.communicate(timeout=TIME_LIMIT)
    assert process.returncode == status
    assert "Traceback" not in message
    wait_until(lambda: not any(map(is_alive, workers)))
    assert not list(tmp_path.iterdir())
    resumed = python(*COMMAND, "-o", tmp_path / "r.json").stderr
    assert "Resumed: 3 points" in resumed
    assert json.loads((tmp_path / "r.json").read_text())["rows"] == expected


def test_an_existing_cluster_needs_none_of_the_users_files(tmp_path, rng):
    home, elsewhere = tmp_path / "home", tmp_path / "elsewhere"
    home.mkdir()
    elsewhere.mkdir()
    write_alist(home / "my.alist", gallager_rows(rng, 2400), 2400)
    (home / "my.txt").write_text("8 0\n4 4\n")
    name, place = "Custom:bicm:code=my.alist:generator=my.txt", elsewhere / "scheduler.json"
    shared = [
        "--host",
        "127.0.0.1",
        "--scheduler-file",
        place,
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    with (
        running("-m", "distributed.cli.dask_scheduler", *shared, "--port", 0, cwd=elsewhere),
        running(
            "-m",
            "distributed.cli.dask_worker",
            *shared,
            "--no-nanny",
            "--nthreads",
            2,
            cwd=elsewhere,
        ),
    ):
        wait_until(lambda: place.exists() and place.read_text().rstrip().endswith("}"))
        address = json.loads(place.read_text())["address"]
        for words in (
            ["ber", name, "--snr", "11", "--frames", "40"],
            ["rates", name, "--snr", "11"],
        ):
            remote, local = (
                json.loads(gr_voronoi(*words, "--json", *where, cwd=home).stdout)
                for where in (["--scheduler", address], ["--workers", 0])
            )
            assert remote == local
    assert (
        "no Dask scheduler answers"
        in gr_voronoi(*words, "--scheduler", address, cwd=home, status=2).stderr
    )


@pytest.mark.parametrize(
    "wrap",
    ["print(work())", "import asyncio\nasync def cell(): print(work())\nasyncio.run(cell())"],
)
def test_an_unguarded_script_and_a_notebooks_event_loop_work(wrap, expected, tmp_path):
    script = f"""
from gnuradio import voronoi
print("started")
work = lambda: voronoi.ber({SCHEME!r}, 17.6, frames=300, seed=3)[0]["errors"]
{wrap}
"""
    (tmp_path / "script.py").write_text(script)
    done = python(tmp_path / "script.py")
    assert done.stdout.split() == ["started", str(expected[2]["errors"])]
    assert not done.stderr


def test_nothing_in_a_worker_can_wait_on_its_standard_input():
    """On Windows, a thread that waits there hangs the loading of scipy."""
    with contextlib.closing(Cluster(None, 1)) as cluster:
        ((readable, _, _),) = cluster.in_order(select.select, [([0], [], [], 0)])
    assert readable == [0]


def test_a_result_that_is_slow_to_fetch_arrives():
    """It takes longer than one look at the workers, as a large one does over a slow network."""
    script = """
import contextlib, time
from gnuradio.voronoi.simulation.cluster import Cluster
class Slow:
    def __reduce__(self):
        time.sleep(1.5)
        return str, ("arrived",)
with contextlib.closing(Cluster(None, 1)) as cluster:
    print(*cluster.in_order(Slow, [()]))
"""
    assert python("-c", script).stdout == "arrived\n"


def test_a_local_client_that_is_cut_off_loses_no_result():
    script = """
import contextlib
from gnuradio.voronoi.simulation.cluster import Cluster
with contextlib.closing(Cluster(None, 1)) as cluster:
    for result in cluster.in_order(abs, [(-n,) for n in range(9)]):
        print(result, end="")
        if result == 2:
            client = cluster._client
            client.loop.add_callback(client.scheduler_comm.comm.abort)
"""
    assert python("-c", script).stdout == "012345678"


def test_a_tasks_own_timeout_reaches_the_caller():
    script = """
import contextlib
from gnuradio.voronoi.simulation.cluster import Cluster
def read():
    raise TimeoutError("the file server is silent")
with contextlib.closing(Cluster(None, 1)) as cluster:
    try:
        list(cluster.in_order(read, [()]))
    except TimeoutError as error:
        print(error)
"""
    assert python("-c", script).stdout == "the file server is silent\n"


def test_an_interrupted_wait_leaves_the_users_client_working_and_lets_python_end():
    script = """
import contextlib, signal, distributed
from gnuradio.voronoi.simulation.cluster import Cluster
client = distributed.Client(n_workers=0, processes=False, dashboard_address="127.0.0.1:0")
signal.signal(signal.SIGALRM, signal.default_int_handler)
with contextlib.closing(Cluster(client, None)) as cluster, contextlib.suppress(KeyboardInterrupt):
    signal.alarm(1)
    list(cluster.in_order(abs, [(-1,)]))
print(client.run_on_scheduler(abs, -2))
"""
    assert python("-c", script).stdout == "2\n"


def test_no_other_process_can_join_a_sweep():
    """It tries the ports of the sweep that this test started, as another local user could."""
    script = """
import asyncio, ssl, sys
from distributed import Security
from distributed.core import rpc

async def ask(address, options):
    try:
        async with rpc(address, timeout=1, connection_args=options) as server:
            print((await server.identity())["type"])
    except OSError:
        print("refused")

for port in sys.argv[1:]:
    asyncio.run(ask(f"tcp://127.0.0.1:{port}", {}))
    own = Security.temporary().get_connection_args("client")
    own["ssl_context"].verify_mode = ssl.CERT_NONE
    asyncio.run(ask(f"tls://127.0.0.1:{port}", own))
"""
    with running(*PAUSED, "--workers", 1) as process:
        everyone = (psutil.Process(process.pid), *after_points(process, 3))
        ports = [port.port for each in everyone for port in ports_of(each)]
        assert python("-c", script, *ports).stdout.split() == ["refused"] * 4


def test_a_sweep_runs_in_a_process_that_was_forked_after_one():
    script = f"""
import os, signal
from gnuradio import voronoi
sweep = lambda **options: voronoi.ber({SCHEME!r}, 17.6, frames=30, **options).rows
wanted = sweep()
if os.fork():
    os.wait()
else:
    signal.alarm({TIME_LIMIT - 60})
    print(sweep() == wanted)
    try:
        sweep(workers=2)
    except ValueError as error:
        print(error, flush=True)
    os._exit(0)
"""
    same, refusal = python("-c", script).stdout.splitlines()
    assert same == "True" and "forked" in refusal
