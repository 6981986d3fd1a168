"""How accurate stored results are: alone, and beside another run's."""

from sqlalchemy import Connection, func, select

from parsegrade.errors import ParsegradeError
from parsegrade.evaluation.comparison import GradedSentence, compare
from parsegrade.evaluation.estimation import Reviewed, estimate
from parsegrade.formats.characters import quote, storable
from parsegrade.grading.records import Estimate, ParserComparison, Result
from parsegrade.store.browsing import read_documents
from parsegrade.store.browsing_filters import Filters
from parsegrade.store.results import inflate, result_not_found
from parsegrade.store.tables import results, reviews

MAX_COMPARED = 100_000
"""The latest results of each label that are compared. They are all held in memory."""


def estimate_accuracy(connection: Connection, filters: Filters) -> Estimate:
    row = results.c
    # What is left of a deleted job is all reviewed, and would swamp the sample.
    where = [*filters.conditions(), row.grade >= 0, ~row.job_deleted]
    sample = (
        select(row.grade, row.size, reviews.c.accuracy, reviews.c.size)
        .join_from(reviews, results)
        .where(reviews.c.random, *where)
    )
    reviewed = [Reviewed(*each) for each in connection.execute(sample)]
    sums = select(func.count(), func.sum(row.grade * row.size), func.sum(row.size))
    total, grades, size = connection.execute(sums.where(*where)).one()
    return estimate(grades / size if size else None, total, reviewed)


def compare_labels(connection: Connection, a: str, b: str, limit: int) -> ParserComparison:
    def read(seq: int) -> Result:
        for document in read_documents(connection, [seq]):
            return Result.model_validate_json(inflate(document))
        raise result_not_found()

    return compare(_latest(connection, a), _latest(connection, b), read, limit)


def _latest(connection: Connection, label: str) -> list[GradedSentence]:
    """Newest first, so that a sentence graded again is compared as it is now."""
    row = results.c
    query = (
        select(row.seq, row.search, row.grade, row.size, row.findings)
        .where(row.label == storable(label))
        .order_by(row.created_at.desc(), row.seq.desc())
        .limit(MAX_COMPARED)
    )
    if found := [GradedSentence(*each) for each in connection.execute(query)]:
        return found
    raise ParsegradeError("label-not-found", f"No result has the label {quote(label)}.")
