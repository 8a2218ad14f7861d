"""A shared server with TLS and tokens, from the user's side."""

import subprocess
from pathlib import Path

import pytest
from cli_support import SMALL

from harness import PIPEWAVE_SERVER


class Lab:
    def __init__(self, data, start_server):
        self.data = data
        self.administer("init")
        self.ca = data / "certificate.pem"
        self.address = start_server(data_dir=data).address

    def administer(self, *words):
        command = [PIPEWAVE_SERVER, *words, "--data-dir", self.data]
        return subprocess.check_output(command, text=True).strip()


@pytest.fixture
def lab(tmp_path_factory, start_server):
    return Lab(tmp_path_factory.mktemp("lab"), start_server)


def login_file(user):
    return Path(user.env["XDG_CONFIG_HOME"]) / "pipewave/login.toml"


def test_a_login_serves_later_commands_until_logout(user, lab):
    token = lab.administer("token", "add", "student")
    shown = user.run("login", lab.address, "--ca", lab.ca, input=token + "\r\n")
    assert token not in shown.stdout + shown.stderr
    assert login_file(user).stat().st_mode & 0o777 == 0o600
    assert user.json("run", *SMALL)["owner"] == "student"
    assert user.json("jobs", "--server", "local")["jobs"] == []
    lab.administer("token", "revoke", "student")
    user.run("jobs", status=4)
    user.run("logout")
    assert user.json("server", "status")["address"].startswith("unix:")


def test_a_login_that_fails_is_not_saved(user, lab):
    user.run("login", lab.address, "--ca", lab.ca, input="wrong\n", status=4)
    no_tls = user.run("login", lab.address, "--retry-seconds", 0, input="wrong\n", status=4)
    assert "--ca" in no_tls.stderr
    assert not login_file(user).exists()


def test_a_token_file_may_come_from_windows(user, lab):
    token = lab.administer("token", "add", "student")
    (user.cwd / "token.txt").write_bytes(f"{token}\r\n".encode("utf-16"))
    answer = user.json("login", lab.address, "--ca", lab.ca, "--token-file", "token.txt")
    assert answer["user"] == "student"


def test_a_pipeline_with_a_read_only_token(user, lab):
    token = lab.administer("token", "add", "nightly", "--role", "read-only")
    user.env |= {"PIPEWAVE_SERVER": lab.address, "PIPEWAVE_CA": str(lab.ca)}
    assert "pipewave login" in user.run("lookup", *SMALL, status=4).stderr
    user.env["PIPEWAVE_TOKEN"] = token
    user.run("lookup", *SMALL, status=3)
    user.run("run", *SMALL, status=4)
    user.run("run", *SMALL, env={"PIPEWAVE_TOKEN": lab.administer("token", "add", "student")})
    user.run("lookup", *SMALL, "-o", "out.nc", "--plot", "out.svg")
    assert (user.cwd / "out.nc").exists()


def test_a_saved_token_goes_to_no_other_address(user, lab):
    token = lab.administer("token", "add", "student")
    user.run("login", lab.address, "--ca", lab.ca, input=token)
    alias = lab.address.replace("127.0.0.1", "localhost")
    assert "no token" in user.run("jobs", "--server", alias, "--ca", lab.ca, status=4).stderr
