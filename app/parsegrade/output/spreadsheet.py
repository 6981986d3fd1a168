"""CSV: a row for each sentence, about its best candidate."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from parsegrade.grading.results import Assessment, Scores
from parsegrade.output.summaries import answers_text, main_remark, meta_text, shown_candidate

_COLUMNS = (
    *("sentence_id", "text", "model", "source", "kind", "grade", "p_correct", "verdict"),
    *Scores.model_fields,
    *("findings", "message", "parse", "repaired"),
    *("doc_id", "start_char", "meta", "warnings", "p_rc_correct", "queries", "consensus"),
)
_REVIEW = ("correct", "accuracy", "parse")
_FORMULA = re.compile(r"[\t\r\n]|\s*[-+=@\uff0b\uff0d\uff1d\uff20]")


def write_csv(assessments: Iterable[Assessment]) -> Iterator[str]:
    """The fields that a subclass adds, such as a stored result's id, come first; a review last."""
    rest = iter(assessments)
    first = next(rest, None)
    fields = type(first).model_fields if first else {}
    added = [name for name in fields if name not in (*Assessment.model_fields, "review")]
    of_review = _REVIEW if "review" in fields else ()
    yield _line([*added, *_COLUMNS, *(f"review_{name}" for name in of_review)])
    for assessment in chain([first] if first else [], rest):
        own = assessment.model_dump(mode="json", include={*added, "review"}) if added else {}
        review = own.get("review", {})
        yield _line([*map(own.get, added), *_cells(assessment), *map(review.get, of_review)])


def _cells(assessment: Assessment) -> list[object]:
    best = shown_candidate(assessment)
    return [
        *(assessment.sentence_id, assessment.text, assessment.model),
        *(best.source, best.kind, best.grade, best.p_correct, best.verdict),
        *(score for _, score in best.scores),
        " ".join(dict.fromkeys(finding.code for finding in best.findings)),
        *(main_remark(best), best.parse, best.repaired and best.repaired.parse),
        *(assessment.doc_id, assessment.start_char, meta_text(assessment)),
        "; ".join(warning.message for warning in assessment.warnings),
        *(
            best.p_rc_correct,
            answers_text(best),
            assessment.consensus and assessment.consensus.parse,
        ),
    ]


def _line(cells: Iterable[object]) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    line = io.StringIO()
    csv.writer(line).writerow(
        f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in cells
    )
    return line.getvalue()
