"""What the EEG says about an event, in words."""

import math
from dataclasses import dataclass

import numpy as np

from capviewer.common.formatting import clock, seconds
from capviewer.detectors.base import kind_for
from capviewer.gui.state.session import Session
from capviewer.scoring.phases import APhase, Manner, Status, Subtype
from capviewer.signals.spectra import spectrum

_BACKGROUND_S = 30.0


@dataclass(frozen=True)
class Explanation:
    lines: list[str]
    lead: str  # where the event stands out most
    hz: np.ndarray
    event_power: np.ndarray
    background_power: np.ndarray

    @classmethod
    def of(cls, session: Session, phase: APhase, lead: str = "") -> "Explanation | None":
        """None where there is no signal."""
        span = phase.onset_s, phase.end_s
        activity = session.activity(*span, phase)
        contrast, by_lead = activity.contrast(*span), activity.contrasts(*span)
        if contrast is None:
            return None
        share = activity.desynchronised_share(*span)
        showing = [name for name, each in by_lead.items() if each.meets_rule]
        lines = [
            *_reasons(phase),
            (
                f"Compared with the 2 s before and after, slow waves are ×{contrast.slow:.1f} and "
                f"fast rhythms ×{contrast.fast:.1f}. This "
                f"{'meets' if contrast.meets_rule else 'does not meet'} the one-third rule."
            ),
            f"{share:.0%} of it is desynchronised, which means {Subtype.of_share(share)}."
            + f" It is marked as {phase.subtype}." * (Subtype.of_share(share) != phase.subtype),
            f"It stands out on {len(showing)} of {len(by_lead)} leads"
            + (f": {', '.join(showing)}." if showing else "."),
        ]
        best = lead or max(by_lead, key=lambda name: by_lead[name].best)
        return cls(lines, best, *_spectra(session, best, phase))


def _reasons(phase: APhase) -> list[str]:
    """The detector's own. They describe the span that it proposed, which may since have changed."""
    if not phase.proposals or not (was := phase.proposals[0]).reasons:
        return []
    is_unchanged = math.isclose(was.onset_s, phase.onset_s, abs_tol=1e-3) and math.isclose(
        was.end_s, phase.end_s, abs_tol=1e-3
    )
    return [("" if is_unchanged else "Before its edges were changed: ") + " ".join(was.reasons)]


def _spectra(
    session: Session, name: str, phase: APhase
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    lead, length_s = session.recording.lead(name), min(phase.duration_s, 600)
    (samples,) = session.recording.read_leads(
        [lead], phase.onset_s - _BACKGROUND_S, length_s + 2 * _BACKGROUND_S
    )
    inside = slice(round(_BACKGROUND_S * lead.rate_hz), -round(_BACKGROUND_S * lead.rate_hz))
    hz, event = spectrum(samples[inside], lead.rate_hz)
    samples[inside] = np.nan
    return hz, event, spectrum(samples, lead.rate_hz)[1]


def history_of(session: Session, phase: APhase) -> list[str]:
    """Who proposed it and who decided it."""
    lines = [f"Note: {phase.note}"] if phase.note else []
    for was in phase.proposals[:3]:
        run = session.scoring.runs[was.run]
        where = f"{seconds(was.duration_s)} at {clock(session.recording.clock, was.onset_s)}"
        extras = [was.remark] * bool(was.remark) + [f"confidence {was.confidence}"] * (
            was.confidence is not None
        )
        what = ", ".join([f"{kind_for(was.subtype)} {was.subtype}", where, *extras])
        lines.append(
            f"Proposed by {run.method}: {what}"
            + (f", on {', '.join(was.leads)}." if was.leads else ".")
        )
    if decision := phase.decision:
        did = "Edited" if phase.status == Status.PENDING else phase.status.capitalize()
        did = {Manner.BULK: f"{did} in bulk", Manner.IMPORTED: "Imported"}.get(decision.manner, did)
        who = f" by {decision.scorer}" if decision.scorer else ""
        lines.append(f"{did}{who} {decision.at[:16].replace('T', ' ')}".strip() + ".")
    return lines
