"""Jobs and the cache, as the command line shows them."""

import os
import pty
import re
import signal
import tomllib

import numpy as np
import pytest
from cli_support import (
    BREAKS_DOWN,
    ENDLESS,
    FWAVE,
    HOMOGENIZED,
    SMALL,
    SOLITARY,
    frames,
    read_csv,
    read_until,
    sets,
)

from harness import wait_until

JOB_KEYS = {"job", "key", "state", "cache", "steps", "solve_seconds", "warnings"}


def test_a_repeat_is_a_hit_also_after_a_restart(cli, server):
    first = cli.json("run", *SMALL, "-o", "first.csv")
    assert (first["state"], first["cache"], first["warnings"]) == ("done", "miss", [])
    assert first["steps"] > 0 and first["solve_seconds"] > 0
    server.restart()
    again = cli.json("run", *SMALL, "-o", "again.csv")
    assert (again["cache"], again["steps"], again["solve_seconds"]) == ("hit", 0, 0)
    assert again["key"] == first["key"] and again["job"] != first["job"]
    assert (cli.cwd / "again.csv").read_bytes() == (cli.cwd / "first.csv").read_bytes()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_another_spelling_is_a_hit(cli, encoding):
    cli.run("run", *SMALL)
    lines = [
        "# Luft bei 20 °C",
        "output.times = [5.0, 1e1]",
        "initial.gaussian = { width = 8.0, amplitude = 5e-2, center = -0.0 }",
        "domain = { end = 60, start = -60.0 }",
        "pipe.steps = { fractions = [0.5, 0.5], areas = [0.25, 0.75] }",
        "gas.density = 0.30",
        "homogenized.order = 5",
    ]
    (cli.cwd / "mine.toml").write_bytes("\r\n".join(lines).encode(encoding))
    assert cli.json("run", "mine.toml")["cache"] == "hit"


def test_eight_equal_requests_cause_one_solve(cli):
    runs = [cli.spawn("run", *SOLITARY, *FWAVE, "-q", "-o", f"{i}.csv") for i in range(8)]
    assert [run.wait() for run in runs] == [0] * 8
    jobs = cli.json("jobs")["jobs"]
    assert sorted(job["steps"] > 0 for job in jobs) == [False] * 7 + [True]
    assert [job["cache"] for job in jobs].count("miss") == 1
    assert len({(cli.cwd / f"{i}.csv").read_bytes() for i in range(8)}) == 1


@pytest.mark.parametrize("model", [[], FWAVE, HOMOGENIZED], ids=["dg", "fwave", "homogenized"])
def test_extension_and_other_times_give_the_same_bytes(cli, start_server, model):
    cli.run("run", *SMALL, *model)
    longer = cli.json("run", *SMALL, *model, *sets({"output.times": [10, 15]}), "-o", "longer.csv")
    elsewhere = ["--server", start_server().address, "-o", "fresh.csv"]
    fresh = cli.json("run", *SMALL, *model, *sets({"output.times": [3.3, 10, 15]}), *elsewhere)
    assert longer["cache"] == "extended"
    assert 0 < longer["steps"] < 0.6 * fresh["steps"]
    shared = [row for row in (cli.cwd / "fresh.csv").read_text().splitlines() if row[:4] != "3.3,"]
    assert (cli.cwd / "longer.csv").read_text().splitlines() == shared


def test_submit_wait_status_fetch(cli):
    submitted = cli.run("submit", *SMALL, "--request-id", "once")
    assert "estimated cost" in submitted.stderr
    job = submitted.stdout.strip()
    assert cli.json("submit", *SMALL, "--request-id", "once")["job"] == job
    for command in ("wait", "status", "fetch"):
        answer = cli.json(command, job)
        assert answer.keys() >= JOB_KEYS and answer["state"] == "done"
    assert cli.json("fetch", answer["key"]).keys() >= JOB_KEYS
    by_job = cli.run("fetch", job, "-o", "-").stdout
    assert cli.run("fetch", answer["key"], "-o", "-").stdout == by_job
    for source in (job, answer["key"]):
        assert set(read_csv(cli.run("fetch", source, "--times", 5, "-o", "-").stdout)["time"]) == {
            5
        }
    assert job in cli.run("jobs").stdout
    cli.run("fetch", "0" * 64, status=3)


