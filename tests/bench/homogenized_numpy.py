"""The peer for the order 3 model: Fourier collocation and classical RK4 in NumPy.

It is written as a careful user would: the state stays in Fourier space, the linear terms need no
transform, the real transforms are batched, and products are nested and done in place.
"""

import json
import time
from pathlib import Path

import numpy as np

REFERENCE = Path(__file__).resolve().parents[1] / "data" / "reference"
START, LENGTH, BACKGROUND, AMPLITUDE, WIDTH = -800.0, 1600, 0.3, 0.05, 8.0


class Step2:
    """The experiment step-2. Its pipe is symmetric, so the terms that vanish are left out."""

    def __init__(self, points):
        self.c = c = json.loads((REFERENCE / "coefficients.json").read_text())["step-2"]
        self.points = points
        self.k = k = 2 * np.pi * np.fft.rfftfreq(points, LENGTH / points)
        self.ik = 1j * k
        self.ik[-1] = 0
        self.response = np.array(
            [1 / (1 + c["mu_rho"] * k**2), 1 / (1 + c["mu_q"] * k**2)], complex
        )
        self.coupling = np.array([[c["alpha1"]], [c["beta1"]]]) * self.ik
        self.spectra = np.empty((4, len(k)), complex)
        self.fields = np.empty((4, points))
        self.terms = np.empty((2, points))

    def initial_state(self):
        x = START + LENGTH * np.arange(self.points) / self.points
        return np.fft.rfft([AMPLITUDE * np.exp(-((x / WIDTH) ** 2)), 0 * x])

    def rates(self, state):
        c = self.c
        self.spectra[:2] = state
        np.multiply(state, self.ik, out=self.spectra[2:])
        rho, q, rho_x, q_x = np.fft.irfft(self.spectra, self.points, out=self.fields)
        q_q_x = q * q_x
        first, second = self.terms
        np.multiply(c["alpha6"] * rho + c["alpha3"], rho_x, out=first)
        first += c["alpha4"] * q_q_x
        first *= q
        np.multiply(c["beta12"] * rho + c["beta3"], rho, out=second)
        second += c["beta8"] * q * q
        second *= rho_x
        second += (c["beta5"] * rho + c["beta2"]) * q_q_x
        rates = np.fft.rfft(self.terms)
        rates += self.coupling * state[::-1]
        rates *= self.response
        return rates

    def advance(self, state, dt, steps):
        for _ in range(steps):
            k1 = self.rates(state)
            k2 = self.rates(state + dt / 2 * k1)
            k3 = self.rates(state + dt / 2 * k2)
            k4 = self.rates(state + dt * k3)
            k2 += k3
            k1 += k4
            state = state + dt / 6 * k1 + dt / 3 * k2
        return state

    def period_averages(self, state):
        """Of the density less the background; the grid must have at least a point a period."""
        modes = state[0] * np.sinc(self.k / (2 * np.pi)) * np.exp(0.5j * self.k) / self.points
        modes[1:-1] *= 2
        folded = np.zeros(LENGTH, complex)
        np.add.at(folded, np.arange(len(modes)) % LENGTH, modes)
        return (np.fft.ifft(folded) * LENGTH).real


def solve(points_per_period, steps_per_100, times=(100, 300, 600)):
    """Returns the seconds taken, and the largest error at these of the reference's times."""
    rows = np.loadtxt(REFERENCE / "homogenized" / "step-2.csv", delimiter=",", skiprows=1)
    peer = Step2(round(points_per_period * LENGTH))
    state, now, seconds, errors = peer.initial_state(), 0, 0.0, []
    for until in times:
        began = time.process_time()
        state = peer.advance(state, 100 / steps_per_100, (until - now) // 100 * steps_per_100)
        seconds += time.process_time() - began
        now = until
        expected = rows[rows[:, 0] == until, 2] - BACKGROUND
        errors.append(np.linalg.norm(peer.period_averages(state) - expected))
        errors[-1] /= np.linalg.norm(expected)
    return seconds, float(max(errors))
