"""Alembic's entry point. `parsegrade.store.schema` gives it a connection, inside a transaction."""

from alembic import context
from sqlalchemy import func, select

from parsegrade.store.tables import metadata

LOCK = int.from_bytes(b"parsegra")

connection = context.config.attributes["connection"]
# Alembic takes no lock. On SQLite the transaction already holds the only one there is.
if connection.dialect.name == "postgresql":
    # Another process's migration may take long, and so may a step of ours between statements.
    connection.exec_driver_sql("SET LOCAL lock_timeout = 0")
    connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = '1min'")
    connection.execute(select(func.pg_advisory_xact_lock(LOCK)))
context.configure(connection=connection, target_metadata=metadata, transactional_ddl=True)
with context.begin_transaction():
    context.run_migrations()
