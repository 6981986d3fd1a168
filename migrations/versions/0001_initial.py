"""Jobs, their batches and results, workers' heartbeats, and counters."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

SERIAL = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def _job_id() -> sa.Column[str]:
    owner = sa.ForeignKey("jobs.id", ondelete="CASCADE")
    return sa.Column("job_id", sa.Text, owner, nullable=False)


def _result_seq() -> sa.Column[int]:
    owner = sa.ForeignKey("results.seq", ondelete="CASCADE")
    return sa.Column("seq", SERIAL, owner, primary_key=True)


def upgrade() -> None:
    op.create_table(
        "jobs",
        sa.Column("number", SERIAL, primary_key=True),
        sa.Column("id", sa.Text, nullable=False, unique=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("label", sa.Text),
        sa.Column("model", sa.Text, nullable=False),
        sa.Column("options", sa.JSON, nullable=False),
        sa.Column("total", sa.Integer, nullable=False),
        sa.Column("abandoned", sa.Integer, nullable=False),
        sa.Column("idempotency_key", sa.Text, unique=True),
        sa.Column("fingerprint", sa.Text, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_jobs_created_at", "jobs", ["created_at"])

    op.create_table(
        "batches",
        sa.Column("id", SERIAL, primary_key=True),
        _job_id(),
        sa.Column("model", sa.Text, nullable=False),
        sa.Column("start", sa.Integer, nullable=False),
        sa.Column("size", sa.Integer, nullable=False),
        sa.Column("rank", sa.BigInteger, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("leased_until", sa.Double),
        sa.Column("sentences", sa.LargeBinary, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_batches_job_id", "batches", ["job_id"])
    op.create_index("ix_batches_rank", "batches", ["rank", "id"])

    op.create_table(
        "results",
        sa.Column("seq", SERIAL, primary_key=True, autoincrement=False),
        sa.Column("id", sa.Text, nullable=False, unique=True),
        _job_id(),
        sa.Column("label", sa.Text),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("day", sa.Integer, nullable=False),
        sa.Column("source", sa.Text),
        sa.Column("verdict", sa.Text, nullable=False),
        sa.Column("grade", sa.Double, nullable=False),
        sa.Column("findings", sa.Text, nullable=False),
        sa.Column("search", sa.Text, nullable=False),
    )
    op.create_index("ix_results_created_at", "results", ["created_at", "seq"])
    op.create_index("ix_results_grade", "results", ["grade", "seq"])
    op.create_index("ix_results_verdict_grade", "results", ["verdict", "grade", "seq"])
    for name in ("job_id", "label", "source", "verdict"):
        op.create_index(f"ix_results_{name}", "results", [name, "created_at", "seq"])

    op.create_table(
        "documents", _result_seq(), sa.Column("document", sa.LargeBinary, nullable=False)
    )
    op.create_table(
        "findings",
        _result_seq(),
        sa.Column("code", sa.Text, primary_key=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
    )
    op.create_index("ix_findings_code", "findings", ["code", "created_at", "seq"])

    op.create_table(
        "workers",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("models", sa.JSON, nullable=False),
        sa.Column("alive_until", sa.Double, nullable=False),
    )
    op.create_table(
        "counters",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("labels", sa.Text, primary_key=True),
        sa.Column("shard", sa.Integer, primary_key=True),
        sa.Column("value", sa.Double, nullable=False),
    )
