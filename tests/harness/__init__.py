"""What the end-to-end tests share: the built programs, a server process, and a user."""

from harness.paths import BUILD, DATA, PIPEWAVE, PIPEWAVE_SERVER, ROOT
from harness.server import Server
from harness.user import User
from harness.waiting import wait_until

__all__ = ["BUILD", "DATA", "PIPEWAVE", "PIPEWAVE_SERVER", "ROOT", "Server", "User", "wait_until"]