def test_lookup_and_estimate_never_compute(cli):
    missed = cli.json("lookup", *SMALL, "-o", "out.csv", status=3)
    assert missed["missing_times"] == [0, 5, 10]
    estimate = cli.json("estimate", *SMALL)
    assert estimate["key"] == missed["key"] and estimate["estimate"]["seconds"] > 0
    assert cli.json("jobs")["jobs"] == [] and not list(cli.cwd.iterdir())
    computed = cli.run("run", *SMALL, "-o", "-").stdout
    assert cli.run("lookup", *SMALL, "-o", "-").stdout == computed


@pytest.mark.parametrize("boundary", ["periodic", "outflow"])
def test_a_hit_repeats_the_warnings_up_to_its_last_time(cli, boundary):
    spec = [*SMALL, *sets({"domain.boundary": boundary, "output.times": [5, 80]})]
    first = cli.json("run", *spec)
    assert first["warnings"]
    for command in (["run", *spec], ["lookup", *spec], ["fetch", first["key"]]):
        assert cli.json(*command)["warnings"] == first["warnings"]
        assert cli.run(*command, "-q").stderr.count(first["warnings"][0]) == 1
    assert cli.json("run", *spec, *sets({"output.times": [5]}))["warnings"] == []


def test_an_unresolved_spectrum_warns(cli):
    coarse = sets({"homogenized.points_per_period": 0.25})
    assert "points_per_period" in cli.run("run", *SOLITARY, *HOMOGENIZED, *coarse).stderr


def test_a_failed_run_says_when_and_where_and_keeps_its_good_frames(cli):
    failed = cli.json("run", *BREAKS_DOWN, "-o", "out.csv", status=1)
    assert failed["state"] == "failed"
    assert re.search(r"t = \S+", failed["error"]) and re.search(r"x = \S+", failed["error"])
    assert not list(cli.cwd.iterdir())
    cli.run("wait", failed["job"], status=1)
    cli.run("fetch", failed["job"], "-o", "good.csv", status=1)
    rows = read_csv((cli.cwd / "good.csv").read_text())
    assert 0 < len(set(rows["time"])) == failed["frames_ready"] < failed["frames_total"]
    assert np.all(rows["density"] > 0)
    cli.run("lookup", *BREAKS_DOWN, status=3)


def test_cancelling_ends_those_who_wait(cli):
    run = cli.spawn("run", *ENDLESS, "-o", "out.csv")
    job = read_until(run.stderr, "estimated cost").split()[1]
    assert cli.json("cancel", job)["state"] == "cancelled"
    assert run.wait() == 1
    assert "was cancelled" in run.stderr.read()
    assert not list(cli.cwd.iterdir())


