"""The simulated eyes, muscles, heart and breathing. They follow the stage and answer arousals."""

import numpy as np

from capviewer.scoring.hypnogram import Stage
from capviewer.teaching.simulator.plan import Plan, Random
from capviewer.teaching.simulator.scalp import RATE_HZ

_TONE_UV = {Stage.W: 9.0, Stage.MT: 25.0, Stage.N1: 4.5, Stage.REM: 0.9}
_BEAT = (
    (0.0, 0.022, 90),
    (0.14, 0.008, -110),
    (0.17, 0.011, 900),
    (0.2, 0.009, -210),
    (0.42, 0.045, 220),
)
"""P, Q, R, S and T: time and width in seconds, height in µV."""


class Body:
    """Slow courses are laid out for the whole night, so that blocks join without a seam."""

    def __init__(self, plan: Plan) -> None:
        random = np.random.default_rng([plan.seed, 2])
        self.seconds = np.arange(-4.0, plan.duration_s + 5)
        stages = [
            plan.hypnogram.stage_at(min(max(t, 0), plan.duration_s - 1)) for t in self.seconds
        ]
        roused = np.zeros(len(self.seconds))
        for event in plan.events:
            if event.subtype:
                roused[int(event.onset_s) + 4 : int(event.end_s) + 4] = 0.2 + 0.8 * event.share
        roused = np.convolve(roused, np.hanning(9) / 4)[2 : len(roused) + 2]
        self.tone = np.array([_TONE_UV.get(stage, 2.5) for stage in stages])
        self.depth = 1 + 0.5 * roused + _wander(random, len(roused), 0.08)
        self.beats = np.cumsum(0.97 + 0.25 * roused + _wander(random, len(roused), 0.03))
        self.breaths = np.cumsum(0.24 + 0.03 * roused + _wander(random, len(roused), 0.012))
        restless = np.array([stage in (Stage.W, Stage.REM) for stage in stages])
        self.glances = (
            restless * (random.random(len(stages)) < 0.3) * random.normal(0, 75, len(stages))
        )
        self.rolling = np.array([stage == Stage.N1 for stage in stages]) * _wander(
            random, len(stages), 25
        )

    def signals(self, t: np.ndarray, effort: np.ndarray, random: Random) -> dict[str, np.ndarray]:
        """`effort` is the muscle activity that events add, in µV."""
        breath = 2 * np.pi * self._at(t, self.breaths)
        depth = self._at(t, self.depth)
        hiss = np.diff(random.standard_normal((4, len(t) + 1), np.float32)) / np.sqrt(2)
        into_beat = self._at(t, self.beats) % 1 - 0.2
        heart = sum(uv * np.exp(-(((into_beat - at) / width) ** 2) / 2) for at, width, uv in _BEAT)
        return {
            "eyes": self._eyes(t) + self._at(t, self.rolling) + 1.5 * hiss[2],
            "chin": hiss[0] * (self._at(t, self.tone) + effort),
            "leg": hiss[1] * (1.2 + np.maximum(effort - 9, 0)),
            "heart": heart * (1 + 0.05 * np.sin(breath)) + 6 * hiss[3],
            "airflow": 180 * depth * (np.cos(breath) + 0.15 * np.sin(2 * breath)),
            "thorax": 240 * depth * np.sin(breath),
        }

    def _at(self, t: np.ndarray, course: np.ndarray) -> np.ndarray:
        return np.interp(t, self.seconds, course)

    def _eyes(self, t: np.ndarray) -> np.ndarray:
        """Each glance is a step that the amplifier lets decay."""
        eyes = np.zeros(len(t))
        near = (self.glances != 0) & (self.seconds > t[0] - 5) & (self.seconds < t[-1])
        for second, size in zip(self.seconds[near], self.glances[near], strict=True):
            onset_s = second + size % 1
            first = int(np.searchsorted(t, onset_s))
            after = t[first : first + 4 * RATE_HZ] - onset_s
            eyes[first : first + len(after)] += size * (
                np.exp(-after / 0.5) - np.exp(-after / 0.04)
            )
        return eyes


def _wander(random: Random, count: int, size: float) -> np.ndarray:
    kernel = np.hanning(7)
    return size * np.convolve(
        random.standard_normal(count), kernel / np.linalg.norm(kernel), "same"
    )
