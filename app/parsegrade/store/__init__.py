"""Jobs, batches and results in SQLite or Postgres. The database is the truth."""
