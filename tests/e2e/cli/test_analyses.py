"""compare, converge, dispersion, waves and sweep."""

import csv

import numpy as np
import pytest
from cli_support import BREAKS_DOWN, HOMOGENIZED, SMALL, SOLITARY, distance, frames, read_csv, sets

from harness import DATA

SKEW = DATA / "reference/direct/skew.toml"


def test_compare_gives_the_models_known_errors(cli):
    both = cli.json("compare", SKEW, "--orders", "3,5", "-o", "errors.csv")
    assert both["times"] == [60, 150]
    assert both["errors"] == pytest.approx([0.005, 0.067], abs=1.5e-3)
    assert both["errors_by_order"]["5"] == pytest.approx([0.003, 0.018], abs=1.5e-3)
    assert list(read_csv((cli.cwd / "errors.csv").read_text())["error_order3"]) == both["errors"]
    again = cli.json("compare", SKEW, *sets({"homogenized.order": 5}))
    assert again["errors"] == both["errors_by_order"]["5"]
    assert all(cost["cache"] == "hit" and cost["solve_seconds"] > 0 for cost in again["costs"])


def test_converge_is_within_a_factor_of_3_of_the_true_error(cli):
    coarse = [SKEW, *sets({"direct.scheme": "fwave", "direct.cells_per_period": 16})]
    rows = frames(cli, *coarse, "--cells-per-period", 1)
    reference = read_csv(SKEW.with_suffix(".csv").read_text())
    estimate = cli.json("converge", *coarse)
    assert estimate["times"] == [60, 150]
    for time, error in zip(estimate["times"], estimate["errors"], strict=True):
        assert 1 / 3 < error / distance(rows, reference, time, 0.8) < 3


def test_dispersion_of_a_stepped_pipe(cli):
    found = cli.json("dispersion", "step-2", "--k", "0.5,1,12")
    k = np.array(found["k"])
    # Bloch's relation for two equal lengths whose areas are as 1 to 3.
    phase = np.array(found["exact"]) / np.sqrt(1.4 * 0.3**0.4) / 2
    np.testing.assert_allclose(np.cos(phase) ** 2 - 5 / 3 * np.sin(phase) ** 2, np.cos(k))
    for model in ("kdv", "bbm", "order5"):
        assert found[model][:2] == pytest.approx(found["exact"][:2], rel=2e-3)
    assert found["exact"][1] < found["band_gap"][0] < found["band_gap"][1]


def test_dispersion_gives_null_where_there_is_no_real_frequency(cli):
    kdv = cli.json("dispersion", "sine-1", "--k", "1:12:45")["kdv"]
    assert kdv[0] > 0 and None in kdv


def test_waves_are_where_the_density_peaks(cli):
    last = cli.json("waves", *SOLITARY, *HOMOGENIZED)["frames"][-1]
    tallest = max(last["waves"], key=lambda wave: wave["height"] * np.sign(wave["place"]))
    rows = frames(cli, *SOLITARY, *HOMOGENIZED, "--window", "0:", "--cells-per-period", 1)
    crest = max(rows[rows["time"] == 200], key=lambda row: row["density"])
    assert tallest["place"] == pytest.approx(crest["x"], abs=0.6)
    assert tallest["height"] == pytest.approx(crest["density"] - 0.3, rel=0.3)
    assert 0.8 < tallest["speed"] < 1


def test_sweep_computes_only_what_is_missing(cli):
    cli.run("run", *SMALL)
    vary = ["--vary", "gas.density=0.1:0.5:5", "--vary", "model=direct,homogenized"]
    points = cli.json("sweep", *SMALL, *vary, "-o", "sweep.csv")["points"]
    assert [(point["gas.density"], point["model"]) for point in points] == [
        (density, model)
        for density in (0.1, 0.2, 0.3, 0.4, 0.5)
        for model in ("direct", "homogenized")
    ]
    assert [point["cache"] for point in points] == ["miss"] * 4 + ["hit"] + ["miss"] * 5
    assert all(0 < point["max_density"] - point["gas.density"] < 0.05 for point in points)
    with (cli.cwd / "sweep.csv").open() as file:
        assert [row["key"] for row in csv.DictReader(file)] == [point["key"] for point in points]


def test_a_bad_point_does_not_lose_the_others(cli):
    vary = ["--vary", "direct.time_step=-1,0.038,0.01"]
    points = cli.json("sweep", *BREAKS_DOWN, *vary, status=1)["points"]
    assert [point["state"] for point in points] == ["refused", "failed", "done"]
    assert "direct.time_step" in points[0]["error"]
    assert points[2]["error"] is None and points[2]["time"] == 40
    cli.run("sweep", *SMALL, "--vary", "gas.density=-1,-2", status=2)
    cli.run("sweep", *SMALL, "--vary", "gas.densty=1,2", status=2)


def test_a_sweep_may_be_longer_than_the_users_queue(user, start_server):
    (user.cwd / "server.toml").write_text("limits.queued_jobs = 2")
    server = start_server("--config", user.cwd / "server.toml", "--workers", 1)
    vary = ["--vary", "gas.density=0.3:0.4:6", "--set", "output.end_time=50"]
    points = user.json("sweep", *SMALL, *vary, "--server", server.address)["points"]
    assert [point["state"] for point in points] == ["done"] * 6
