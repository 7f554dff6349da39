"""Which leads a detector reads."""

from collections.abc import Sequence
from dataclasses import dataclass

from capviewer.common.errors import CapviewerError
from capviewer.common.spans import Spans
from capviewer.signals.channels import ChannelType
from capviewer.signals.derivation import Lead, find_lead
from capviewer.signals.electrodes import electrodes
from capviewer.signals.quality import assess, faults
from capviewer.signals.recording import Recording

RIGHT = ("Fp2-F4", "F4-C4", "C4-P4", "P4-O2", "C4-A1", "F4-A1")
LEFT = ("Fp1-F3", "F3-C3", "C3-P3", "P3-O1", "C3-A2", "F3-A2")
_ALSO_LABELLED = {"Fp2-F4": "F2-F4", "Fp1-F3": "F1-F3"}
_ROWS_BY_MERIT = ("C", "F", "P", "O")
_MOST_OTHERS = 12


@dataclass(frozen=True)
class Choice:
    leads: list[Lead]
    notes: list[str]


def choose_leads(
    recording: Recording,
    names: Sequence[str] = (),
    one: str | None = None,
    nrem: Spans | None = None,
) -> Choice:
    """The named leads; else the right side, the left side, or whatever EEG there is.

    With `one`, a single lead: that one if it can be had, or the nearest to it.
    """
    if names:
        asked = list({lead.terms: lead for lead in map(recording.lead, names)}.values())
        sound, notes = _sound(recording, asked, nrem)
        return _required(recording, Choice(sound, list(notes.values())))
    right, left = side_leads(recording, RIGHT), side_leads(recording, LEFT)
    others = sorted(recording.leads_of(ChannelType.EEG), key=_merit)[:_MOST_OTHERS]
    pool = list(dict.fromkeys([*right.values(), *left.values(), *others]))
    sound, notes = _sound(recording, pool, nrem)
    if one:
        order = [one, LEFT[RIGHT.index(one)], "F4-C4", "C4-A1", "F3-C3", "C3-A2"]
        tried = [*filter(None, map((right | left).get, order)), *sorted(pool, key=_merit)]
        chosen = [lead for lead in tried if lead in sound][:1]
        tried = tried[: tried.index(chosen[0])] if chosen else tried
    else:
        chosen, tried = _several([list(right.values()), list(left.values()), pool], sound)
    said = [notes[lead] for lead in dict.fromkeys(tried) if lead in notes]
    return _required(recording, Choice(chosen, said))


def _several(groups: list[list[Lead]], sound: list[Lead]) -> tuple[list[Lead], list[Lead]]:
    tried: list[Lead] = []
    for group in groups:
        tried += group
        chosen = [lead for lead in group if lead in sound][: len(RIGHT)]
        if len(chosen) >= 2:
            break
    return chosen, tried


def side_leads(recording: Recording, names: Sequence[str]) -> dict[str, Lead]:
    found = {
        name: find_lead(recording.channels, name)
        or find_lead(recording.channels, _ALSO_LABELLED.get(name, name))
        for name in names
    }
    return {name: lead for name, lead in found.items() if lead and lead.type == ChannelType.EEG}


def _merit(lead: Lead) -> int:
    row = (electrodes(lead.name) or ("?",))[0][0]
    return _ROWS_BY_MERIT.index(row) if row in _ROWS_BY_MERIT else len(_ROWS_BY_MERIT)


def _sound(
    recording: Recording, leads: list[Lead], nrem: Spans | None
) -> tuple[list[Lead], dict[Lead, str]]:
    """The leads that are neither flat nor detached, and a note on each of the others."""
    if not leads:
        return [], {}
    indices = sorted({index for lead in leads if len(lead.terms) > 1 for index, _ in lead.terms})
    parts = [Lead.recorded(recording.channels, index) for index in indices]
    qualities = assess(recording, [*leads, *parts], nrem)
    why = dict(zip(leads, faults(qualities[: len(leads)]), strict=True))
    # A sum with a dead channel would only repeat its other part, and pass for a second witness.
    dead = {
        part.terms[0][0]: part.name
        for part, quality in zip(parts, qualities[len(leads) :], strict=True)
        if part.type == ChannelType.EEG and (quality.flat or why.get(part))
    }
    for lead in leads:
        if not why[lead] and (names := [dead[i] for i, _ in lead.terms if i in dead]):
            why[lead] = f"it is derived from {names[0]}"
    notes = {lead: f"{lead.name} was left out: {reason}" for lead, reason in why.items() if reason}
    return [lead for lead in leads if lead not in notes], notes


def _required(recording: Recording, choice: Choice) -> Choice:
    if choice.leads:
        return choice
    if choice.notes:
        raise CapviewerError(f"no usable EEG: {'; '.join(choice.notes)}", recording.path)
    names = ", ".join(channel.name for channel in recording.channels[:12])
    raise CapviewerError(
        f"no EEG channel was recognised among {names}; name one with --channel, or correct a "
        "channel's type under View > Channels",
        recording.path,
    )
