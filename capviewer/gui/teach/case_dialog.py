"""Save a stretch of a reviewed night as a case for students."""

from pathlib import Path

from PySide6.QtWidgets import QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from capviewer.common.formatting import counted, elapsed
from capviewer.common.spans import Span, Spans
from capviewer.formats.exports.export import refuse_to_overwrite
from capviewer.gui.dialogs import files
from capviewer.gui.dialogs.base import Dialog
from capviewer.gui.state.display import Display
from capviewer.gui.state.session import Session
from capviewer.gui.teach.class_files import CASE_SUFFIX
from capviewer.gui.widgets import column, label, ok_or_cancel
from capviewer.teaching.cases import case_span, make_case, phases_of_case, save_case


class CaseDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, display: Display) -> None:
        span = case_span(session.scoring, session.pager.range_or_page, session.recording.duration_s)
        notes = [phase.note for phase in phases_of_case(session.scoring, span)]
        super().__init__(parent, "Save as a teaching case")
        self.session, self.display = session, display
        self.title, self.text = QLineEdit("Case"), QPlainTextEdit(tabChangesFocus=True)
        form = QFormLayout()
        form.addRow("Title", self.title)
        form.addRow("For the student", self.text)
        summary = (
            f"The case will hold {elapsed(span[1] - span[0])} of the "
            f"{counted(len(display.rows), 'lead')} on screen. Your scoring is the answer key. If "
            "you have marked a phase as unsure, any answer for it is right.\n\nThe patient's "
            "details, the date, the clock time and the name of the file are left out. Your title, "
            "your text and your notes on events are kept as they are, so check that they name "
            "nobody."
        )
        listed = label("\n".join(f"Note: {note}" for note in notes if note)[:1500], wrap=True)
        caution = label(_caution(session, span), wrap=True, bold=True)
        self.setLayout(
            column(
                label(summary, wrap=True),
                caution,
                form,
                listed,
                ok_or_cancel(self, "Save…"),
                margin=12,
            )
        )
        caution.setVisible(bool(caution.text()))
        self.title.setFocus()
        self.title.selectAll()
        self.resize(560, 380)

    def accept(self) -> None:
        self.attempt(self._save)

    def _save(self) -> None:
        session, leads = self.session, [row.lead for row in self.display.rows]
        words = self.title.text(), self.text.toPlainText()
        case = make_case(
            session.recording, leads, session.scoring, session.pager.range_or_page, *words
        )
        if path := files.to_save(
            self, "Save the case", Path.home() / f"case{CASE_SUFFIX}", {CASE_SUFFIX: "Case"}
        ):
            refuse_to_overwrite(path, [session.recording.path])
            save_case(path, case)
            session.said.emit(f"Wrote {path.name}")
            super().accept()


def _caution(session: Session, span: Span) -> str:
    on_screen = Spans([(session.pager.start_s, session.pager.end_s)])
    unseen_s = ((session.unseen & Spans([span])) - on_screen).total_s
    return (
        f"You have not reviewed {elapsed(unseen_s)} of this stretch. If an A phase lies there, a "
        "student who marks it will lose points."
    ) * (unseen_s >= 2)
