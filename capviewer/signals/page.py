"""The samples of one page, filtered for display and thinned to the pixels."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from math import ceil, floor, pi

import numpy as np

from capviewer.signals.derivation import Lead
from capviewer.signals.filters import bridge_holes
from capviewer.signals.montage import Style
from capviewer.signals.recording import Recording

_TIME_CONSTANTS = 7  # of lead-in, after which a high-pass has forgotten how it began
_LEAD_OUT_S = 1.5
_LONGEST_LEAD_IN_S = 120


@dataclass(frozen=True)
class Stretch:
    """Samples from `start_s`; NaN where there is no signal."""

    start_s: float
    rate_hz: float
    samples: np.ndarray


def read_page(
    recording: Recording,
    rows: Sequence[tuple[Lead, Style]],
    start_s: float,
    length_s: float,
    pixels: float = np.inf,
) -> list[Stretch]:
    """Filters run over more than the page, so that a wave looks the same on any page."""
    corners = [style.high_pass_hz for _, style in rows if style.high_pass_hz]
    lead_in_s = min(_TIME_CONSTANTS / (2 * pi * min(corners, default=10)), _LONGEST_LEAD_IN_S)
    first_s = floor(start_s - max(lead_in_s, _LEAD_OUT_S))
    span_s = _smooth_number(ceil(start_s + length_s + _LEAD_OUT_S - first_s))
    read = recording.read_leads([lead for lead, _ in rows], first_s, span_s)
    page = []
    for (lead, style), raw in zip(rows, read, strict=True):
        samples, rate_hz = _filtered(raw, lead.rate_hz, style, pixels / length_s)
        zero_s = round(first_s * lead.rate_hz) / lead.rate_hz
        first = max(floor((start_s - zero_s) * rate_hz), 0)
        last = ceil((start_s + length_s - zero_s) * rate_hz) + 1
        page.append(Stretch(zero_s + first / rate_hz, rate_hz, samples[first:last]))
    return page


def thinned(stretch: Stretch, pixels_per_s: float) -> tuple[np.ndarray, np.ndarray]:
    """Times and values to draw: the lowest and highest of each pixel, so that no peak is lost."""
    samples, per_pixel = stretch.samples, stretch.rate_hz / pixels_per_s
    if per_pixel <= 2.5 or len(samples) < 4:
        return stretch.start_s + np.arange(len(samples)) / stretch.rate_hz, samples
    firsts = np.arange(0, len(samples) - 1, per_pixel).astype(int)
    low, high = np.minimum.reduceat(samples, firsts), np.maximum.reduceat(samples, firsts)
    rising = np.append(samples[firsts[1:] - 1], samples[-1]) >= samples[firsts]
    values = np.column_stack([np.where(rising, low, high), np.where(rising, high, low)]).ravel()
    return stretch.start_s + (np.arange(len(values)) + 0.5) / (2 * pixels_per_s), values


def _filtered(
    raw: np.ndarray, rate_hz: float, style: Style, wanted_hz: float
) -> tuple[np.ndarray, float]:
    corners = style.high_pass_hz, style.low_pass_hz, style.notch_hz
    if not any(corners) or len(raw) < 8:
        return raw, rate_hz
    missing = np.isnan(raw) if np.isnan(raw.min()) else None
    if missing is not None:
        bridge_holes(raw, missing)
    step = 1  # what the low-pass has removed need not be drawn
    enough_hz = max(3.6 * (style.low_pass_hz or rate_hz), wanted_hz)
    while rate_hz / step / 2 >= enough_hz and len(raw) % (2 * step) == 0:
        step *= 2
    gain = _response(len(raw), rate_hz, step, *corners)
    spectrum = np.fft.rfft(raw - raw[0], norm="forward")[: len(gain)]
    samples = np.fft.irfft(spectrum * gain, len(raw) // step, norm="forward")
    if not style.high_pass_hz:
        samples += raw[0]
    if missing is not None:
        samples[missing[::step]] = np.nan
    return samples, rate_hz / step


@lru_cache(maxsize=64)
def _response(
    length: int,
    rate_hz: float,
    step: int,
    high_hz: float | None,
    low_hz: float | None,
    notch_hz: float | None,
) -> np.ndarray:
    """Each passes 71% at its corner. The high-pass is the RC filter that a time constant names."""
    hz = np.fft.rfftfreq(length, 1 / rate_hz)[: length // step // 2 + 1]
    gain = np.ones(len(hz), complex)
    if high_hz:
        gain *= 1j * hz / (high_hz + 1j * hz)
    if low_hz and low_hz < rate_hz / 2:
        gain /= 1 + 0.414 * (hz / low_hz) ** 8
    if notch_hz and notch_hz <= rate_hz / 2:
        gain *= 1 - 1 / (1 + ((hz - notch_hz) / 1.5) ** 4)
    return gain.astype(np.complex64)


def _smooth_number(least: int) -> int:
    """The next number with no prime factor over 5, on which the transform is fast."""
    return next(n for n in count(least) if 30**12 % n == 0)
