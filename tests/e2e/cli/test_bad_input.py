"""Bad input is refused before anything is queued, with status 2 and the field's name."""

from cli_support import SMALL, sets

SETTINGS = [
    ({"gas.densty": 1}, "did you mean gas.density"),
    ({"gas.density": "nan"}, "gas.density"),
    ({"gas.density": 0}, "gas.density"),
    ({"gas.density": "0,3"}, "gas.density"),
    ({"pipe.steps.areas": [1, -1]}, "pipe.steps.areas"),
    ({"pipe.formula": "1 + sin("}, "pipe.formula"),
    ({"pipe.table": "absent.csv"}, "pipe.table"),
    ({"domain.end": 60.5}, "domain"),
    ({"initial.gaussian.amplitude": -1}, "initial.gaussian.amplitude"),
    ({"model": "homogenized", "domain.boundary": "wall"}, "domain."),
    (
        {"direct.scheme": "fwave", "direct.cells_per_period": 100_000, "domain.end": 1e7},
        "cells_per_period",
    ),
]

OPTIONS = [
    (["-o", "out.txt"], "-o"),
    (["-o", ""], "--output"),
    (["-o", "absent/out.csv"], "absent/out.csv"),
    (["-o", "-", "--json"], "--json"),
    (["--window", "5:1"], "--window"),
    (["--window", "3:3"], "--window"),
    (["--request-id", "\udcff"], "--request-id"),
    (["--window", "100:200"], "--window"),
    (["--cells-per-period", "0"], "--cells-per-period"),
    (["--plot", "out.gif"], "--plot"),
    (["--plot", "a.png", "--space-time", "a.png"], "--space-time"),
    (["--plto", "a.png"], "did you mean --plot"),
    (["--set", "gas.density"], "KEY=VALUE"),
    (["--server", "no port"], "HOST:PORT"),
    (["--retry-seconds", "-1"], "--retry-seconds"),
]


def test_refusals_name_the_field_and_leave_nothing(cli):
    for options, words in [(sets(settings), words) for settings, words in SETTINGS] + OPTIONS:
        assert words in cli.run("run", *SMALL, *options, status=2).stderr, options
    assert cli.json("jobs")["jobs"] == []
    assert not list(cli.cwd.iterdir())


def test_compare_queues_neither_model_if_one_is_refused(cli):
    refusal = cli.run("compare", *SMALL, *sets({"domain.boundary": "wall"}), status=2)
    assert "homogenized" in refusal.stderr
    assert cli.json("jobs")["jobs"] == []


def test_json_carries_the_error(cli):
    assert "step-2" in cli.json("run", "step-3", status=2)["error"]
    assert "did you mean run" in cli.json("rnu", status=2)["error"]


def test_output_never_replaces_an_input(cli):
    table = "x,area\n0,1\n0.5,2\n1,1\n"
    (cli.cwd / "bore.csv").write_text(table)
    cli.run("run", *SMALL, "--set", "pipe.table=bore.csv", "-o", "./bore.csv", status=2)
    cli.run("sweep", *SMALL, "--vary", "pipe.table=bore.csv", "-o", "bore.csv", status=2)
    assert (cli.cwd / "bore.csv").read_text() == table


def test_a_picture_without_gnuplot_is_refused_at_once(cli):
    refusal = cli.run("run", *SMALL, "--plot", "a.png", env={"PATH": str(cli.cwd)}, status=2)
    assert "gnuplot" in refusal.stderr


def test_every_command_has_help_with_an_example(user):
    def check(*words):
        text = user.run(*words, "--help").stdout
        listing = text.partition("\nCommands:\n")[2].partition("\n\n")[0]
        names = [line.split()[0] for line in listing.splitlines()]
        assert names or f"Examples:\n  pipewave {' '.join(words)}" in text
        return 1 + sum(check(*words, name) for name in names)

    assert check() > 25
