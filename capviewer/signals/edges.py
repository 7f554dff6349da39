"""Where an A phase begins and ends: where the EEG leaves its background on most leads."""

from bisect import bisect_left, bisect_right

import numpy as np

from capviewer.common.spans import Span, bridged, runs, without_short
from capviewer.signals.activity import ONE_THIRD_HIGHER, STEP_S, STEPS, Activity


class Edges:
    """The stretches of raised activity, each as the atlas would bound one A phase."""

    def __init__(self, activity: Activity, nrem: np.ndarray | None = None) -> None:
        raised = (activity.ratio[0] >= ONE_THIRD_HIGHER) | activity.fast_rhythms
        # Under a second is one wave of the background; under 2 s of calm is no B phase.
        raised = bridged(without_short(raised, STEPS), 2 * STEPS - 1)
        found = runs(raised & np.any([lead.usable for lead in activity.leads], axis=0))
        if nrem is not None:  # an A phase begins in NREM, and its arousal may run on into wake
            found = found[[nrem[first:last].any() for first, last in found.tolist()]]
            found[:, 0] += np.array([nrem[a:b].argmax() for a, b in found.tolist()], int)
        self._onsets, self._ends = (found.T * STEP_S + activity.start_s).tolist()

    def under(self, onset_s: float, end_s: float) -> list[Span]:
        """The stretches that a mark overlaps."""
        first, last = bisect_right(self._ends, onset_s), bisect_left(self._onsets, end_s)
        return list(zip(self._onsets[first:last], self._ends[first:last], strict=True))

    def fit(self, onset_s: float, end_s: float) -> Span | None:
        """From the first to the last stretch under a mark. None where nothing stands out."""
        stretches = self.under(onset_s, end_s)
        return (stretches[0][0], stretches[-1][1]) if stretches else None
