"""Measures what Slurm jobs cost the server, and prints the table of docs/slurm.md.

Usage: tests/slurm/sandbox deploy/python tests/slurm/cost.py [POINTS]

Times are processor seconds of the server and of the Slurm commands that it runs.
"""

import contextlib
import os
import signal
import sys
import tempfile
import time
import warnings
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from cluster import Cluster
from lab import Lab, spec

from harness import Server, wait_until

WATCH_SECONDS = 10


@contextlib.contextmanager
def new_lab(cluster, **settings):
    with tempfile.TemporaryDirectory() as name, contextlib.ExitStack() as stack:

        def start_server(*flags, **options):
            server = Server(Path(name), *flags, **options).start()
            stack.callback(server.kill)
            return server

        defaults = {"poll_interval": 10, "checkpoint_interval": 60}
        yield Lab(cluster, start_server, Path(name), **defaults | settings)


def seconds_used(lab):
    fields = Path(f"/proc/{lab.server.process.pid}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")


def row(what, value, unit):
    print(f"| {what} | {value:.3g} {unit} |", flush=True)


def folder_bytes(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def cost_of_a_job(cluster, points):
    with new_lab(cluster) as lab:
        before = seconds_used(lab)
        values = [1 + n / points for n in range(points)]
        tiny = {"direct.cells_per_period": 2}
        table = lab.client.sweep(spec(1, 1), {"gas.kappa": values}, tiny)
        assert list(table.state) == ["done"] * points
        lab.await_nothing_left()
        used = (seconds_used(lab) - before) / points
        row(
            f"a job with tiny frames, from submission to clean-up ({points} jobs)", 1e3 * used, "ms"
        )


def cost_of_watching(cluster, what, count, **settings):
    with new_lab(cluster, **settings) as lab:
        endless = spec(1) | {"output": {"times": [3e5]}}
        jobs = [lab.client.submit(endless, {"gas.kappa": 1 + n / 999}) for n in range(count)]
        wait_until(lambda: len(lab.sent()) == count and (settings or len(lab.workers()) == count))
        time.sleep(3)
        before = seconds_used(lab)
        time.sleep(WATCH_SECONDS)
        used = (seconds_used(lab) - before) / WATCH_SECONDS / count
        row(f"each second of a {what} job ({count} jobs)", 1e3 * used, "ms")
        row(f"files of a {what} job", folder_bytes(lab.spool) / count / 1e3, "kB")
        for job in jobs:
            job.cancel()
        lab.await_nothing_left()


def cost_of_bytes(cluster):
    with new_lab(cluster, partition="closed") as lab:
        job = lab.client.submit(spec(1e-3, 99), {"direct.cells_per_period": 4000})
        (slurm_job,) = wait_until(lab.sent)
        # The frames pile up first, so that the worker's pace does not count.
        lab.server.process.send_signal(signal.SIGSTOP)
        cluster.run("scontrol", "update", f"jobid={slurm_job}", "partition=main")
        wait_until(lambda: not cluster.jobs(), interval=0.2)
        spooled, before, began = folder_bytes(lab.spool) / 1e6, seconds_used(lab), time.monotonic()
        lab.server.process.send_signal(signal.SIGCONT)
        frames = job.wait().estimate.stored_bytes / 1e6
        row("collecting a backlog, by the clock", spooled / (time.monotonic() - began), "MB/s")
        row("each megabyte collected", 1e3 * (seconds_used(lab) - before) / spooled, "ms")
        row(f"files for {frames:.0f} MB of frames, checkpoint included", spooled, "MB")
        lab.await_nothing_left()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with Cluster() as started:
        cost_of_a_job(started, int(sys.argv[1]) if sys.argv[1:] else 40)
        cost_of_watching(started, "pending", 100, partition="closed")
        cost_of_watching(started, "running", 4)
        cost_of_bytes(started)