def test_ctrl_c_leaves_the_job_running_and_says_how_to_go_on(cli):
    (cli.cwd / "my run.csv").write_text("old")
    terminal, other_end = pty.openpty()
    run = cli.spawn(
        "run",
        *ENDLESS,
        *["-o", "my run.csv"],
        stderr=other_end,
        env={"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(other_end)
    with open(terminal) as screen:
        assert re.search(r"\[[#.]+\] +\d+%  t = ", read_until(screen, " left"))
        run.send_signal(signal.SIGINT)
        job = re.search(r"Job (\S+) goes on", read_until(screen, "Interrupted"))[1]
        assert f"pipewave fetch {job} -o 'my run.csv'" in screen.readline()
        assert run.wait() == -signal.SIGINT
    assert cli.json("status", job)["state"] == "running"
    assert [(file.name, file.read_text()) for file in cli.cwd.iterdir()] == [("my run.csv", "old")]


def test_frames_arrive_while_the_job_runs(cli):
    run = cli.spawn("run", *ENDLESS, "-o", "-")
    assert run.stdout.readline() == "time,x,density,mass_flux\n"
    assert run.stdout.readline().startswith("0,-399.99")
    run.stdout.close()
    assert run.wait() == -signal.SIGPIPE
    assert len(cli.json("jobs", "--active")["jobs"]) == 1


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_a_run_rides_out_a_restart(cli, server, how):
    # Far more than the buffers on the way hold, so the stream is open when the server goes.
    spec = [*SOLITARY, *FWAVE, *sets({"output.snapshots": 16}), "--cells-per-period", 200]
    run = cli.spawn("run", *spec, "-o", "-")
    start = run.stdout.readline()
    server.restart(how)
    text = start + run.stdout.read()
    assert run.wait() == 0
    assert "the server is back" in run.stderr.read()
    same = text == cli.run("lookup", *spec, "-o", "-").stdout
    assert same


def test_a_server_that_stays_away_gives_status_4(cli, server):
    run = cli.spawn("run", *ENDLESS, "-o", "out.nc", "--retry-seconds", 0.2)
    job = read_until(run.stderr, "estimated cost").split()[1]
    server.kill()
    assert run.wait() == 4
    assert f"pipewave fetch {job} -o out.nc" in run.stderr.read()
    assert not list(cli.cwd.iterdir())
    server.start()
    wait_until(lambda: cli.json("status", job)["state"] == "running")


def test_cache_commands(cli):
    keys = {
        density: cli.json("run", *SMALL, *sets({"gas.density": density}))["key"]
        for density in (0.1, 0.3, 0.5)
    }
    other = cli.json("run", *SMALL, *HOMOGENIZED)["key"]

    def listed(*options):
        return sorted(row["key"] for row in cli.json("cache", "list", *options)["results"])

    direct = ["--where", "model=direct", "--where", "gas.density=0.2:0.5"]
    assert listed(*direct) == sorted([keys[0.3], keys[0.5]])
    assert listed("--where", "gas.density=0.3") == sorted([keys[0.3], other])
    assert len(listed("--page-size", 1, "--all")) == 4
    token = cli.json("cache", "list", "--page-size", 3)["next_page_token"]
    assert len(listed("--page-size", 3, "--page-token", token)) == 1
    cli.run("cache", "list", "--where", "gas.densty=1", status=2)

    assert cli.json("cache", "pin", other)["pinned"]
    assert cli.json("cache", "stats")["pinned_results"] == 1
    assert not cli.json("cache", "unpin", other)["pinned"]
    assert cli.json("cache", "remove", other)["freed_bytes"] > 0
    assert cli.json("cache", "stats")["results"] == 3
    cli.run("cache", "show", other, status=3)


def test_cache_show_reproduces_a_result_without_its_table_file(cli):
    (cli.cwd / "specs").mkdir()
    (cli.cwd / "specs/bore.csv").write_text("x;Diameter\n0;1,1\n0,7;0,6\n2;1,1\n")
    preset = cli.run("preset", "step-2").stdout
    spec = re.sub(r"period = .*\nsteps = .*", 'table = "bore.csv"', preset)
    (cli.cwd / "specs/mine.toml").write_text(spec)
    first = cli.json("run", "specs/mine.toml", *SMALL[1:])
    assert "2" in first["notes"][0]
    shown = cli.run("cache", "show", first["key"]).stdout
    assert "made by " + cli.run("--version").stdout.strip() in shown
    assert tomllib.loads(shown)["output"]["times"] == [0, 5, 10]
    (cli.cwd / "specs/bore.csv").unlink()
    (cli.cwd / "again.toml").write_text(shown)
    again = cli.json("run", "again.toml")
    assert (again["key"], again["cache"]) == (first["key"], "hit")
    assert len(frames(cli, "again.toml", "--cells-per-period", 1)) == 3 * 60
