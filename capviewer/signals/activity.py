"""How far the EEG stands above its background: the basis of subtypes and of edge fitting."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from capviewer.common.spans import Span, Spans, bridged, without_short
from capviewer.signals.derivation import Lead
from capviewer.signals.eeg import Eeg, load_eeg
from capviewer.signals.filters import band_pass, band_stop, filtered
from capviewer.signals.recording import Recording

SLOW_HZ = (0.3, 4.5)
FAST_HZ = (7.0, 25.0)
SIGMA_HZ = (11.0, 15.0)
BETA_HZ = (16.0, 25.0)

ONE_THIRD_HIGHER = 4 / 3
STEP_S = 0.25
STEPS = 4  # in a second
_BACKGROUND_S = 90
_BACKGROUND_HOP_S = 10
_CONTEXT_S = 80


@dataclass(frozen=True)
class Bands:
    """A lead in the two bands of CAP, in the spindles' band, and in beta on its own.

    Alpha is so much larger that a rise of beta hardly shows in the fast band.
    """

    eeg: Eeg
    slow: np.ndarray
    fast: np.ndarray
    sigma: np.ndarray
    beta: np.ndarray

    @classmethod
    def of(cls, eeg: Eeg) -> "Bands":
        def fast(hz: np.ndarray) -> np.ndarray:
            return band_pass(FAST_HZ)(hz) * band_stop(SIGMA_HZ)(hz)

        responses = [band_pass(SLOW_HZ), fast, band_pass(SIGMA_HZ), band_pass(BETA_HZ)]
        return cls(eeg, *filtered(eeg.samples, eeg.rate_hz, responses))


@dataclass(frozen=True)
class LeadActivity:
    """One row each for the slow, fast and sigma bands, one column a quarter of a second."""

    name: str
    power: np.ndarray  # with a fourth row, for beta
    ratio: np.ndarray  # amplitude over about a second, against the background; 0 if unusable
    usable: np.ndarray

    @classmethod
    def of(cls, bands: Bands) -> "LeadActivity":
        signals = bands.slow, bands.fast, bands.sigma, bands.beta
        steps = [signal.reshape(-1, bands.eeg.rate_hz // STEPS) for signal in signals]
        power = np.array([np.einsum("ij,ij->i", step, step) / step.shape[1] for step in steps])
        usable = np.repeat(bands.eeg.usable, STEPS)
        amplitude = np.sqrt(_over_a_second(power))
        background = np.array([_background(row, usable) for row in amplitude])
        ratio = np.where(usable, amplitude / np.maximum(background, 1e-20), 0).astype(np.float32)
        np.maximum(ratio[1], ratio[3], out=ratio[1])
        return cls(bands.eeg.name, power, ratio[:3], usable)


def _over_a_second(power: np.ndarray) -> np.ndarray:
    p = np.pad(power, ((0, 0), (2, 2)), "edge")
    return (p[:, 1:-3] + p[:, 2:-2] + p[:, 3:-1] + (p[:, :-4] + p[:, 4:]) / 2) / 4


def _background(amplitude: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """The median of the 90 s around each moment."""
    halves = np.where(usable, amplitude, np.inf).astype(np.float32)[::2]
    padded = np.pad(halves, _BACKGROUND_S, constant_values=np.inf)
    windows = np.sort(sliding_window_view(padded, 2 * _BACKGROUND_S)[:: 2 * _BACKGROUND_HOP_S])
    counts = np.isfinite(windows).sum(1)
    levels = windows[np.arange(len(windows)), counts // 2]
    places = np.arange(len(levels)) * _BACKGROUND_HOP_S * STEPS
    if not counts.any():
        return np.ones(len(amplitude))
    return np.interp(np.arange(len(amplitude)), places[counts > 0], levels[counts > 0])


@dataclass(frozen=True)
class Contrast:
    """An event's amplitude over that of the 2 s before and the 2 s after it."""

    slow: float
    fast: float

    @property
    def best(self) -> float:
        return max(self.slow, self.fast)

    @property
    def meets_rule(self) -> bool:
        return self.best >= ONE_THIRD_HIGHER


@dataclass(frozen=True)
class Activity:
    """Several leads together. What holds "on most leads" holds for their median."""

    leads: Sequence[LeadActivity]
    start_s: int = 0

    @classmethod
    def around(
        cls, recording: Recording, leads: Sequence[Lead], span: Span, excluded: Spans | None = None
    ) -> "Activity":
        """With enough on each side to give the figures that the whole night would."""
        start_s = max(floor(span[0] - _CONTEXT_S) // _BACKGROUND_HOP_S * _BACKGROUND_HOP_S, 0)
        end_s = max(min(ceil(span[1] + _CONTEXT_S), int(recording.duration_s)), start_s + 1)
        loaded = load_eeg(recording, leads, (start_s, end_s), excluded)
        return cls([LeadActivity.of(Bands.of(eeg)) for eeg in loaded], start_s)

    @cached_property
    def ratio(self) -> np.ndarray:
        """Slow, fast and sigma: the median over the usable leads."""
        if len(self.leads) == 1:
            return self.leads[0].ratio
        stacked = np.stack([lead.ratio for lead in self.leads], axis=-1)
        stacked.sort()  # the unusable ones are 0, and come first
        total = len(self.leads)
        usable = np.maximum(np.sum([lead.usable for lead in self.leads], axis=0), 1)
        steps = np.arange(stacked.shape[1])
        lower, upper = total - 1 - usable // 2, total - 1 - (usable - 1) // 2
        return (stacked[:, steps, lower] + stacked[:, steps, upper]) / 2

    @cached_property
    def fast_rhythms(self) -> np.ndarray:
        """Where fast activity stays a third above its background, and is no spindle's fringe."""
        _, fast, sigma = self.ratio
        raised = (fast >= ONE_THIRD_HIGHER) & (sigma < ONE_THIRD_HIGHER * fast)
        return bridged(without_short(raised, STEPS), 2 * STEPS - 1)

    @cached_property
    def desynchronised(self) -> np.ndarray:
        """Where there are fast rhythms, and no slow waves that have risen further."""
        return self.fast_rhythms & (self.ratio[0] < np.maximum(self.ratio[1], ONE_THIRD_HIGHER))

    def steps(self, onset_s: float, end_s: float) -> slice:
        first, last = (round((t - self.start_s) / STEP_S) for t in (onset_s, end_s))
        return slice(max(first, 0), max(last, first + 1, 0))

    def desynchronised_share(self, onset_s: float, end_s: float) -> float:
        marked = self.desynchronised[self.steps(onset_s, end_s)]
        return np.count_nonzero(marked) / max(len(marked), 1)

    def contrasts(self, onset_s: float, end_s: float) -> dict[str, Contrast]:
        """The one-third rule, lead by lead. A lead with no signal there is left out."""
        inside = self.steps(onset_s, end_s)
        flanks = self.steps(onset_s - 2, onset_s), self.steps(end_s, end_s + 2)
        found = {}
        for lead in self.leads:
            own = lead.power[:, inside][:, lead.usable[inside]]
            around = np.hstack([lead.power[:, part][:, lead.usable[part]] for part in flanks])
            if own.size and around.size:
                slow, fast, _, beta = np.sqrt(own.mean(1) / np.maximum(around.mean(1), 1e-30))
                found[lead.name] = Contrast(float(slow), float(max(fast, beta)))
        return found

    def contrast(self, onset_s: float, end_s: float) -> Contrast | None:
        each = [(c.slow, c.fast) for c in self.contrasts(onset_s, end_s).values()]
        return Contrast(*np.median(each, axis=0).tolist()) if each else None
