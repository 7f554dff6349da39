"""A report's blocks, and the text of its pages."""

from contextlib import closing

import pypdfium2

from capviewer.night.night import Night
from capviewer.report.night_report import night_report
from capviewer.report.patient_details import PatientDetails
from capviewer.scoring.review import Review


def report_of(scoring, given=None, rules=None):
    return night_report(Night(Review(scoring)), given or PatientDetails(), rules)


def on_first_page(document, kind):
    return [block for block in document.blocks[0].blocks if isinstance(block, kind)]


def named_values(document):
    """The second cell of each row of the workbook, by the first."""
    return {row[0]: row[1] for table in document.tables() for row in table.rows if len(row) > 1}


def page_texts(path):
    with closing(pypdfium2.PdfDocument(path.read_bytes())) as document:
        return [" ".join(page.get_textpage().get_text_range().split()) for page in document]
