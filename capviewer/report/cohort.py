"""The cohort table: one row a night."""

import zipfile
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from capviewer.report.tables import Cell, Table, write_table
from capviewer.scoring.completeness import completeness
from capviewer.scoring.measures import measure
from capviewer.scoring.rules import RuleSet
from capviewer.scoring.scoring import Scoring

Row = dict[str, Cell]
_SHEET = "capviewer cohort"
_FIGURES = (
    *("rules", "nrem_s", "cap_time_s", "cap_rate_percent", "sequence_count", "mean_sequence_s"),
    *("cycles_per_sequence", "cycle_count", "mean_cycle_s", "mean_a_s", "mean_b_s"),
    *("cap_rate_with_pending_percent", "nrem_artefact_s"),
)


def cohort_row(
    name: str, source: str, scoring: Scoring, rules: RuleSet, warnings: Sequence[str]
) -> Row:
    """An automatic night counts every candidate; any other counts accepted A phases only."""
    done = completeness(scoring)
    automatic = done.pending == done.total
    m = measure(scoring.with_pending_accepted() if automatic else scoring, rules)
    run = scoring.runs[-1] if scoring.runs else None
    by_a_person = "partly reviewed" if done.provisional else "reviewed"
    row: Row = {
        "night": name,
        "status": "automatic" if automatic else by_a_person,
        "source": source,
    }
    row |= {key: getattr(m, key) for key in _FIGURES}
    row |= {
        f"cap_rate_{stage}_percent": rate.cap_rate_percent for stage, rate in m.by_stage.items()
    }
    for subtype, figures in m.subtypes.items():
        row |= {f"{subtype}_{key}": value for key, value in asdict(figures).items()}
    row |= {key: value for key, value in asdict(m.sleep).items() if key != "stage_seconds"}
    row |= {f"{stage}_s": m.sleep.stage_seconds[stage] for stage in ("W", "N1", "N2", "N3", "REM")}
    row |= {
        key if key.endswith("_s") else f"{key}_count": value for key, value in asdict(done).items()
    }
    return row | {
        "method": run.method if run else "",
        "leads": " ".join(run.channels) if run else "",
        "simulated": "yes" if scoring.simulated else "no",
        "notes": "; ".join([*warnings, *m.warnings]),
    }


def failed_row(name: str, cause: str) -> Row:
    return {"night": name, "status": "failed", "source": "", "notes": cause}


def write_cohort(path: Path, rows: Sequence[Row]) -> None:
    header = max((list(row) for row in rows), key=len)
    table = Table("Cohort", header, [[row.get(key) for key in header] for row in rows])
    write_table(path, table, _SHEET)


def is_cohort_table(path: Path) -> bool:
    """A table of ours that lies among the nights is not one of them."""
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as book, book.open("xl/workbook.xml") as index:
                return _SHEET.encode() in index.read(1 << 16)
        with path.open("rb") as file:
            return b"night,status,source," in file.read(32)
    except (OSError, KeyError, zipfile.BadZipFile):
        return False
