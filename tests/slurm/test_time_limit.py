"""Slurm's shortest time limit is a minute, so this is among the slow tests."""

import os
import signal

from lab import assert_same_bytes, spec

from harness import wait_until


def test_a_job_goes_on_after_its_time_limit(start_lab, local):
    lab = start_lab(time_limit="1", checkpoint_interval="1 h")
    job = lab.client.submit(spec(1100, snapshots=10))
    (worker,) = wait_until(lab.workers)
    wait_until(lambda: job.status().frames_ready > 1)
    os.kill(worker, signal.SIGSTOP)  # Until Slurm wakes it to end it.
    result, expected = job.result(), local.run(spec(1100, snapshots=10))
    assert_same_bytes(result, expected)
    assert result.steps == expected.steps
    lab.await_nothing_left()
    assert lab.sent("%T") == ["TIMEOUT", "COMPLETED"]
