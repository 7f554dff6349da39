"""Each analysis against a second, plain calculation, on the nights of the CAP Sleep Database."""

from dataclasses import replace

import numpy as np
import pytest

from capviewer.scoring.cap.rules import apply_rules
from capviewer.scoring.events.settings import CouplingSettings
from capviewer.scoring.measuring.coupling import measure_coupling
from capviewer.scoring.measuring.measures import measure
from capviewer.scoring.parts import Part
from capviewer.scoring.phases import Event
from tests.support.plain_measures import PlainNight
from tests.support.shared import expected, needs_shared, read_once

pytestmark = needs_shared
SPIKES = CouplingSettings().changed({"Spike": "spike"})
DEPTHS = {"N1": [1], "N2": [2], "N3": [3], "light": [1, 2], "SWS": [3]}


def agrees(measured, plain):
    groups = measured.subtypes | measured.pooled
    found = {
        key: getattr(groups[key.split()[0]] if " " in key else measured, key.split()[-1])
        for key in plain
    }
    wrong = {
        key: (found[key], right)
        for key, right in plain.items()
        if found[key] != right and abs(found[key] - right) > 1e-6
    }
    assert not wrong


@pytest.mark.parametrize(("path", "_"), expected("capslpdb"))
def test_every_analysis_agrees_with_a_count_of_seconds(path, _):
    scoring = read_once(path)
    plain = PlainNight(scoring)
    parts = {"early": (0, 7777), "late": (7777, len(plain.stage))}
    named = tuple(Part(name, plain.zero + a, plain.zero + b) for name, (a, b) in parts.items())
    m = measure(replace(scoring, parts=named))

    agrees(m, plain.between((0, len(plain.stage))))
    assert m.sleep.waso_aasm_s == plain.wake[plain.onset :].sum()
    assert m.sleep.waso_s == plain.wake[plain.onset : plain.end].sum()
    for name, depths in DEPTHS.items():
        agrees(m.by_stage[name], plain.of_depths(*depths))
    middle = (plain.onset + plain.end) // 2
    cycles = plain.sleep_cycles()
    branches = [plain.branches(*cycle) for cycle in cycles]
    for measured, spans in (
        (m.by_hour, [(start, start + 3600) for start in range(plain.onset, plain.end, 3600)]),
        (m.by_half, [(plain.onset, middle), (middle, plain.end)]),
        (m.by_part.values(), parts.values()),
        (m.by_cycle, [(start, end) for start, _, end in cycles]),
        *zip((cycle.branches.values() for cycle in m.by_cycle), branches, strict=True),
    ):
        for each, span in zip(measured, spans, strict=True):
            agrees(each, plain.between(span))
    for each, spans in zip(m.by_branch.values(), zip(*branches, strict=True), strict=True):
        agrees(each, plain.between(*spans))
    assert [cycle.complete for cycle in m.by_cycle] == [rem is not None for _, rem, _ in cycles]
    agrees_on_events(scoring, plain)


def agrees_on_events(scoring, plain):
    seconds = np.random.default_rng(0).choice(len(plain.stage), 300, replace=False)
    events = tuple(Event(float(plain.zero + second), 0, "Spike") for second in sorted(seconds))
    bare = replace(scoring, events=events, coupling_settings=SPIKES)
    spike = measure_coupling(bare, apply_rules(bare), False).spike
    found = spike.per_hour_of_a_phase, spike.per_hour_of_b_phase, spike.per_hour_of_non_cap
    kinds = plain.in_a_phase, plain.cap & ~plain.in_a_phase, plain.nrem & ~plain.cap
    assert found == pytest.approx([3600 * kind[seconds].sum() / kind.sum() for kind in kinds])
