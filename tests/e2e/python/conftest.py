"""A Python client in this process, cut off from the real user's settings."""

import os

import pytest

import pipewave


@pytest.fixture(autouse=True)
def as_the_user(user, monkeypatch):
    for name in set(os.environ) - set(user.env) - {"PYTEST_CURRENT_TEST"}:
        monkeypatch.delenv(name)
    for name, value in user.env.items():
        monkeypatch.setenv(name, value)
    monkeypatch.chdir(user.cwd)


@pytest.fixture
def client(server):
    with pipewave.connect(server.address) as connected:
        yield connected


@pytest.fixture
def small():
    """A spec that takes milliseconds, and gives no warning."""
    return {
        "gas": {"density": 0.3},
        "pipe": {"sine": {"mean": 0.6, "amplitude": 0.2}},
        "domain": {"start": -40, "end": 40},
        "initial": {"gaussian": {"amplitude": 0.01, "width": 4}},
        "output": {"end_time": 8, "snapshots": 4},
        "direct": {"scheme": "fwave", "cells_per_period": 16},
    }


@pytest.fixture
def endless():
    """Overrides that make `small` give two frames at once, and then run for minutes."""
    return {"output.times": [0, 1, 2e5], "direct.cells_per_period": 128}
