import json
import threading
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import func, select

from parsegrade.errors import ParsegradeError
from parsegrade.store.browsing import read_page, read_result
from parsegrade.store.browsing_filters import Filters
from parsegrade.store.database import writing
from parsegrade.store.jobs import delete_job, delete_old_jobs, read_job
from parsegrade.store.reviews import delete_job_reviews, delete_review, write_review
from parsegrade.store.tables import jobs
from parsegrade.syntax.accuracy import Match
from tests.store.stored import assessment, store_job


def review(connection, result_id, random=None, random_if_new=True):
    how = {"random": random, "random_if_new": random_if_new}
    return write_review(connection, result_id, "gold", Match(1, 2, 2), **how)


def texts(connection, **filters):
    page = read_page(connection, Filters(**filters), "created_at", 10)
    return "".join(json.loads(document)["text"] for document in page)


@pytest.fixture
def job_id(engine):
    return store_job(engine, [assessment(text, 90) for text in "abc"])


def test_a_later_review_keeps_how_the_result_was_drawn_unless_it_says(engine, job_id):
    with writing(engine) as connection:
        assert review(connection, f"{job_id}-0").random
        assert review(connection, f"{job_id}-0", random_if_new=False).random
        assert not review(connection, f"{job_id}-1", random=False).random
        assert not review(connection, f"{job_id}-1").random
        assert [texts(connection, reviewed=wanted) for wanted in (True, False)] == ["ab", "c"]
        assert [texts(connection, sampled=wanted) for wanted in (True, False)] == ["a", "bc"]


@pytest.mark.parametrize("expires", [False, True])
def test_reviews_outlive_their_job_until_they_are_deleted_themselves(engine, job_id, expires):
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    with writing(engine) as connection:
        review(connection, f"{job_id}-0")
        review(connection, f"{job_id}-2")
        if expires:
            assert delete_old_jobs(connection, tomorrow) == 1
        else:
            delete_job(connection, job_id)
        assert delete_old_jobs(connection, tomorrow) == 0
        with pytest.raises(ParsegradeError, match="No job"):
            read_job(connection, job_id)
        assert texts(connection) == "ac"
        assert json.loads(read_result(connection, f"{job_id}-0"))["review"]["accuracy"] == 50

        delete_review(connection, f"{job_id}-0")
        assert texts(connection) == "c"
        delete_job_reviews(connection, job_id)
        assert texts(connection) == ""
        assert connection.scalar(select(func.count()).select_from(jobs)) == 0


def test_a_review_written_while_its_job_is_deleted_is_kept(engine, job_id):
    def delete():
        with writing(engine) as connection:
            delete_job(connection, job_id)

    deleting = threading.Thread(target=delete)
    with writing(engine) as connection:
        review(connection, f"{job_id}-1")
        deleting.start()
        deleting.join(0.2)
    deleting.join()
    with engine.connect() as connection:
        assert texts(connection) == "b"
