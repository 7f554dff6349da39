"""The simulated head: electrodes, the sources that they share, and the background of each stage."""

from functools import cache

import numpy as np

from capviewer.scoring.hypnogram import Stage
from capviewer.teaching.simulator.plan import Random

RATE_HZ = 128
ELECTRODES = ("Fp2", "F4", "C4", "P4", "O2", "Fp1", "F3", "C3", "P3", "O1", "A1", "A2")
ROW = np.array([0, 1, 2, 3, 4] * 2 + [2, 2])
"""Each electrode's place from front to back."""

_KNOTS_HZ = (0.15, 0.5, 1.1, 2.8, 5.7, 9.8, 13.4, 19, 30, 60)
_DENSITY = {  # µV/√Hz on C4-A1, set to match the band amplitudes of the DREAMS excerpts
    Stage.W: (2.0, 5.0, 3.8, 2.1, 1.55, 1.6, 0.92, 0.76, 0.5, 0.2),
    Stage.N1: (2.5, 6.0, 5.2, 3.3, 2.15, 1.4, 1.02, 0.62, 0.33, 0.12),
    Stage.N2: (3.0, 8.2, 7.9, 5.4, 2.75, 1.65, 1.25, 0.5, 0.24, 0.08),
    Stage.N3: (4.0, 14.0, 14.0, 6.6, 3.1, 1.75, 1.25, 0.45, 0.2, 0.07),
    Stage.S4: (5.0, 23.0, 21.0, 7.0, 3.3, 1.85, 1.25, 0.45, 0.2, 0.07),
    Stage.REM: (2.0, 5.0, 4.5, 3.3, 2.2, 1.3, 0.8, 0.62, 0.33, 0.1),
}
_ROUGH_DENSITY = _DENSITY | {  # set to match the spectrum of deep sleep in the UCD nights
    Stage.N3: (5.0, 26.0, 14.5, 6.3, 3.0, 2.25, 1.05, 0.58, 0.24, 0.07),
    Stage.S4: (6.0, 32.0, 18.5, 8.2, 3.9, 2.9, 1.45, 0.72, 0.3, 0.08),
}
_WAXING = np.array([[0.2], [0.14]])
_FRAME_S = 8
_SLOW_BINS = 6 * _FRAME_S  # up to 6 Hz
_TAPER = np.sin(np.pi * (np.arange(_FRAME_S * RATE_HZ) + 0.5) / (_FRAME_S * RATE_HZ))


def field(front_to_back: tuple[float, ...]) -> np.ndarray:
    """A weight for each electrode, as a column. The ears see little."""
    return np.array([*front_to_back, *front_to_back, 0.0, 0.0])[:, None]


@cache
def mixing() -> np.ndarray:
    """From independent sources to electrodes: neighbours, and the two sides, share most of theirs.

    Scaled so that C4-A1 has the amplitude of one source.
    """
    is_ear = np.arange(len(ELECTRODES)) >= 10
    side = np.array([1] * 5 + [-1] * 5 + [-1, 1])
    shared = np.exp(-np.abs(ROW[:, None] - ROW) / 3.6) * np.where(side[:, None] == side, 1, 0.85)
    shared[is_ear], shared[:, is_ear] = 0, 0
    shared[is_ear, is_ear] = 0.08
    return np.linalg.cholesky(shared / 1.08)


def sources(random: Random, count: int, knots: dict[float, float], even: float = 0.0) -> np.ndarray:
    """Noise at each electrode, of RMS 1 on C4-A1, whose amplitude spectrum joins the knots.

    `even`, from 0 to 1, irons out the waxing and waning of narrow-band noise.
    """
    length = count + RATE_HZ
    gain = np.interp(np.fft.fftfreq(length, 1 / RATE_HZ), list(knots), list(knots.values()), 0, 0)
    band = np.flatnonzero(gain)
    spectra = np.zeros((len(ELECTRODES), length), complex)
    spectra[:, band] = _mixed_noise(random, len(band)) * gain[band]
    analytic = np.fft.ifft(spectra)[:, :count]
    envelope = np.sqrt((np.abs(analytic[[1, 2, 3, 6, 7]]) ** 2).mean(0))
    waves = analytic.real / (envelope + 0.15 * envelope.mean()) ** even
    return waves / np.sqrt((waves[[1, 2, 3, 6, 7, 8]] ** 2).mean())


def _mixed_noise(random: Random, count: int, rows: list[int] | slice = slice(None)) -> np.ndarray:
    return (mixing()[rows] @ random.standard_normal((len(ELECTRODES), 2 * count))).view(complex)


def density(stage: Stage, hz: np.ndarray, rough: bool = False) -> np.ndarray:
    levels = np.log((_ROUGH_DENSITY if rough else _DENSITY).get(stage, _DENSITY[Stage.W]))
    return np.exp(np.interp(np.log(np.maximum(hz, 1e-3)), np.log(_KNOTS_HZ), levels))


@cache
def _frame_gains(stage: Stage, rough: bool) -> np.ndarray:
    hz = np.fft.rfftfreq(_FRAME_S * RATE_HZ, 1 / RATE_HZ)
    frontal_slow = 1 + (field((0.1, 0.15, 0, -0.1, -0.2))) * (hz < 4)
    posterior_alpha = field((0, 0, 0.3, 1.4, 3)) * np.exp(-(((hz - 9.8) / 0.9) ** 2))
    gains = density(stage, hz, rough) * (frontal_slow + posterior_alpha * (stage == Stage.W))
    return gains * (hz > 0) * RATE_HZ * np.sqrt(_FRAME_S) / 2


def background_frame(
    stage: Stage, seed: int, index: int, rough: bool, rows: list[int]
) -> np.ndarray:
    """Slow and fast background over 8 s, tapered so that frames 4 s apart add up evenly.

    `rows` are the electrodes that are wanted.
    """
    random = np.random.default_rng([seed, 0, index + 8])
    gains = _frame_gains(stage, rough)
    spectra = _mixed_noise(random, gains.shape[1], rows) * gains[rows]
    apart = np.zeros((2, *spectra.shape), np.complex64)
    apart[0, :, :_SLOW_BINS] = spectra[:, :_SLOW_BINS]
    apart[1, :, _SLOW_BINS:] = spectra[:, _SLOW_BINS:]
    parts = np.fft.irfft(apart)
    parts *= (_TAPER * random.lognormal(0, 0.11, (2, 1, 1))).astype(np.float32)
    return parts


def waxing(seed: int, start_s: int, end_s: int) -> np.ndarray:
    """A gain for the slow and for the fast background, which drifts from second to second."""
    random = np.random.default_rng([seed, 7])
    hz, phases = random.uniform(0.08, 0.5, (2, 24, 1)), random.random((2, 24, 1))
    # The sine of a sum, of whole seconds and the rest, takes far fewer sines than one a sample.
    whole = 2 * np.pi * (hz * np.arange(start_s, end_s) + phases).swapaxes(1, 2)
    rest = 2 * np.pi * hz * np.arange(RATE_HZ) / RATE_HZ
    waves = np.sin(whole) @ np.cos(rest) + np.cos(whole) @ np.sin(rest)
    drift = waves.reshape(2, -1) / np.sqrt(12)
    return np.exp(_WAXING * drift - _WAXING**2)[:, None].astype(np.float32)
