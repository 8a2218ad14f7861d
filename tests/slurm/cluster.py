"""A real, throw-away Slurm cluster of two nodes."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

from harness import wait_until

NODES = ("node1", "node2")

CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmctldPidFile={folder}/controller.pid
SlurmdSpoolDir={folder}/%n
SlurmdPidFile={folder}/%n.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
MessageTimeout=3
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
NodeName=node1 NodeAddr=127.0.0.1 Port=17001 CPUs=2 RealMemory=4096
NodeName=node2 NodeAddr=127.0.0.1 Port=17002 CPUs=2 RealMemory=4096
PartitionName=main Nodes=ALL Default=YES PriorityTier=1
PartitionName=urgent Nodes=ALL PriorityTier=2
PartitionName=closed Nodes=ALL State=DOWN
"""


class Cluster:
    """`env` leads Slurm's commands to it. Jobs in the partition `closed` wait for ever."""

    def __init__(self):
        interfaces = os.popen("ip -o link show up").read().splitlines()
        assert os.environ.get("PIPEWAVE_SLURM_SANDBOX") and len(interfaces) == 1, (
            "run this through tests/slurm/sandbox"
        )
        # munged wants a folder that everyone can reach, which pytest's are not.
        self.folder = Path(tempfile.mkdtemp(prefix="pipewave-slurm-"))
        self.folder.chmod(0o755)
        self.env = {"SLURM_CONF": str(self.folder / "slurm.conf")}
        self._daemons = {}

    def __enter__(self):
        folder = self.folder
        for name in ("state", *NODES):
            (folder / name).mkdir()
        (folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder))
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        self._start("munge", "munged", "--foreground", f"--socket={folder}/munge.socket", *files)
        self._await((folder / "munge.socket").exists)
        self.start_controller()
        for node in NODES:
            self._start(node, "slurmd", "-D", "-N", node)
        self.await_idle()
        return self

    def __exit__(self, *_):
        for daemon in self._daemons.values():
            daemon.kill()
            daemon.wait()
        shutil.rmtree(self.folder, ignore_errors=True)

    def run(self, *command):
        done = subprocess.run(command, env=os.environ | self.env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def jobs(self, fields="%i", states="pending,running,completing,suspended"):
        """A line of squeue's `fields` for each job, oldest first."""
        options = [f"--format={fields}", f"--states={states}", "--sort=i"]
        return self.run("squeue", "--noheader", *options).splitlines()

    def await_idle(self):
        states = ("sinfo", "--noheader", "--Node", "--partition=main", "--format=%t")
        self._await(lambda: self.run(*states).split() == ["idle"] * len(NODES))

    def start_controller(self):
        self._start("controller", "slurmctld", "-D")

        def listens():
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", 6817)) == 0

        self._await(listens)

    def stop_controller(self):
        controller = self._daemons.pop("controller")
        controller.terminate()
        controller.wait()

    def _start(self, name, *command):
        with (self.folder / f"{name}.log").open("a") as log:
            self._daemons[name] = subprocess.Popen(
                command, env=os.environ | self.env, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )

    def _await(self, condition):
        def holds():
            for name, daemon in self._daemons.items():
                assert daemon.poll() is None, (self.folder / f"{name}.log").read_text()
            return condition()

        wait_until(holds, "the cluster", interval=0.1)
