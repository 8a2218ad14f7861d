"""Somebody who runs the command line, cut off from the real user's files and settings."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from harness.paths import PIPEWAVE
from harness.waiting import PATIENCE_SECONDS


class User:
    """Runs commands in `cwd` with `env`, in which the built programs come first on PATH.

    Leaving a `with` block ends what was spawned, and the user's own server if one was started.
    """

    def __init__(self, cwd):
        self.cwd = Path(cwd)
        # Not under pytest's folder, whose paths are too long for a Unix socket.
        self.home = Path(tempfile.mkdtemp(prefix="pipewave-"))
        self.env = {k: v for k, v in os.environ.items() if not k.startswith("PIPEWAVE_")}
        self.env["PATH"] = f"{PIPEWAVE.parent}{os.pathsep}{self.env['PATH']}"
        self.env["HOME"] = str(self.home)
        for name in ("DATA_HOME", "CONFIG_HOME", "STATE_HOME", "RUNTIME_DIR"):
            folder = self.home / name.split("_")[0].lower()
            folder.mkdir(mode=0o700)
            self.env[f"XDG_{name}"] = str(folder)
        self._first_env = dict(self.env)
        self._spawned = []

    def spawn(self, *arguments, program=PIPEWAVE, env=None, **options):
        """Starts `pipewave ARGUMENTS` and returns its Popen, with text pipes unless overridden."""
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = subprocess.Popen(
            [str(word) for word in (program, *arguments)],
            env=self.env | (env or {}),
            **{"cwd": self.cwd, "text": True, **pipes, **options},
        )
        self._spawned.append(process)
        return process

    def run(self, *arguments, status=0, input=None, timeout=PATIENCE_SECONDS, **options):
        """Runs a command to its end, and asserts its exit status unless that is None."""
        if input is not None:
            options["stdin"] = subprocess.PIPE
        process = self.spawn(*arguments, **options)
        stdout, stderr = process.communicate(input, timeout)
        assert status in (None, process.returncode), f"{process.args}\n{stderr}"
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)

    def json(self, *arguments, **options):
        return json.loads(self.run(*arguments, "--json", **options).stdout)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self._spawned:
            with process:
                process.kill()
        self.env = self._first_env
        if any((self.home / "runtime").iterdir()):
            self.run("server", "stop", status=None)
        shutil.rmtree(self.home, ignore_errors=True)
