"""The schema. Every change here needs a migration."""

from datetime import UTC, datetime

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    false,
    text,
)

POSITION_BITS = 24
"""A result's `seq` is its job's `number`, then this many bits of its place in the request."""

MAX_NAME = 200
"""Characters of an indexed label, source or key. Postgres refuses long index entries."""

DRAWS = 2**31 - 1
"""A result's `draw` is a random number below this prime."""


class UtcTime(TypeDecorator[datetime]):
    """An aware time. SQLite keeps no zone, so it is always given UTC."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


# SQLite's INTEGER has 64 bits, and only under that name does a key become the row's address.
Serial = BigInteger().with_variant(Integer, "sqlite")

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
    }
)

jobs = Table(
    "jobs",
    metadata,
    Column("number", Serial, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("created_at", UtcTime, nullable=False),
    Column("label", Text),
    Column("model", Text, nullable=False),
    Column("options", JSON, nullable=False),
    Column("total", Integer, nullable=False),
    Column("abandoned", Integer, nullable=False),  # sentences that no worker could grade
    Column("idempotency_key", Text, unique=True),
    Column("fingerprint", Text, nullable=False),
    # A deleted job's row stays only while it has reviewed results.
    Column("deleted", Boolean, nullable=False, server_default=false()),
    Index("ix_jobs_created_at", "created_at"),
    sqlite_autoincrement=True,
)

# The work still to do. A batch's row goes in the transaction that stores its results.
batches = Table(
    "batches",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("job_id", Text, ForeignKey("jobs.id", ondelete="CASCADE"), nullable=False),
    Column("model", Text, nullable=False),
    Column("start", Integer, nullable=False),
    Column("size", Integer, nullable=False),
    Column("rank", BigInteger, nullable=False),  # the job's words up to the end of this batch
    Column("attempts", Integer, nullable=False),
    Column("leased_until", Double),  # by the database's clock; null while it waits
    Column("sentences", LargeBinary, nullable=False),
    Index("ix_batches_job_id", "job_id"),
    Index("ix_batches_rank", "rank", "id"),
    sqlite_autoincrement=True,
)

# What filters, sorts and summaries read, taken from the best candidate (or the first, if none
# is valid). Kept narrow, so that a summary scans little.
results = Table(
    "results",
    metadata,
    Column("seq", Serial, primary_key=True, autoincrement=False),
    Column("id", Text, nullable=False, unique=True),
    Column("job_id", Text, ForeignKey("jobs.id", ondelete="CASCADE"), nullable=False),
    Column("label", Text),
    Column("created_at", UtcTime, nullable=False),  # the job's, so time order is request order
    Column("day", Integer, nullable=False),  # UTC days since 1970
    Column("source", Text),
    Column("verdict", Text, nullable=False),
    Column("grade", Double, nullable=False),  # -1 if invalid
    Column("findings", Text, nullable=False),  # distinct codes, sorted, joined by spaces
    Column("search", Text, nullable=False),  # the text, case-folded
    Column("doc_id", Text),
    Column("p_correct", Double, nullable=False, server_default=text("0")),  # -1 if invalid
    Column("size", Integer, nullable=False, server_default=text("0")),  # arcs or constituents
    Column("draw", Integer, nullable=False, server_default=text("0")),  # for sort=random
    Column("job_deleted", Boolean, nullable=False, server_default=false()),
    Index("ix_results_p_correct", "p_correct", "seq"),
    Index("ix_results_created_at", "created_at", "seq"),
    Index("ix_results_grade", "grade", "seq"),
    Index("ix_results_verdict_grade", "verdict", "grade", "seq"),
    *(
        Index(f"ix_results_{name}", name, "created_at", "seq")
        for name in ("job_id", "label", "source", "verdict", "doc_id")
    ),
)

documents = Table(
    "documents",
    metadata,
    Column("seq", Serial, ForeignKey("results.seq", ondelete="CASCADE"), primary_key=True),
    Column("document", LargeBinary, nullable=False),  # the whole result, as deflated JSON
)

findings = Table(
    "findings",
    metadata,
    Column("seq", Serial, ForeignKey("results.seq", ondelete="CASCADE"), primary_key=True),
    Column("code", Text, primary_key=True),
    Column("created_at", UtcTime, nullable=False),  # the result's, to page through a rare code
    Index("ix_findings_code", "code", "created_at", "seq"),
)

# No cascade leads here, so a review cannot be deleted by accident.
reviews = Table(
    "reviews",
    metadata,
    Column("seq", Serial, ForeignKey("results.seq"), primary_key=True),
    Column("random", Boolean, nullable=False),
    Column("accuracy", Double, nullable=False),
    Column("size", Double, nullable=False),  # scored attachments: the mean of the two trees'
    Column("review", Text, nullable=False),  # the whole review, as JSON
)

# The valid grades of one batch and source, so that listing runs need not read their results.
# Rows are only ever added, so workers do not queue for them.
grade_sums = Table(
    "grade_sums",
    metadata,
    Column("seq", Serial, primary_key=True, autoincrement=False),  # of the first that is summed
    Column("job_id", Text, ForeignKey("jobs.id", ondelete="CASCADE"), nullable=False),
    Column("source", Text),
    Column("graded", Integer, nullable=False),
    Column("grades", Double, nullable=False),
    Column("squares", Double, nullable=False),
    Index("ix_grade_sums_job_id", "job_id"),
)

workers = Table(
    "workers",
    metadata,
    Column("id", Text, primary_key=True),
    Column("models", JSON, nullable=False),
    Column("alive_until", Double, nullable=False),
)

# Metrics, summed here because the processes that count them share nothing else.
counters = Table(
    "counters",
    metadata,
    Column("name", Text, primary_key=True),
    Column("labels", Text, primary_key=True),
    Column("shard", Integer, primary_key=True),  # spares writers from queueing for one row
    Column("value", Double, nullable=False),
)
