"""The numbers that reach a user through the command line and a real server."""

import json
import tomllib

import numpy as np
import pytest
from cli_support import FWAVE, HOMOGENIZED, SMALL, distance, frames, read_csv, sets

from harness import DATA

REFERENCE = DATA / "reference"
PYCLAW = [
    "sine-periodic",
    "sine-shock",
    "sine-shock-first-order",
    "sine-shock-minmod",
    "sine-shock-superbee",
    "sine-shock-vanleer",
    "steps-outflow",
    "steps-wall",
]
PRESETS = ["step-1", "step-2", "sine-1", "sine-2"]


@pytest.mark.parametrize("case", PYCLAW)
def test_fwave_matches_pyclaw(cli, case):
    expected = read_csv((REFERENCE / f"fwave/{case}.csv").read_text())
    rows = frames(cli, REFERENCE / f"fwave/{case}.toml")
    for column in ("x", "density", "mass_flux"):
        np.testing.assert_allclose(rows[column], expected[column], rtol=0, atol=1e-11)


@pytest.mark.parametrize("folder", ["direct", "homogenized", "order5"])
@pytest.mark.parametrize(
    "case", ["skew", *(pytest.param(name, marks=pytest.mark.slow) for name in PRESETS)]
)
def test_default_settings_are_converged(cli, folder, case):
    spec = REFERENCE / folder / f"{case}.toml"
    expected = read_csv(spec.with_suffix(".csv").read_text())
    background = tomllib.loads(spec.read_text())["gas"]["density"]
    rows = frames(cli, spec, "--cells-per-period", 1)
    np.testing.assert_array_equal(rows["x"], expected["x"])
    for time in np.unique(expected["time"]):
        assert distance(rows, expected, time, background) < 1e-3


@pytest.mark.parametrize("case", [*PRESETS, "skew"])
def test_coefficients(cli, case):
    expected = json.loads((REFERENCE / "coefficients.json").read_text())[case]
    found = cli.json("coefficients", case if case in PRESETS else REFERENCE / "direct/skew.toml")
    assert found.keys() == expected.keys()
    for name, value in expected.items():
        assert found[name] == pytest.approx(value, rel=1e-9, abs=0 if value else 1e-9), name


def test_coefficients_of_order_5(cli):
    expected = json.loads((REFERENCE / "order5.json").read_text())["step-2"]
    order5 = ["coefficients", "step-2", *sets({"homogenized.order": 5})]
    found = cli.json(*order5)
    for field, law in expected.items():
        assert found[field]["nu"] == pytest.approx(law["nu"], rel=1e-9)
        for term, value in law["flux"].items():
            assert found[field]["flux"][term] == pytest.approx(value, rel=1e-9)
    assert "s_x v_x" in cli.run(*order5).stdout


@pytest.mark.parametrize("model", [[], FWAVE, HOMOGENIZED], ids=["dg", "fwave", "homogenized"])
def test_gas_at_rest_stays_at_rest(cli, model):
    rows = frames(cli, *SMALL, *model, *sets({"initial.gaussian.amplitude": 0}))
    np.testing.assert_allclose(rows["density"], 0.3, rtol=0, atol=1e-14)
    np.testing.assert_allclose(rows["mass_flux"], 0, rtol=0, atol=1e-14)


@pytest.mark.parametrize("scheme", [[], FWAVE], ids=["dg", "fwave"])
@pytest.mark.parametrize("boundary", ["wall", "periodic"])
def test_mass_is_conserved(cli, scheme, boundary):
    settings = sets({"domain.boundary": boundary, "output.end_time": 90})
    rows = frames(cli, *SMALL, *scheme, *settings, "--cells-per-period", 2)
    mass = rows["density"].reshape(3, -1, 2).sum(axis=1) @ [0.25, 0.75]
    np.testing.assert_allclose(mass, mass[0], rtol=1e-12)
