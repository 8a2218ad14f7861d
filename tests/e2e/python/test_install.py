"""The package installs outside the checkout, and runs a preset."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

import pipewave
from harness import ROOT

# pip's settings and cache are the real user's.
PIP_ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

SCRIPT = """
import pipewave
result = pipewave.connect().run("step-2", {"output.times": [1]}, cells_per_period=1)
print(pipewave.__file__, result.sizes["x"])
"""


def call(*command, **options):
    run = subprocess.run(command, capture_output=True, text=True, env=PIP_ENVIRONMENT, **options)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


@pytest.fixture
def repository(tmp_path):
    """The working tree's sources, without generated files, as a git repository."""
    folder = tmp_path / "repository"
    listed = call("git", "ls-files", "-co", "--exclude-standard", "proto", "client", cwd=ROOT)
    for name in [*listed.splitlines(), ".gitignore"]:
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
    for step in (["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "Sources"]):
        call("git", *step, cwd=folder)
    return folder


def install_and_run(cli, requirement, borrow_dependencies):
    call(sys.executable, "-m", "venv", "--without-pip", "venv")
    python = Path("venv/bin/python").absolute()
    if borrow_dependencies:
        (site,) = Path("venv").glob("lib/*/site-packages")
        (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        call(python, "-m", "pip", "install", requirement)
    else:
        call(sys.executable, "-m", "pip", "--python", python, "install", requirement)
    module, cells = cli.run("-I", "-c", SCRIPT, program=python).stdout.split()
    assert Path(module).is_relative_to(python.parents[1])
    assert cells == "1600"


def test_from_a_wheel(cli, repository):
    call(sys.executable, "-m", "pip", "wheel", "--no-deps", repository / "client/python")
    shutil.rmtree(repository)
    (wheel,) = Path().glob("pipewave-*.whl")
    assert "pipewave/py.typed" in zipfile.ZipFile(wheel).namelist()
    install_and_run(cli, wheel, borrow_dependencies=True)


@pytest.mark.parametrize("borrow", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_from_a_git_url(cli, repository, borrow):
    install_and_run(cli, f"git+{repository.as_uri()}#subdirectory=client/python", borrow)


def test_the_version_is_the_programs(user):
    assert pipewave.__version__ in user.run("--version").stdout.split()
