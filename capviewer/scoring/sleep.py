"""The macrostructure of the night."""

from dataclasses import dataclass

from capviewer.common.spans import Span
from capviewer.scoring.hypnogram import SLEEP, Hypnogram, Stage


@dataclass(frozen=True)
class SleepMeasures:
    sleep_onset_s: float | None  # the first epoch of any sleep stage
    sleep_latency_s: float | None  # from the first scored epoch
    total_sleep_time_s: float
    waso_s: float | None
    sleep_percent: float | None  # of the time from sleep onset to the last awakening
    stage_seconds: dict[str, float]


def sleep_period(hypnogram: Hypnogram) -> Span | None:
    """From sleep onset to the last awakening."""
    asleep = hypnogram.spans(*SLEEP)
    return (float(asleep.starts[0]), float(asleep.ends[-1])) if asleep else None


def measure_sleep(hypnogram: Hypnogram) -> SleepMeasures:
    period = sleep_period(hypnogram)
    if period is None:
        return SleepMeasures(None, None, 0.0, None, None, hypnogram.stage_seconds())
    asleep_s = hypnogram.spans(*SLEEP).total_s
    first_scored_s = next(b.onset_s for b in hypnogram.bouts if b.stage != Stage.UNSCORED)
    return SleepMeasures(
        sleep_onset_s=period[0],
        sleep_latency_s=period[0] - first_scored_s,
        total_sleep_time_s=asleep_s,
        waso_s=round(float(hypnogram.spans(Stage.W).seconds_in(*period)), 6),
        sleep_percent=100 * asleep_s / (period[1] - period[0]),
        stage_seconds=hypnogram.stage_seconds(),
    )
