import subprocess
import sys
from subprocess import PIPE

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import text

from parsegrade.errors import ParsegradeError
from parsegrade.store import schema
from parsegrade.store.database import open_database, writing
from parsegrade.store.tables import metadata


def test_the_migrations_match_the_tables(engine):
    with engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, metadata) == []


def test_several_processes_migrate_at_once(database_url):
    code = (
        "import sys; from parsegrade.store import database, schema;"
        "engine = database.open_database(sys.argv[1]); print(flush=True); input();"
        "schema.upgrade(engine)"
    )
    command = [sys.executable, "-c", code, database_url]
    processes = [subprocess.Popen(command, stdin=PIPE, stdout=PIPE, bufsize=0) for _ in range(3)]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        process.stdin.write(b"\n")
    for process in processes:
        process.communicate()
    assert [process.returncode for process in processes] == [0, 0, 0]
    engine = open_database(database_url)
    with engine.connect() as connection:
        assert schema.is_current(connection)
    engine.dispose()


def test_a_newer_schema_is_refused(engine):
    with writing(engine) as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(ParsegradeError, match=r"9999.*newer"):
        schema.upgrade(engine)


def test_a_file_that_is_no_database_is_named(tmp_path):
    path = tmp_path / "parsegrade.sqlite"
    path.write_text("not a database, though long enough to have a header" * 10)
    with pytest.raises(ParsegradeError, match=r"parsegrade\.sqlite"):
        schema.upgrade(open_database(f"sqlite:///{path}"))
