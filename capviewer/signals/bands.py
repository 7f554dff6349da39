"""The power of a lead in the bands of sleep EEG, four times a second.

A machine's steady line and the spikes of the ECG are kept out of the fast bands.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from capviewer.signals import interference
from capviewer.signals.eeg import Eeg
from capviewer.signals.filters import band_pass
from capviewer.signals.masks import slices_of

STEP_S = 0.25
STEPS = 4  # in a second
BLOCK_S = 30
"""Stretches that begin at multiples of this give the same powers where they overlap."""


class Row(IntEnum):
    SLOW = 0
    ALPHA = 1
    SIGMA = 2
    BETA = 3
    SHARP = 4  # beta with its spikes left in


# Sweat and slow eye movements lie under the slow band, and spindles under beta.
BANDS_HZ = {
    Row.SLOW: (0.55, 4.5),
    Row.ALPHA: (7.0, 11.3),
    Row.SIGMA: (11.3, 15.5),
    Row.BETA: (17.0, 31.0),
}
_SLICES_HZ = {Row.SLOW: (0, 8), Row.ALPHA: (5, 13), Row.SIGMA: (9, 17), Row.BETA: (16, 32)}
_MARGIN_S = 3
_FRAME_S = BLOCK_S + 2 * _MARGIN_S
_FRAMES_AT_ONCE = 320


@dataclass(frozen=True)
class Bands:
    eeg: Eeg
    power: np.ndarray  # µV², one row a `Row` and one column a step

    @classmethod
    def of(cls, eeg: Eeg) -> "Bands":
        frames = _frames(eeg)
        power = np.zeros((len(Row), len(frames), BLOCK_S * STEPS), np.float32)
        for some in slices_of(_with_signal(frames, eeg), _FRAMES_AT_ONCE):
            # One frame more at each end, as a line is known by its lasting.
            before = min(some.start, 1)
            chunk = _powers(frames[some.start - before : some.stop + 1], eeg.rate_hz)
            for whole, part in zip(power, chunk, strict=True):
                whole[some] = part[before:][: some.stop - some.start]
        return cls(eeg, power.reshape(len(Row), -1)[:, : len(eeg.usable) * STEPS])


def _frames(eeg: Eeg) -> np.ndarray:
    block, margin = BLOCK_S * eeg.rate_hz, _MARGIN_S * eeg.rate_hz
    padded = np.pad(eeg.samples, (margin, margin + -len(eeg.samples) % block), "reflect")
    return sliding_window_view(padded, block + 2 * margin)[::block]


def _with_signal(frames: np.ndarray, eeg: Eeg) -> np.ndarray:
    """A frame of nothing but 0, as what was not read is, has no power."""
    found = np.ones(len(frames), bool)
    usable = np.pad(eeg.usable, (0, len(frames) * BLOCK_S - len(eeg.usable)))
    for some in slices_of(~usable.reshape(-1, BLOCK_S).max(1), len(frames)):
        found[some] = (frames[some] != 0).max(1)
    return found


def _powers(frames: np.ndarray, rate_hz: int) -> list[np.ndarray]:
    from scipy import fft  # slow to import

    centred = frames - frames[:, :: rate_hz // 4].mean(1, keepdims=True)
    centred *= _taper(rate_hz)
    spectra = fft.rfft(centred, norm="forward")
    interference.remove_lines(spectra[:, _bins(Row.BETA)], _FRAME_S)
    sharp = _eighths(spectra, Row.BETA)
    rows = (
        _eighths(spectra, Row.SLOW),
        interference.without_spikes(_eighths(spectra, Row.ALPHA)),
        _eighths(spectra, Row.SIGMA),
        interference.without_spikes(sharp),
        sharp,
    )
    return [_halved(row)[:, _MARGIN_S * STEPS : -_MARGIN_S * STEPS] for row in rows]


def _eighths(spectra: np.ndarray, row: Row) -> np.ndarray:
    """The band is shifted down to 0 Hz, so that a short transform gives its envelope."""
    from scipy import fft

    band = spectra[:, _bins(row)] * _gain(row)
    power = interference.squared(fft.ifft(band, norm="forward", overwrite_x=True))
    return _halved(power) if row == Row.BETA else power


def _bins(row: Row) -> slice:
    return slice(*(hz * _FRAME_S for hz in _SLICES_HZ[row]))


@cache
def _taper(rate_hz: int) -> np.ndarray:
    inward = np.arange(_FRAME_S * rate_hz) + 0.5
    inward = np.minimum(inward, inward[::-1]) / (2 * rate_hz)
    return (np.sin(np.pi / 2 * np.minimum(inward, 1)) ** 2).astype(np.float32)


@cache
def _gain(row: Row) -> np.ndarray:
    """It also delays the envelope by half a sample, so that each value is that of its middle."""
    hz = np.arange(_bins(row).start, _bins(row).stop) / _FRAME_S
    centring = np.exp(1j * np.pi * np.arange(len(hz)) / len(hz))
    return (np.sqrt(2) * band_pass(BANDS_HZ[row])(hz) * centring).astype(np.complex64)


def _halved(power: np.ndarray) -> np.ndarray:
    return (power[:, ::2] + power[:, 1::2]) / 2
