"""One heart on two leads, either of which may be lost for a while."""

import numpy as np

from algorithms.synthetic import SHAPES, Wave, band_noise, synthetic_ecg
from tests.algorithms.hearts import rhythm
from tests.holters import RATE_HZ

SYMBOLS = "N" * 70 + "V" + "N" * 130
TIMES_S = rhythm(SYMBOLS)
CHEST = {
    "N": (Wave(-0.026, 0.1, 0.009), Wave(0.0, -0.4, 0.012), Wave(0.25, 0.1, 0.048)),
    "V": (Wave(0.0, -0.7, 0.027), Wave(0.26, 0.25, 0.06)),
}


def lead(shapes=SHAPES, rate_hz=RATE_HZ, lost=None):
    ecg = synthetic_ecg(
        TIMES_S, rate_hz, duration_s=166, symbols=SYMBOLS, shapes=shapes, noise_mv=0.01
    )
    if lost:
        noise = 2 * band_noise(40 * rate_hz, rate_hz, (1, 25), np.random.default_rng(0))
        ecg[40 * rate_hz : 80 * rate_hz] = {"flat": 2.0, "missing": np.nan, "noise": noise}[lost]
    return ecg
