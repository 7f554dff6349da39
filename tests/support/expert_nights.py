"""A scoring over simulated signals that show its A phases, in a file laid out as the CAP Sleep
Database's are: plain EDF, its labels, several rates, and a date that is not the scoring's."""

import shutil
from datetime import datetime

import numpy as np

import capviewer
from capviewer.scoring.hypnogram import SWS
from capviewer.teaching.simulator.plan import Pattern, Plan, Planted
from capviewer.teaching.simulator.render import in_memory
from tests.support.files import EDF, patch, write_edf

LABELS = ("F4-C4", "C4-P4", "C4-A1", "ROC-LOC", "EMG1-EMG2", "ECG1-ECG2")
LIKE = {
    "A1": (Pattern.DELTA_BURST, 0),
    "A2": (Pattern.POLYPHASIC, 0.37),
    "A3": (Pattern.AROUSAL, 1),
}


def write_signals(path, scoring, seconds, seed=0, rate=128, late_s=0):
    """Phases are strong in some parts of the night, and faint in others."""
    events = []
    for phase in scoring.accepted:
        pattern, share = LIKE[phase.subtype]
        strength = 0.8 + 0.45 * np.sin(phase.onset_s / 170 + seed)
        strength += 0.2 * (scoring.hypnogram.stage_at(phase.onset_s) in SWS)
        events.append(Planted(pattern, phase.onset_s + late_s, phase.duration_s, share, strength))
    plan = Plan(scoring.hypnogram, tuple(events), seconds, seed)
    parts = np.repeat(in_memory(plan, LABELS).samples, rate // 128, axis=1)
    signals = dict(zip(LABELS, parts, strict=True)) | {"SAO2": np.full(seconds, 96.0)}
    start = datetime.combine(datetime(2007, 1, 1), scoring.start.time())
    rates = [*[rate] * len(LABELS), 1]
    write_edf(path, signals, rates, start, kind=EDF, limit=1500)
    return patch(path, 8, b"Secret Name")


def database_night(folder, scoring_file, seconds=None, **how):
    """The scoring as it is, with the other files that PhysioNet puts beside it."""
    scoring = capviewer.read_scoring(shutil.copyfile(scoring_file, folder / scoring_file.name))
    (folder / f"{scoring_file.stem}.edf.st").write_bytes(b"\x00X\x17\xfc## time resolution: 128")
    (folder / "SHA256SUMS.txt").write_text(f"{'0' * 64} {scoring_file.name}\n")
    (folder / "RECORDS").write_text(f"{scoring_file.stem}.edf\n")
    seconds = seconds or int(scoring.hypnogram.end_s)
    return write_signals(folder / f"{scoring_file.stem}.edf", scoring, seconds, **how)
