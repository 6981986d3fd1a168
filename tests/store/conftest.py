from contextlib import nullcontext

import pytest

from parsegrade.store import schema
from parsegrade.store.database import open_database
from tests.servers import postgres_database


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, tmp_path):
    """An empty database of each kind."""
    sqlite = nullcontext(f"sqlite:///{tmp_path}/parsegrade.sqlite")
    with sqlite if request.param == "sqlite" else postgres_database() as url:
        yield url


@pytest.fixture
def engine(database_url):
    migrated = open_database(database_url)
    schema.upgrade(migrated)
    yield migrated
    migrated.dispose()
