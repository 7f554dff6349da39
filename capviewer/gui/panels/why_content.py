"""What the Why panel shows of an event, made ready beforehand as text and pictures."""

from dataclasses import dataclass
from html import escape

from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QWidget

from capviewer.common.errors import CapviewerError
from capviewer.gui.panels.explanation import Explanation
from capviewer.gui.panels.plots import HUES, EvidencePlot, SmallPlot, SpectrumPlot
from capviewer.gui.state.session import Session
from capviewer.gui.widgets import sentence
from capviewer.scoring.phases import APhase


@dataclass(frozen=True)
class WhyContent:
    measured: str
    legend: str = ""  # as rich text
    evidence: QPixmap | None = None
    spectrum_title: str = ""
    spectrum: QPixmap | None = None


class WhyMaker:
    """Its plots are never on screen: painting one takes as long as a page of traces."""

    def __init__(self, session: Session, panel: QWidget) -> None:
        self.session = session
        self.evidence, self.spectrum = EvidencePlot(), SpectrumPlot()
        for plot in (self.evidence, self.spectrum):
            plot.setParent(panel)
            plot.hide()

    def make(self, phase: APhase, width: int) -> WhyContent:
        try:
            found = Explanation.of(self.session, phase)
        except CapviewerError as error:
            return WhyContent(sentence(str(error)))
        if found is None:
            return WhyContent("There is no signal here to measure.")
        self.spectrum.show_spectra(found.hz, found.event_power, found.background_power)
        return WhyContent(
            "\n".join(found.lines),
            *self._evidence(phase, found.lead, width),
            f"Spectrum on {found.lead} (dashed: the background)",
            _picture(self.spectrum, width),
        )

    def _evidence(self, phase: APhase, best_lead: str, width: int) -> tuple[str, QPixmap | None]:
        was = phase.proposals[0] if phase.proposals else None
        traces = self.session.evidence.get(was.run) if was else None
        if not (was and traces):
            return "The detector's traces are not available." if was else "", None
        lead = best_lead if best_lead in was.leads or not was.leads else was.leads[0]
        shown = [t for t in traces if t.lead == lead] or [t for t in traces if not t.lead]
        self.evidence.show_traces(shown, (phase.onset_s, phase.end_s))
        keys = (
            f"<span style='color:{hue}'>■</span>&nbsp;{escape(t.name)}"
            for t, hue in zip(shown, HUES, strict=False)
        )
        source = self.session.scoring.runs[was.run].method
        source += f" on {lead}" if shown and shown[0].lead else ""
        legend = f"{escape(source)}, against its thresholds:<br><small>{' '.join(keys)}</small>"
        return legend, _picture(self.evidence, width)


def _picture(plot: SmallPlot, width: int) -> QPixmap:
    plot.setFixedWidth(width)
    return plot.grab()
