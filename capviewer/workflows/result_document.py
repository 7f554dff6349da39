"""A student's result, as a document to read or print."""

from capviewer.common.formatting import figure
from capviewer.report.document import Block, Document, Facts, Headline
from capviewer.report.tables import Cell, Table
from capviewer.teaching.results import FIGURES, Result

EARLIER_RULES = "by an earlier release, whose rules were more lenient"
_MOST_ABREAST = 6
_IN_A_BLOCK = 8  # a block is never split between pages
_MEANINGS = (
    (
        "Kappa",
        (
            "This is the agreement with the answer key, second by second. 1 is perfect, and 0 is "
            "no better than chance. The figure at the top is the mean of the questions in which "
            "you had no candidates to start from."
        ),
    ),
    ("Score", "The mean of all questions. An answer given without looking earns about 0%."),
    ("Sensitivity", "The share of the key's A phases that you found."),
    ("Precision", "The share of your marks that are A phases in the key."),
    ("F1", "The two shares above in one figure. It is high only if both are high."),
    ("Correctness", "Of the phases that you found, the share with the key's subtype."),
    ("Edge error", "How far your onsets and ends are from those of the key, on average."),
)


def result_document(result: Result) -> Document:
    facts = [
        ("Student", result.student),
        ("Paper", f"{result.title} ({result.code})"),
        ("Date", result.at[:10]),
        *[("Marked", EARLIER_RULES)] * result.by_earlier_rules,
    ]
    headline = [
        (figure(result.mean("kappa"), digits=2), "Kappa against the key"),
        (f"{result.score:.0%}", "Score"),
        (figure(result.attempt, digits=0), "Attempt"),
    ]
    numbered = list(enumerate(result.items, 1))
    scores: list[list[Cell]] = [[f"{n}. {item.title}", 100.0 * item.score] for n, item in numbered]
    mistakes = [(f"No. {n}", text) for n, item in numbered for text in item.mistakes]
    mistakes = mistakes or [("Mistakes", "none")]
    credits = dict.fromkeys(item.replay.credit for item in result.items if item.replay)
    blocks: list[Block] = [
        Facts(facts),
        Headline(headline),
        Table("Scores", ("", "Score, %"), scores, digits=0),
        *_agreement(result),
        *(Facts(mistakes[i : i + _IN_A_BLOCK]) for i in range(0, len(mistakes), _IN_A_BLOCK)),
        Facts([*_MEANINGS, *(("Credit", credit) for credit in credits if credit)]),
    ]
    footer = "This is a teaching result from capviewer. It is not a certificate."
    return Document("CAP scoring: result", blocks, ["SIMULATED traces"] * result.simulated, footer)


def _agreement(result: Result) -> list[Table]:
    marked = [(n, item) for n, item in enumerate(result.items, 1) if "kappa" in item.figures]
    tables = []
    for first in range(0, len(marked), _MOST_ABREAST):
        some = marked[first : first + _MOST_ABREAST]
        rows = [[name, *(i.figures.get(key) for _, i in some)] for key, name in FIGURES.items()]
        header = ("", *(f"No. {n}" for n, _ in some))
        filled = [row for row in rows if any(cell is not None for cell in row[1:])]
        tables.append(Table("Agreement with the key", header, filled, digits=2))
    return tables
