"""Client of the pipewave service, which simulates gas waves in periodic pipes.

>>> import pipewave
>>> client = pipewave.connect()
>>> result = client.run("step-2", {"gas.density": 0.5}, cells_per_period=1)
>>> result.density.sel(time=600).max()
"""

from pipewave._client import Client, connect
from pipewave._errors import (
    AccessDenied,
    BadInput,
    Error,
    JobFailed,
    NotFound,
    ResultWarning,
    ServerBusy,
    Unreachable,
)
from pipewave._job import Estimate, Job, JobStatus
from pipewave._spec import Overrides, SpecLike, preset, presets

__version__ = "0.1.0"

__all__ = [
    "AccessDenied",
    "BadInput",
    "Client",
    "Error",
    "Estimate",
    "Job",
    "JobFailed",
    "JobStatus",
    "NotFound",
    "Overrides",
    "ResultWarning",
    "ServerBusy",
    "SpecLike",
    "Unreachable",
    "connect",
    "preset",
    "presets",
]
