"""Waiting for what announces itself by no event."""

import time

# Far above any real wait, so that a loaded machine or a sanitizer fails no test.
PATIENCE_SECONDS = 180


def wait_until(condition, what="the condition", timeout=PATIENCE_SECONDS, interval=0.02):
    """Returns the first true value of condition()."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {timeout} s in vain for {what}"
        time.sleep(interval)
    return value
