"""The simulated eyes, muscles, heart and breathing. They follow the stage and answer arousals."""

from collections.abc import Callable
from functools import cache, reduce

import numpy as np

from capviewer.scoring.hypnogram import Stage
from capviewer.teaching.simulator import disorders
from capviewer.teaching.simulator.plan import Plan, Random
from capviewer.teaching.simulator.scalp import RATE_HZ

Parts = dict[str, Callable[[], np.ndarray]]
"""By name. Each is made only if it is asked for."""

_TONE_UV = {Stage.W: 9.0, Stage.MT: 25.0, Stage.N1: 4.5, Stage.REM: 0.9}
_FLOW_LEFT = {disorders.APNOEA: 0.04, disorders.HYPOPNOEA: 0.4}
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

    def signals(self, t: np.ndarray, effort: np.ndarray, random: Random) -> Parts:
        """`effort` is the muscle activity that events add, in µV."""
        breath = cache(lambda: 2 * np.pi * self._at(t, self.breaths))
        depth = cache(lambda: self._at(t, self.depth))
        hiss = np.diff(random.standard_normal((4, len(t) + 1), np.float32)) / np.sqrt(2)
        return {
            "eyes": cache(lambda: self._eyes(t) + self._at(t, self.rolling) + 1.5 * hiss[2]),
            "chin": lambda: hiss[0] * (self._at(t, self.tone) + effort),
            "leg": lambda: hiss[1] * (1.2 + np.maximum(effort - 9, 0)),
            "heart": cache(lambda: self._heart(t) * (1 + 0.05 * np.sin(breath())) + 6 * hiss[3]),
            "airflow": lambda: 180 * depth() * (np.cos(breath()) + 0.15 * np.sin(2 * breath())),
            "thorax": lambda: 240 * depth() * np.sin(breath()),
        }

    def _heart(self, t: np.ndarray) -> np.ndarray:
        into_beat = self._at(t, self.beats) % 1 - 0.2
        return reduce(np.add, (uv * _bell((into_beat - at) / width) for at, width, uv in _BEAT))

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


class DisorderedBody(Body):
    """Its breathing, oxygen and leg show the scored events, and its heart answers as stated."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        random = np.random.default_rng([plan.seed, 6])
        self._movements = [e for e in plan.scored if e.label == disorders.LEG_MOVEMENT]
        self._flow, self._chest = np.ones((2, len(self.seconds)))
        self._oxygen = 96 + _wander(random, len(self.seconds), 0.15)
        for event in (e for e in plan.scored if e.label in _FLOW_LEFT):
            first_s, last_s, left = event.onset_s, event.end_s, _FLOW_LEFT[event.label]
            times = (first_s - 1, first_s, last_s - 1, last_s + 1, last_s + 12)
            self._flow *= np.interp(self.seconds, times, (1, left, left, 1.3, 1))
            self._chest *= np.interp(self.seconds, times, (1, 0.45, 0.8, 1.25, 1))
            fall = 3 + 0.2 * event.duration_s * (1 - left)  # it reaches the finger 10 s later
            times_at_finger = (first_s + 10, last_s + 12, last_s + 22)
            self._oxygen -= np.interp(self.seconds, times_at_finger, (0, fall, 0))
        self.beats = np.cumsum(self._heart_bpm(plan, random) / 60)

    def signals(self, t: np.ndarray, effort: np.ndarray, random: Random) -> Parts:
        parts = super().signals(t, effort, random)
        leg_uv = np.full(len(t), 1.2)
        for move in (m for m in self._movements if m.end_s > t[0] and m.onset_s < t[-1]):
            times = (move.onset_s, move.onset_s + 0.1, move.end_s - 0.3, move.end_s)
            leg_uv += np.interp(t, times, (0, 40, 22, 0))
        leg = leg_uv * np.diff(random.standard_normal(len(t) + 1)) / np.sqrt(2)
        return parts | {
            "leg": lambda: leg,
            "airflow": lambda: parts["airflow"]() * self._at(t, self._flow),
            "thorax": lambda: parts["thorax"]() * self._at(t, self._chest),
            "oxygen": lambda: self._at(t, self._oxygen),
        }

    def _heart_bpm(self, plan: Plan, random: Random) -> np.ndarray:
        """The rate in the second that ends at each of `seconds`."""
        bpm = disorders.RESTING_BPM + _wander(random, len(self.seconds), 1.0)
        course_s = (0, disorders.HEART_PEAK_S, disorders.HEART_BACK_S)
        for event in plan.events:
            if event.subtype:
                after_s = self.seconds - 0.5 - event.onset_s
                near = slice(*after_s.searchsorted((0, course_s[-1])))
                rise = np.interp(after_s[near], course_s, (0, 1, 0))
                bpm[near] += disorders.HEART_RISE_BPM[event.subtype] * np.sin(np.pi / 2 * rise) ** 2
        return bpm


def _bell(x: np.ndarray) -> np.ndarray:
    """Cut where it is under 1e-31, as the exponential is slow where it all but vanishes."""
    return np.exp(np.maximum(-0.5 * x * x, -72))


def _wander(random: Random, count: int, size: float) -> np.ndarray:
    kernel = np.hanning(7)
    return size * np.convolve(
        random.standard_normal(count), kernel / np.linalg.norm(kernel), "same"
    )
