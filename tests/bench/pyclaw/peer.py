"""Checks and times PyClaw. Arguments: the compiled Riemann solver, and tests/data/reference.

Prints a JSON object. Runs in the environment that ./install makes.
"""

import ctypes
import json
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from clawpack import pyclaw


def riemann_module(library):
    """What PyClaw needs of an f2py module: a pointer to the routine."""
    capsule = ctypes.pythonapi.PyCapsule_New
    capsule.restype = ctypes.py_object
    capsule.argtypes = [ctypes.c_void_p] * 3
    pointer = capsule(ctypes.cast(ctypes.CDLL(library).rp1, ctypes.c_void_p), None, None)
    return SimpleNamespace(rp1=SimpleNamespace(_cpointer=pointer))


def stepped_pipe(library, periods, cells_per_period, density):
    """The pipe of step-2 between walls, with the MC limiter."""
    solver = pyclaw.ClawSolver1D()
    solver.rp = riemann_module(library)
    solver.num_eqn = solver.num_waves = 2
    solver.fwave = True
    solver.limiters = pyclaw.limiters.tvd.MC
    solver.max_steps = 10**9
    for ends in (solver.bc_lower, solver.bc_upper, solver.aux_bc_lower, solver.aux_bc_upper):
        ends[0] = pyclaw.BC.wall
    domain = pyclaw.Domain(pyclaw.Dimension(0, periods, periods * cells_per_period, name="x"))
    state = pyclaw.State(domain, 2, 1)
    x = state.grid.x.centers
    state.aux[0] = np.where(x % 1 < 0.5, 0.25, 0.75)
    state.index_capa = 0
    state.q[0] = density(x)
    state.q[1] = 0
    return solver, pyclaw.Solution(state, domain)


def distance_from_reference(library, references):
    solver, solution = stepped_pipe(library, 16, 16, lambda x: 0.3 + 0.05 * np.exp(-(x**2) / 4))
    solver.dt_variable = False
    solver.dt = solver.dt_initial = 0.01
    solver.evolve_to_time(solution, 30)
    reference = np.loadtxt(references / "fwave/steps-wall.csv", delimiter=",", skiprows=1)
    return float(np.abs(solution.q[0] - reference[:, 1]).max())


def measure(library, cells_per_period, density):
    """The best rate over several short stretches, at the authors' CFL number of 0.5."""
    solver, solution = stepped_pipe(library, 800, cells_per_period, density)
    solver.cfl_desired = 0.5
    solver.dt = solver.dt_initial = 0.1 / cells_per_period
    solver.evolve_to_time(solution)
    steps = 3000 // cells_per_period
    best = float("inf")
    for _ in range(25):
        start = time.process_time()
        for _ in range(steps):
            solver.evolve_to_time(solution)
        best = min(best, (time.process_time() - start) / steps)
    return best


def main():
    library, references = sys.argv[1], Path(sys.argv[2])

    def pulse(x):
        return 0.3 + 0.05 * np.exp(-((x / 8) ** 2))

    report = {
        "distance": distance_from_reference(library, references),
        "moving_step_seconds": measure(library, 250, lambda x: 0.31 + 0.02 * np.sin(x / 5)),
        "pulse_step_seconds": {
            cells: measure(library, cells, pulse) for cells in (16, 32, 64, 250)
        },
    }
    print(json.dumps(report))


main()
