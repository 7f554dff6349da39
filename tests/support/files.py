"""Small files made for a test."""

from datetime import datetime

import numpy as np
import pytest

try:
    import pyedflib
except ImportError:
    pyedflib = None

needs_pyedflib = pytest.mark.skipif(pyedflib is None, reason="pyedflib is not installed")
EDF, EDF_PLUS, BDF, BDF_PLUS = range(4)  # as pyedflib numbers them
START = datetime(2021, 3, 14, 22, 30)


def write_edf(
    path, signals, rate=128, start=START, unit="uV", annotations=(), kind=None, limit=1000
):
    """`signals` maps labels to samples; `rate` is one rate or one for each."""
    kind = EDF_PLUS if kind is None else kind
    top = 8388607 if kind in (BDF, BDF_PLUS) else 32767
    rates = rate if isinstance(rate, list) else [rate] * len(signals)
    if pyedflib is None:
        return _write_with_edfio(path, signals, rates, start, unit, annotations, kind, limit, top)
    with pyedflib.EdfWriter(str(path), len(signals), kind) as writer:
        writer.setStartdatetime(start)
        writer.setSignalHeaders(
            [
                {"label": label, "dimension": unit, "sample_frequency": hz, "transducer": ""}
                | {"physical_min": -limit, "physical_max": limit, "prefilter": ""}
                | {"digital_min": -top, "digital_max": top}
                for label, hz in zip(signals, rates, strict=True)
            ]
        )
        _write_samples(writer, list(map(np.asarray, signals.values())))
        for annotation in annotations:
            writer.writeAnnotation(*annotation)
    return path


def _write_samples(writer, signals):
    """As `writeSamples` does, which is slow to put each record together."""
    sized = [(x, writer.get_smp_per_record(i)) for i, x in enumerate(signals)]
    count = min(len(x) // size for x, size in sized)
    by_record = [x[: count * size].reshape(count, size) for x, size in sized]
    for first in range(0, count, 100):
        for record in np.hstack([rows[first : first + 100] for rows in by_record], dtype=float):
            assert writer.blockWritePhysicalSamples(record) >= 0
    writer.writeSamples([x[count * size :].astype(float) for x, size in sized])


def _write_with_edfio(path, signals, rates, start, unit, annotations, kind, limit, top):
    import edfio

    file, signal = (edfio.Bdf, edfio.BdfSignal) if kind >= BDF else (edfio.Edf, edfio.EdfSignal)
    scale = {"physical_range": (-limit, limit), "digital_range": (-top, top)}
    made = []
    for (label, samples), hz in zip(signals.items(), rates, strict=True):
        whole = np.pad(np.clip(samples, -limit, limit), (0, -len(samples) % hz)).astype(float)
        made.append(signal(whole, hz, label=label, physical_dimension=unit, **scale))
    # The blank annotation leaves room in each record for the time stamps of `with_gap`.
    notes = [edfio.EdfAnnotation(*note) for note in [*annotations, (0, None, " " * 20)]]
    file(
        made,
        recording=edfio.Recording(startdate=start.date()),
        starttime=start.time(),
        data_record_duration=1,
        annotations=notes if kind in (EDF_PLUS, BDF_PLUS) else None,
    ).write(path)
    return path


def patch(path, offset, content):
    raw = bytearray(path.read_bytes())
    raw[offset : offset + len(content)] = content
    path.write_bytes(raw)
    return path


def with_gap(path, after_s, gap_s):
    """Turn an EDF+C of 1 s records into an EDF+D with one gap."""
    raw = bytearray(path.read_bytes())
    count, records = int(raw[252:256]), int(raw[236:244])
    at = 256 + 216 * count
    samples = [int(raw[at + 8 * i : at + 8 * i + 8]) for i in range(count)]
    for record in range(after_s, records):
        first = 256 * (count + 1) + 2 * (record * sum(samples) + sum(samples[:-1]))
        stamp = f"+{record + gap_s}\x14\x14".encode()
        raw[first : first + 2 * samples[-1]] = stamp.ljust(2 * samples[-1], b"\0")
    raw[192:197] = b"EDF+D"
    path.write_bytes(raw)
    return path


def noise(seconds, rate=128, seed=0, level=10.0):
    return np.random.default_rng(seed).normal(0, level, seconds * rate)


def with_burst(samples, onset_s, duration_s, hz, amplitude, rate=128):
    t = np.arange(round(duration_s * rate)) / rate
    samples[round(onset_s * rate) :][: len(t)] += amplitude * np.sin(2 * np.pi * hz * t)
    return samples


def write_stages(path, stages):
    path.write_text("\n".join(stages) + "\n")
    return path
