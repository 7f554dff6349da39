"""A recorded channel: its type and its unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache

from capviewer.signals.electrodes import electrodes, is_ocular, is_scalp, names_a_scalp_electrode
from capviewer.signals.grids import grid_labels

MICROVOLT = "µV"
MICROVOLTS_PER = {"V": 1e6, "mV": 1e3, MICROVOLT: 1.0, "nV": 1e-3}


class ChannelType(StrEnum):
    """In the order in which they are drawn."""

    EEG = "EEG"
    EOG = "EOG"
    EMG = "EMG"
    ECG = "ECG"
    BREATHING = "Breathing"
    OTHER = "Other"


@dataclass(frozen=True)
class Channel:
    label: str  # as the file has it
    name: str  # the label, made unique
    rate_hz: float
    recorded_unit: str
    type: ChannelType
    calibrated: bool = True

    @property
    def unit(self) -> str:
        """The unit of what is read: µV for every voltage."""
        if not self.calibrated:
            return ""
        return MICROVOLT if microvolts_per(self.recorded_unit) else self.recorded_unit

    @property
    def scale(self) -> float:
        return (self.calibrated and microvolts_per(self.recorded_unit)) or 1.0


_READING = re.compile(
    r"s[ap][o0]2|osat|\bsat|\bpuls[eo]?( ?rate)?$|\bpouls|heart ?rate|\b(hr|pr|fc)\b"
)


def is_reading(name: str, unit: str) -> bool:
    """A saturation or a heart rate, and not a waveform such as the plethysmogram."""
    return unit.strip().lower() == "bpm" or bool(_READING.search(name.lower()))


@lru_cache(maxsize=64)  # asked at every read
def microvolts_per(unit: str) -> float | None:
    """None where the unit is no voltage. Letter case is ignored: `MV` never means megavolts."""
    if is_garbled_microvolt(unit):
        return 1.0
    folded = re.sub(r"volts?", "v", unit.strip().lower().replace(" ", ""))
    folded = re.sub(r"^(μ|µ|micro)v$", "uv", folded).replace("milli", "m")
    return {"v": 1e6, "mv": 1e3, "uv": 1.0, "nv": 1e-3}.get(folded)


def is_garbled_microvolt(unit: str) -> bool:
    """Of the prefixes of the volt, only µ is outside ASCII, so only µ turns into `.` or `?`."""
    found = re.fullmatch(r"([^ -~]{1,3}|[.?_*#]{1,2})v(olts?)?", unit.lower().replace(" ", ""))
    return found is not None and found[1] not in ("μ", "µ")


_PATTERNS = (  # the first that fits
    (ChannelType.OTHER, r"imp[eé]d|\bimp\b|\brate\b|limitation|phase|induct|event|stat"),
    (ChannelType.OTHER, r"\boff(set)?$"),  # MESA has each electrode's offset beside its signal
    (ChannelType.ECG, r"ecg|ekg"),
    (ChannelType.EOG, r"eog|\b[lr]oc\b"),
    (
        ChannelType.EMG,
        r"emg|chin|menton|kinn|submental|\bm[iy]lo|masset|deltoid|tib|jambe|gamb[ae]|\bbein"
        r"|\b[lr]?(leg|arm)|\bplm|\b[lr]at\d?\b|^(?!eeg).*\b[ds]x\d?\b|^eeg [ds]x\d",
    ),
    (
        ChannelType.BREATHING,
        r"flow|flusso|resp|thor|\btora|\btho\b|abd|ad+om|chest|nasal|th?erm|can+ula|\bnaf"
        r"|\bv(ab|th)\b|air|effort|ptaf",
    ),
    (
        ChannelType.OTHER,
        r"snor|ronfl|russ|schnarch|\bmic\b|sound|pleth|puls|\bpos(?!t)|body|light|co2|s[ap][o0]2"
        r"|\b(hr|pr|dc\d*|mark|marker)\b|press|[cb]i?pap|photic|trig",
    ),
    (ChannelType.EEG, r"eeg"),  # last, because some systems put it before every label
)


def channel_type(label: str, unit: str) -> ChannelType:
    if pair := electrodes(label):
        if any(map(is_ocular, pair)) or "EOG" in label.upper():
            return ChannelType.EOG
        is_voltage = bool(microvolts_per(unit)) or not unit
        return ChannelType.EEG if is_voltage and any(map(is_scalp, pair)) else ChannelType.OTHER
    words = re.sub(r"[\s_:-]+", " ", label.strip().lower())
    for kind, pattern in _PATTERNS:
        if re.search(pattern, words):
            return kind
    return ChannelType.OTHER


def on_grid(channels: Sequence[Channel]) -> frozenset[str]:
    """The labels that are numbers on a cap, and say nothing of the place on the head."""
    return grid_labels(tuple(channel.label for channel in channels))


def with_grid_as_eeg(channels: Sequence[Channel]) -> tuple[Channel, ...]:
    """One label alone cannot show that E1 is no eye, and that B7 is EEG."""
    grid = on_grid(channels)
    return tuple(
        replace(c, type=ChannelType.EEG) if c.label in grid and c.unit in (MICROVOLT, "") else c
        for c in channels
    )


def without_false_eeg(channels: Sequence[Channel]) -> tuple[Channel, ...]:
    """Where even the chest or a leg is labelled EEG, only an electrode's name shows real EEG."""
    prefixed = [c for c in channels if c.label.upper().startswith("EEG")]
    is_on_all = any(c.type in (ChannelType.EMG, ChannelType.BREATHING) for c in prefixed)
    eeg = [c for c in prefixed if c.type == ChannelType.EEG]
    unplaced = [c for c in eeg if not names_a_scalp_electrode(c.label)]
    if not is_on_all or unplaced == eeg:
        return tuple(channels)
    return tuple(replace(c, type=ChannelType.OTHER) if c in unplaced else c for c in channels)


def unique_names(labels: list[str]) -> list[str]:
    names: list[str] = []
    for number, label in enumerate(labels, 1):
        name, copy = label or f"Channel {number}", 1
        while name in names or (copy > 1 and name in labels):
            copy += 1
            name = f"{label} ({copy})"
        names.append(name)
    return names
