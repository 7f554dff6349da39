import numpy as np

import capviewer
from capviewer.signals.activity import Activity
from capviewer.signals.channels import ChannelType
from capviewer.signals.edges import Edges


def test_fitted_edges_are_near_the_simulated_truth(simulated, cohort):
    errors_s = []
    for path in (simulated, *(cohort / f"{name}.edf" for name in ("n1", "n2", "plm1", "plm2"))):
        recording = capviewer.open_recording(path)
        leads = recording.leads_of(ChannelType.EEG)[:5]
        edges = Edges(Activity.around(recording, leads, (0, recording.duration_s)))
        for phase in capviewer.read_scoring(path.with_suffix(".txt")).a_phases:
            onset_s, end_s = edges.fit(phase.onset_s + 1, phase.end_s - 1) or (np.inf, np.inf)
            errors_s.append(max(abs(onset_s - phase.onset_s), abs(end_s - phase.end_s)))
    assert np.mean(np.array(errors_s) <= 1.3) >= 0.9
    assert np.median(errors_s) <= 0.25
